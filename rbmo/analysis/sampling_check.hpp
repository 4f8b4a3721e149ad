#pragma once

#include <cstddef>
#include <optional>

#include "libcore/estimate.hpp"

namespace rbmo {

/// The same probability by importance sampling, beside one by a method that cannot see its own error.
struct SamplingCheck {
  std::optional<Estimate> pof;  // None if the runs could not be afforded, or reached no result.
  bool agrees = false;
  std::size_t model_runs = 0;  // These come on top of the result's own.
};

}  // namespace rbmo
