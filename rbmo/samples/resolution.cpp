#include "rbmo/samples/resolution.hpp"

#include <algorithm>
#include <cmath>

#include "sampling/asis.hpp"

namespace rbmo::samples {

std::size_t least_samples(std::size_t usual, const Accuracy& accuracy) {
  constexpr double usual_error = 0.05;
  constexpr double least_share = 0.25;  // Fewer would leave too few in each batch for a sound interval.
  return sampling::whole_batches(static_cast<double>(usual) *
                                 std::clamp(usual_error / accuracy.error, least_share, 1.0));
}

}  // namespace rbmo::samples
