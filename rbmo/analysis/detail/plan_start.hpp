#pragma once

#include <optional>

#include "libcore/context.hpp"
#include "rbmo/analysis/study.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::analysis {

/// What is known of the part when its plan starts. The members are those of `samples::PlanningProblem`.
struct PlanStart {
  double now = 0;
  samples::Evidence evidence;
  double evidence_error = 0;
  samples::EvidenceChecker check_evidence;
  /// Of the part in service, if it was repaired: the last repair's distributions, but for what that repair kept of an
  /// earlier one's. `evidence` and `check_evidence` then take points of these inputs.
  std::optional<Joint> inputs;
  double repaired_at = 0;
};

/// `plan.now`, or else when the part was last observed. Throws `InputError` if `plan.now` is before that.
[[nodiscard]] double time_now(const Study& study);

/// Learns from the study's evidence. The context must outlive the result.
[[nodiscard]] PlanStart plan_start(const Study& study, Context& context);

}  // namespace rbmo::analysis
