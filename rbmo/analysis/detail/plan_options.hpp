#pragma once

// Turns the options of the planning analyses into a study's `plan`, a problem and a schedule.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/analysis/plan_risk.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::analysis {

/// A plan that the caller gives. It is in the terms of `EvaluateOptions`.
struct GivenPlan {
  std::vector<double> at;
  std::vector<std::string> methods;
};

/// The method or the repair of this name, which must be there.
template <class Item>
[[nodiscard]] const Item& named(const std::vector<Item>& items, const std::string& name) {
  return *std::ranges::find(items, name, &Item::name);
}

/// Throws `OptionError` for a name that is not known, and suggests the near one.
void check_names(const std::string& option, const std::vector<std::string>& names,
                 const std::vector<std::string>& known);

/// Throws `OptionError` if there is one, since a single part has no locations.
void refuse_plan_table(const std::optional<PlanTable>& plan);

/// Puts the options that every plan has into the study.
void set_repair(Study& study, const std::optional<std::string>& repair, bool safe_stays_safe);

/// Puts those of a search into the study.
void set_search(Study& study, std::optional<std::size_t> inspections, std::optional<planning::SearchKind> search,
                const std::vector<std::string>& methods);

/// The study's problem, with the methods and the responses of its `plan`, and the posterior of any evidence.
[[nodiscard]] samples::PlanningProblem planning_problem(const Study& study, Context& context);

/// The given plan as a schedule of the problem, whose methods become those that it uses. Throws `InputError`.
[[nodiscard]] maintenance::Schedule schedule_of(const Study& study, const GivenPlan& given,
                                                samples::PlanningProblem& problem);

}  // namespace rbmo::analysis
