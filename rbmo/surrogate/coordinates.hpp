#pragma once

#include <span>
#include <vector>

#include "libcore/joint.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::surrogate {

/// The space that the surrogate is fitted in. It is that of the inputs' values, so a run serves every population.
class Coordinates {
 public:
  /// An axis for each input that varies within or between the populations. It is logarithmic for one that is positive
  /// and skewed to the right, since laws of damage are mostly powers of those.
  explicit Coordinates(const std::vector<Joint>& populations);

  [[nodiscard]] std::size_t dimension() const { return axes_.size(); }
  [[nodiscard]] sampling::Point point_of(std::span<const double> inputs) const;

 private:
  struct Axis {
    std::size_t input;
    double log_from;  // If it is above 0, the logarithm serves from here up, and its tangent below.
  };
  std::vector<Axis> axes_;
};

}  // namespace rbmo::surrogate
