#include "rbmo/analysis/detail/plan_options.hpp"

#include <fmt/format.h>

#include "libcore/text.hpp"
#include "rbmo/analysis/detail/plan_start.hpp"
#include "rbmo/analysis/detail/responses.hpp"
#include "rbmo/risk/plan_populations.hpp"

namespace rbmo::analysis {
namespace {

/// One name for all the inspections, or one for each.
const std::vector<std::string>& methods_of(const Study& study, const GivenPlan& given) {
  const std::vector<std::string>& names = given.methods.empty() ? study.plan.methods : given.methods;
  if (given.at.empty() || names.size() == 1) return names;
  if (names.empty()) {
    study.reject("methods", "is missing: an inspection needs a method, such as [methods.eddy] with a pod");
  }
  if (given.methods.empty()) {
    throw OptionError("methods", "is missing: the study leaves a choice of methods, " + list_words(names));
  }
  if (names.size() != given.at.size()) {
    throw OptionError("methods", fmt::format("has {} names for {} times: give one for all, or one for each",
                                             names.size(), given.at.size()));
  }
  return names;
}

}  // namespace

void check_names(const std::string& option, const std::vector<std::string>& names,
                 const std::vector<std::string>& known) {
  for (const std::string& name : names) {
    if (std::ranges::count(known, name) > 0) continue;
    throw OptionError(option, fmt::format("has '{}', which the study does not know: {}", name, suggest(name, known)));
  }
}

void refuse_plan_table(const std::optional<PlanTable>& plan) {
  if (plan) throw OptionError("plan", "lists the inspections of a structure, but the study has no [structure]");
}

void set_repair(Study& study, const std::optional<std::string>& repair, bool safe_stays_safe) {
  if (repair) {
    check_names("repair", {*repair}, study.repair_names());
    if (!study.plan.responses.empty())
      throw OptionError("repair", "cannot go with plan.responses, which name the repairs");
    study.plan.repair = *repair;
  }
  study.plan.safe_stays_safe |= safe_stays_safe;
  check_responses(study);
}

void set_search(Study& study, std::optional<std::size_t> inspections, std::optional<planning::SearchKind> search,
                const std::vector<std::string>& methods) {
  if (inspections > planning::most_inspections) {
    throw OptionError("inspections",
                      fmt::format("is {}, past the limit of {}", *inspections, planning::most_inspections));
  }
  if (inspections) study.plan.least_count = study.plan.most_count = *inspections;
  if (search) study.plan.search = *search;
  if (methods.empty()) return;
  study.plan.methods = study.method_names();  // In the study's order, so that the option's order changes no digit.
  check_names("methods", methods, study.plan.methods);
  std::erase_if(study.plan.methods, [&](const std::string& name) { return std::ranges::count(methods, name) == 0; });
}

samples::PlanningProblem planning_problem(const Study& study, Context& context) {
  study.require_sizes();
  const maintenance::Service& service = study.require_service();
  PlanStart start = plan_start(study, context);
  samples::PlanningProblem problem{.model = study.model,
                                   .inputs = start.inputs.value_or(study.inputs),
                                   .service = service,
                                   .safe_stays_safe = study.plan.safe_stays_safe,
                                   .now = start.now,
                                   .evidence = std::move(start.evidence),
                                   .evidence_error = start.evidence_error,
                                   .check_evidence = std::move(start.check_evidence),
                                   .repaired_at = start.repaired_at};
  set_responses(study, problem);
  for (const std::string& name : study.plan.methods)
    check_method(study, problem.methods.emplace_back(named(study.methods, name)));
  const auto& responses = study.plan.responses;
  if (!responses.empty() && study.source.keys.contains("plan.repair") &&
      std::ranges::count(responses, study.plan.repair, &planning::ResponseOptions::repair) == 0) {
    context.warn(fmt::format("plan.repair = \"{}\" is not used, since plan.responses say what each find gets",
                             study.plan.repair));
  }
  if (problem.restart && problem.now > 0) {
    context.warn(
        "under plan.restart a repaired part is inspected at the plan's times as its own ages, so first at an "
        "age above plan.now: the inspections before now are not part of the plan");
  }
  if (problem.safe_stays_safe) {
    context.warn(
        "safe_stays_safe leaves out the harm that a repair can do to a safe part, so the risk may be understated");
  }
  return problem;
}

maintenance::Schedule schedule_of(const Study& study, const GivenPlan& given, samples::PlanningProblem& problem) {
  if (given.at.size() > planning::most_inspections) {
    throw OptionError("at", fmt::format("has {} times, past the limit of {} inspections", given.at.size(),
                                        planning::most_inspections));
  }
  const std::vector<std::string>& names = methods_of(study, given);
  problem.methods.clear();
  maintenance::Schedule schedule;
  for (std::size_t i = 0; i < given.at.size(); ++i) {
    const double time = given.at[i];
    if (!(time >= problem.now && time <= problem.service.life)) {
      throw OptionError("at", fmt::format("has {}, but an inspection must lie between {} and the end of service, {}",
                                          time, problem.now, problem.service.life));
    }
    const std::string& name = names[names.size() == 1 ? 0 : i];
    const auto method = static_cast<std::size_t>(std::ranges::find(problem.methods, name, &inspection::Method::name) -
                                                 problem.methods.begin());
    if (method == problem.methods.size()) check_method(study, problem.methods.emplace_back(named(study.methods, name)));
    schedule.push_back({time - problem.now, method});
  }
  std::ranges::stable_sort(schedule, {}, &maintenance::Inspection::time);
  if (static_cast<double>(risk::most_repairs(problem, schedule)) > planning::most_repeats + 1) {
    study.reject("plan.restart",
                 fmt::format("with so early a first inspection could restart the schedule more than {} times",
                             planning::most_repeats));
  }
  return schedule;
}

}  // namespace rbmo::analysis
