#pragma once

#include <string>

#include "rbmo/analysis/study.hpp"

namespace rbmo {

/// Sets `of_values` in the fingerprints of a study's source. Its reader calls this last.
void record_sampled_values(Study& study);

/// Stands for all that shapes a study's samples. Studies with the same fingerprint can share them.
[[nodiscard]] std::string sample_fingerprint(const Study& study);

/// Stands for what shapes the samples of one repair beyond that. Empty if the study has no such repair.
[[nodiscard]] std::string repair_fingerprint(const Study& study, const std::string& repair);

}  // namespace rbmo
