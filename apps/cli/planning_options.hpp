#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "apps/cli/command.hpp"
#include "rbmo/jobs/planning_case.hpp"

namespace rbmo::cli {

/// The options with these names, of those that the planning commands share.
[[nodiscard]] std::vector<Option> planning_options(std::initializer_list<std::string> names,
                                                   const std::vector<Option>& more = {});

/// The names between commas in an option, each of which must be known; none if it was not given.
[[nodiscard]] std::vector<std::string> names_in(const Invocation& call, const std::string& option,
                                                const std::vector<std::string>& known);

/// The times of `--at`, if it was given. Throws `InputError` if the options of a search were given too.
[[nodiscard]] std::optional<std::vector<double>> given_times(const Invocation& call);

/// Puts `--inspections`, `--search` and `--safe-stays-safe` into the study's plan.
void apply_search_options(Invocation& call);

/// Does that and the same for `--method` and `--repair`, and returns the rest as a request.
[[nodiscard]] jobs::PlanRequest read_plan_request(Invocation& call);
/// The same, for a command that needs `--at`.
[[nodiscard]] jobs::PlanRequest read_given_plan(Invocation& call);

}  // namespace rbmo::cli
