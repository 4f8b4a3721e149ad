#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "apps/cli/command.hpp"
#include "rbmo/analysis/plan_risk.hpp"

namespace rbmo::cli {

/// The options with these names, of those that the planning commands share.
[[nodiscard]] std::vector<Option> planning_options(std::initializer_list<std::string> names,
                                                   const std::vector<Option>& more = {});

/// A command's own options, and then those that `policy` and `next` share.
[[nodiscard]] std::vector<Option> policy_options(std::vector<Option> own);

/// The words between commas in an option; none if it was not given.
[[nodiscard]] std::vector<std::string> names_in(const Invocation& call, const std::string& option);

/// The times of `--at`, if it was given. Throws `InputError` if the options of a search were given too.
[[nodiscard]] std::optional<std::vector<double>> given_times(const Invocation& call);
/// The same, for a command that needs them or `--plan`.
[[nodiscard]] std::vector<double> required_times(const Invocation& call);

/// The table of `--plan`, if it was given.
[[nodiscard]] std::optional<PlanTable> given_plan(Invocation& call);

[[nodiscard]] std::optional<std::size_t> given_inspections(const Invocation& call);
[[nodiscard]] std::optional<planning::SearchKind> given_search(const Invocation& call);

}  // namespace rbmo::cli
