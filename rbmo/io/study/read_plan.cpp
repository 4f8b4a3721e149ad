#include <fmt/format.h>

#include <algorithm>

#include "rbmo/io/study/readers.hpp"

namespace rbmo::io {
namespace {

std::vector<std::string> read_method_names(const Node& node, const std::vector<std::string>& known) {
  if (!node) return known;
  std::vector<std::string> names;
  for (const Node& item : node.is_array() ? node.items() : std::vector{node}) {
    const std::string& name = known[item.position_in(known)];
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  if (names.empty()) node.fail("is an empty list, but it must name at least one method");
  return names;
}

void read_inspection_counts(const Node& node, planning::PlanOptions& plan) {
  plan.least_count = plan.most_count = node["inspections"].whole();
  if (plan.objective == planning::ObjectiveKind::fewest) plan.least_count = 0;
  if (!node["inspections"] && plan.objective != planning::ObjectiveKind::pof) {
    plan.least_count = 0;
    plan.most_count = schema::most_free_inspections;
  }
  if (const auto most = node["max_inspections"].optional_whole()) {
    plan.least_count = 0;
    plan.most_count = *most;
  }
}

void read_time_grid(const Node& node, double life, planning::PlanOptions& plan) {
  plan.now = node["now"].number();
  if (plan.now >= life) node["now"].fail(fmt::format("is {}, but the service life ends at {}", plan.now, life));
  plan.step = node["step"].optional_number().value_or(life / planning::default_grid_steps);
  if (life < infinity && life / plan.step > planning::most_grid_times + 0.5) {
    node["step"].fail(fmt::format("is {}, which gives more than the limit of {} grid times; use {} or more", plan.step,
                                  planning::most_grid_times, life / planning::most_grid_times));
  }
  plan.min_gap = node["min_gap"].number();
  plan.slip = node["slip"].number();
  for (const Node& window : node["windows"].items()) {
    const std::vector<Node> ends = window.children();
    if (!window.is_array() || ends.size() != 2 || ends[0].number() > ends[1].finite()) {
      window.fail("must be [from, to], as in windows = [[2, 3], [5, 6]]");
    }
    plan.windows.emplace_back(ends[0].number(), ends[1].number());
  }
}

/// What they say together is checked with the rest of the study, since code can set them too.
std::vector<planning::ResponseOptions> read_responses(const Node& list, const Study& study) {
  std::vector<planning::ResponseOptions> responses;
  for (const Node& node : list.items()) {
    node.check_keys();
    planning::ResponseOptions& response = responses.emplace_back();
    const Node from = node["from"];
    for (const Node& size : from.is_array() ? from.items() : std::vector{from}) response.from.push_back(size.number());
    if (node["repair"]) response.repair = study.repairs[node["repair"].position_in(study.repair_names())].name;
    response.follow_up = node["follow_up"].optional_number();
  }
  return responses;
}

planning::DamageToleranceOptions read_damage_tolerance(const Node& node, const Study& study) {
  node.check_keys();
  planning::DamageToleranceOptions rule{node["flaw"].number(), node["first_factor"].number(),
                                        node["repeat_factor"].number(), node["pod"].number()};
  if (node["method"]) rule.method = study.methods[node["method"].position_in(study.method_names())].name;
  node["inputs"].check_keys(study.inputs.names());
  for (const Node& input : node["inputs"].entries()) rule.inputs.emplace_back(input.name(), input.number());
  return rule;
}

}  // namespace

planning::PlanOptions read_plan(const Node& node, const Study& study) {
  node.check_keys();
  planning::PlanOptions plan;
  plan.methods = read_method_names(node["method"], study.method_names());
  plan.repair = study.repairs[node["repair"].position_in(study.repair_names())].name;
  plan.objective = node["objective"].choice<planning::ObjectiveKind>();
  plan.search = node["search"].choice<planning::SearchKind>();
  plan.plans = node["plans"].whole();
  plan.safe_stays_safe = node["safe_stays_safe"].boolean();
  plan.max_pof = node["max_pof"].optional_number();
  plan.max_sfpof = node["max_sfpof"].optional_number();
  plan.max_annual_pof = node["max_annual_pof"].optional_number();
  plan.responses = read_responses(node["responses"], study);
  plan.restart = node["restart"].boolean();
  plan.time_sd = node["time_sd"].number();
  if (node["damage_tolerance"]) plan.damage_tolerance = read_damage_tolerance(node["damage_tolerance"], study);
  read_inspection_counts(node, plan);
  read_time_grid(node, study.service ? study.service->life : infinity, plan);

  if (plan.max_sfpof && !(study.service && study.service->flight)) {
    node["max_sfpof"].fail("needs service.flight, the length of one flight");
  }
  if (plan.objective == planning::ObjectiveKind::fewest && !plan.has_limit()) {
    node["objective"].fail(
        "is 'fewest', which needs a limit: give plan.max_pof, plan.max_annual_pof or plan.max_sfpof");
  }
  return plan;
}

Accuracy read_accuracy(const Node& node) {
  node.check_keys();
  return {.error = node["error"].number(),
          .confidence = node["confidence"].number(),
          .max_model_runs = node["max_model_runs"].optional_whole()};
}

}  // namespace rbmo::io
