#include "rbmo/analysis/detail/responses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/analysis/detail/plan_options.hpp"
#include "rbmo/planning/thresholds.hpp"

namespace rbmo::analysis {
namespace {

std::string response_key(std::size_t position, const std::string& name) {
  return fmt::format("plan.responses.{}{}{}", position, name.empty() ? "" : ".", name);
}

void check_response(const Study& study, std::size_t position) {
  const planning::ResponseOptions& response = study.plan.responses[position];
  const auto reject = [&](const char* name, const std::string& problem) {
    study.reject(response_key(position, name), problem);
  };
  if (response.from.empty()) reject("from", "has no size: give the measured size from which this response applies");
  for (const double from : response.from) {
    if (!(from >= 0 && std::isfinite(from))) reject("from", fmt::format("is {}, but a size must be 0 or more", from));
  }
  if (response.repair.empty() && !response.follow_up) {
    reject("", "needs a 'repair' or a 'follow_up'. A find below the first response is left alone.");
  }
  if (!response.repair.empty() && response.follow_up) {
    reject("follow_up", "cannot go with a repair: a follow-up leaves the crack, and a repair is made at once");
  }
  if (!response.follow_up) {
    if (std::ranges::count(study.repair_names(), response.repair) > 0) return;
    reject("repair", fmt::format("is '{}', which the study does not know: {}", response.repair,
                                 suggest(response.repair, study.repair_names())));
  }
  const double least = study.service ? study.service->life / planning::most_repeats : 0;
  if (!(response.follow_up > 0 && response.follow_up >= least && response.follow_up < infinity)) {
    reject("follow_up", fmt::format("is {}, but it must be above 0, and at least the service life over {}",
                                    response.follow_up.value_or(0), planning::most_repeats));
  }
}

void refuse_beside_safe_stays_safe(const Study& study, bool is_used, const std::string& key) {
  if (is_used && study.plan.safe_stays_safe)
    study.reject(key, "cannot go with safe_stays_safe, which follows only the parts that would fail");
}

/// Whether the input is a constant in both, and the same one.
bool is_same_constant(const Joint& a, const Joint& b, std::size_t input) {
  return a.inputs()[input].distribution.is_constant() && b.inputs()[input].distribution.is_constant() &&
         a.medians()[input] == b.medians()[input];
}

/// A constant that nothing changes is kept by itself, and need not link a repair to the part before it.
void drop_unchanged_constants(samples::PlanningProblem& problem) {
  for (maintenance::Repair& repair : problem.repairs) {
    std::erase_if(repair.kept_constants, [&](std::size_t input) {
      const auto leaves_it = [&](const maintenance::Repair& other) {
        return !other.inputs || is_same_constant(*other.inputs, repair.inputs.value(), input);
      };
      return is_same_constant(problem.inputs, repair.inputs.value(), input) &&
             std::ranges::all_of(problem.repairs, leaves_it);
    });
  }
}

}  // namespace

void check_responses(const Study& study) {
  const planning::PlanOptions& plan = study.plan;
  if (plan.responses.size() > maintenance::most_responses) {
    study.reject("plan.responses",
                 fmt::format("has {} items, past the limit of {}", plan.responses.size(), maintenance::most_responses));
  }
  for (std::size_t position = 0; position < plan.responses.size(); ++position) check_response(study, position);
  if (const planning::Thresholds rising = planning::lowest_thresholds(plan.responses);
      rising.size() < plan.responses.size()) {
    study.reject(response_key(rising.size(), "from"),
                 fmt::format("must be above {}, the size of the response before it: responses go by rising size",
                             rising.back()));
  }
  refuse_beside_safe_stays_safe(study, !plan.responses.empty(), "plan.responses");
  refuse_beside_safe_stays_safe(study, plan.restart, "plan.restart");
  refuse_beside_safe_stays_safe(study, plan.time_sd > 0, "plan.time_sd");
  for (const std::string& name : plan.methods) check_method(study, named(study.methods, name));
}

void check_method(const Study& study, const inspection::Method& method) {
  const std::string key = "methods." + method.name;
  const std::vector<planning::ResponseOptions>& responses = study.plan.responses;
  const auto repairs = [](const planning::ResponseOptions& response) { return !response.follow_up; };
  if (method.false_call > 0 && !responses.empty() && std::ranges::none_of(responses, repairs)) {
    study.reject(key + ".false_call",
                 "needs a repair among plan.responses, since a false call gets the first of them, but they have none");
  }
  refuse_beside_safe_stays_safe(study, method.false_call > 0, key + ".false_call");
  refuse_beside_safe_stays_safe(study, method.performed < 1, key + ".performed");
}

void require_fixed_thresholds(const Study& study) {
  for (std::size_t position = 0; position < study.plan.responses.size(); ++position) {
    if (study.plan.responses[position].from.size() == 1) continue;
    study.reject(response_key(position, "from"),
                 "is a list for the search to choose from, but this plan is given: set it to one size");
  }
}

void set_responses(const Study& study, samples::PlanningProblem& problem) {
  const planning::PlanOptions& plan = study.plan;
  std::vector<planning::ResponseOptions> stated = plan.responses;
  if (stated.empty()) stated.push_back({{0}, plan.repair});
  problem.repairs.clear();
  const auto position_of = [&](const std::string& name) {
    return static_cast<std::size_t>(std::ranges::find(problem.repairs, name, &maintenance::Repair::name) -
                                    problem.repairs.begin());
  };
  for (const planning::ResponseOptions& response : stated) {
    if (!response.follow_up && position_of(response.repair) == problem.repairs.size())
      problem.repairs.push_back(named(study.repairs, response.repair));
  }
  std::stable_partition(problem.repairs.begin(), problem.repairs.end(),
                        [](const maintenance::Repair& repair) { return repair.inputs.has_value(); });
  drop_unchanged_constants(problem);

  const planning::Thresholds thresholds = planning::lowest_thresholds(stated);
  problem.responses.clear();
  for (std::size_t r = 0; r < stated.size(); ++r) {
    const std::optional<double> follow_up = stated[r].follow_up;
    problem.responses.push_back({thresholds[r], follow_up ? std::nullopt : std::optional(position_of(stated[r].repair)),
                                 follow_up.value_or(0)});
  }
  problem.restart = plan.restart;
  problem.time_sd = plan.time_sd;
}

}  // namespace rbmo::analysis
