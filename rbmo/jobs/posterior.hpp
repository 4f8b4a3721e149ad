#pragma once

#include <string>

#include "libcore/context.hpp"
#include "rbmo/inference/evidence.hpp"
#include "rbmo/samples/problem.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::jobs {

/// Where a plan starts from.
struct Start {
  double now = 0;              // `plan.now`, or else when the part was last observed.
  samples::Evidence evidence;  // Empty if the study has none.
  double evidence_error = 0;   // As in `risk::Problem`.
  samples::EvidenceChecker check_evidence;
};

/// Where the plan starts. Throws `InputError` if `plan.now` is before the part was last observed.
[[nodiscard]] double time_now(const study::Study& study, const inference::Evidence& evidence);

/// Learns from the study's evidence.
[[nodiscard]] Start posterior_for_planning(const study::Study& study, Context& context);

/// Reads and checks the tables of updating, calibration and prognosis, without running a model. Returns a line for
/// each that the study has.
[[nodiscard]] std::string describe_evidence(const study::Study& study);

}  // namespace rbmo::jobs
