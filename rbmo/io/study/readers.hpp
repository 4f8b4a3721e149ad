#pragma once

// The readers of a study's tables, in the order in which `load_study` calls them. Each may use what the study has from
// those before it. They throw `InputError`, run no model and write nothing.

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rbmo/analysis/study.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {

/// A plain number, or a table with a `distribution` whose keys may be formulas of `names`, checked at `medians`.
[[nodiscard]] DistributionSpec read_distribution(const Node& node, const std::vector<std::string>& names,
                                                 std::span<const double> medians);
/// A POD curve, whose keys may be formulas of the inputs.
[[nodiscard]] inspection::PodSpec read_pod(const Node& node, const Study& study);
[[nodiscard]] bool is_dnv_curve(const Node& pod);

[[nodiscard]] Units read_units(const Node& node);
/// `[parameters]`, `[variables]` and `[[correlations]]`.
[[nodiscard]] Joint read_inputs(const Node& root);

[[nodiscard]] maintenance::Service read_service(const Node& node, const Joint& inputs);
[[nodiscard]] Accuracy read_accuracy(const Node& node);

/// Gives the study its definitions and its model or limit state, from `[model]` or from the caller, and applies
/// `[model_error]`. Returns the checksums of the files that a solver's command names, which no key's value covers.
[[nodiscard]] std::string read_model(const Node& root, Study& study);

[[nodiscard]] std::vector<inspection::Method> read_methods(const Node& table, const Study& study);
/// "ideal" and "as-new" come first.
[[nodiscard]] std::vector<maintenance::Repair> read_repairs(const Node& table, const Joint& inputs);
[[nodiscard]] planning::PlanOptions read_plan(const Node& node, const Study& study);

/// All of the above: a part, its service and its maintenance. Returns what `read_model` does.
[[nodiscard]] std::string read_part(const Node& root, Study& study);
/// Gives the study its checksums. It comes after the readers, since a file is part of one once it has been read.
void record_source(const Node& root, const std::string& command_files, Study& study);

/// It reads the part at each location that differs from the study's own.
[[nodiscard]] Structure read_structure(const Node& node, const Study& study);

/// `[[observations]]`, `[[findings]]` and `[[constraints]]`.
[[nodiscard]] inference::Evidence read_evidence(const Node& root, const Study& study);
[[nodiscard]] UpdateSettings read_update(const Node& node, const Study& study);
[[nodiscard]] PrognosisSettings read_prognosis(const Node& node, const Study& study);
[[nodiscard]] CalibrationSettings read_calibration(const Node& node, const Study& study);

/// The whole study.
[[nodiscard]] Study read_study(Document document);

}  // namespace rbmo::io
