#include "rbmo/samples/resolution.hpp"

#include <algorithm>
#include <cmath>

#include "sampling/asis.hpp"

namespace rbmo::samples {

std::size_t least_samples(std::size_t usual, const Accuracy& accuracy) {
  return sampling::whole_batches(static_cast<double>(usual) * std::clamp(0.05 / accuracy.error, 0.25, 1.0));
}

}  // namespace rbmo::samples
