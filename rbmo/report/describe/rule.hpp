#pragma once

// The forms of a decision rule: for programs, for `read_rule`, and for people.

#include <string>
#include <vector>

#include "rbmo/analysis/policy_rule.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::report {

/// A list with an object for each step.
[[nodiscard]] Json steps_field(const PolicyRule& rule);

/// The file that `read_rule` reads, with a row for each branch. `part` is the study that has the rule's methods.
[[nodiscard]] Table rule_file(const PolicyRule& rule, const Study& part, const std::string& file);

/// "inspect by visual" or "repair as-new"
[[nodiscard]] std::string task_in_words(const std::string& method, const std::string& repair);

/// The rule in words, with a row for each step. A repair at the time of the inspection that leads to it is told in that
/// inspection's row, so the numbers, which are those of the file, may have gaps. Many classes of size take more rows.
[[nodiscard]] Table steps_table(const PolicyRule& rule, const Study& part, const Units& units,
                                Shown shown = Shown::everywhere);

/// Shows that table, or says that the rule has no steps.
void show_rule(Description& description, const PolicyRule& rule, const Study& study);

/// A sentence on each repair that the rule names, each on a line.
[[nodiscard]] std::string repairs_in_words(const PolicyRule& rule, const Study& study);

/// The rule, what its methods must achieve, and how to follow it. Empty for a rule with no steps.
[[nodiscard]] std::vector<Block> rule_instructions(const PolicyRule& rule, const Study& study);

}  // namespace rbmo::report
