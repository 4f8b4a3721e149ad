#include "rbmo/study/read_plan.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rbmo::study {
namespace {

using planning::ObjectiveKind;
using planning::PlanOptions;

std::vector<std::string> read_method_names(const Node& node, const std::vector<std::string>& known) {
  if (!node) return known;
  std::vector<std::string> names;
  for (const Node& item : node.is_array() ? node.items() : std::vector{node}) {
    const std::string& name = known[item.choice(known)];
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  if (names.empty()) node.fail("is an empty list, but it must name at least one method");
  return names;
}

std::optional<double> read_limit(const Node& node) {
  if (!node) return {};
  if (node.positive() > 1) node.fail(fmt::format("is {}, but a probability is at most 1", node.number()));
  return node.number();
}

void read_counts(const Node& node, PlanOptions& plan) {
  const bool count_is_free = plan.objective != ObjectiveKind::pof;
  if (const Node count = node["inspections"]) {
    plan.least_count = plan.most_count = count.whole(0, planning::most_inspections);
    if (plan.objective == ObjectiveKind::fewest) plan.least_count = 0;
  } else if (count_is_free) {
    plan.least_count = 0;
    plan.most_count = 50;
  }
  if (const Node most = node["max_inspections"]) {
    plan.least_count = 0;
    plan.most_count = most.whole(0, planning::most_inspections);
  }
}

void read_times(const Node& node, double life, PlanOptions& plan) {
  if (const Node now = node["now"]) {
    plan.now = now.non_negative();
    if (plan.now >= life) now.fail(fmt::format("is {}, but the service life ends at {}", plan.now, life));
  }
  plan.step = life / 100;
  if (const Node step = node["step"]) {
    plan.step = step.positive();
    if (life < infinity && life / plan.step > planning::most_grid_times + 0.5) {
      step.fail(fmt::format("is {}, which gives more than the limit of {} grid times; use {} or more", plan.step,
                            planning::most_grid_times, life / planning::most_grid_times));
    }
  }
  if (node["min_gap"]) plan.min_gap = node["min_gap"].non_negative();
  if (node["slip"]) plan.slip = node["slip"].non_negative();
  for (const Node& window : node["windows"].items()) {
    if (!window.is_array() || window.items().size() != 2 || window["0"].non_negative() > window["1"].number()) {
      window.fail("must be [from, to], as in windows = [[2, 3], [5, 6]]");
    }
    plan.windows.emplace_back(window["0"].number(), window["1"].number());
  }
}

}  // namespace

PlanOptions read_plan(const Node& node, const Study& study) {
  node.allow({"method", "repair", "inspections", "max_inspections", "step", "min_gap", "windows", "slip", "now",
              "objective", "max_pof", "max_sfpof", "search", "plans", "safe_stays_safe"});
  PlanOptions plan;
  plan.methods = read_method_names(node["method"], study.method_names());
  if (node["repair"]) plan.repair = study.repairs[node["repair"].choice(study.repair_names())].name;
  if (node["objective"])
    plan.objective = static_cast<ObjectiveKind>(node["objective"].choice(planning::objective_names));
  if (node["search"]) plan.search = static_cast<planning::SearchKind>(node["search"].choice(planning::search_names));
  if (node["plans"]) plan.plans = node["plans"].whole(1, 10'000'000);
  if (node["safe_stays_safe"]) plan.safe_stays_safe = node["safe_stays_safe"].boolean();
  plan.max_pof = read_limit(node["max_pof"]);
  plan.max_sfpof = read_limit(node["max_sfpof"]);
  read_counts(node, plan);
  read_times(node, study.service ? study.service->life : infinity, plan);

  if (plan.max_sfpof && !(study.service && study.service->flight)) {
    node["max_sfpof"].fail("needs service.flight, the length of one flight");
  }
  if (plan.objective == ObjectiveKind::fewest && !plan.max_pof && !plan.max_sfpof) {
    node["objective"].fail("is 'fewest', which needs a limit: give plan.max_pof or plan.max_sfpof");
  }
  return plan;
}

}  // namespace rbmo::study
