#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "libcore/joint.hpp"
#include "rbmo/inspection/pod.hpp"

namespace rbmo::inference {

/// A method's POD for given parameters, as a function of ln size. A curve that is the same for all parts is tabulated
/// as it is asked for, since a fleet's histories ask millions of times. It refers to the method.
class PodTable {
 public:
  /// `values` hold those of the parameters.
  PodTable(const inspection::Method& method, const Joint& inputs, std::span<const double> values);

  /// Says which part the next questions are about.
  void set_part(const std::vector<double>& values) {
    if (varies_) pod_ = method_->pod_for(values);
  }
  /// Of finding the crack, or else of missing it.
  [[nodiscard]] double probability(bool found, double log_size) {
    const double place = (log_size - least_log_size) * steps_per_unit;
    if (varies_ || !(place >= 0 && place < steps - 1)) return exact(found, log_size);
    const auto step = static_cast<std::size_t>(place);
    double* const ends = &tables_[found ? 1 : 0][step];
    if (!(ends[0] >= 0 && ends[1] >= 0)) fill(found, step);
    const double rise = ends[1] - ends[0];
    // A line does not follow a step in the curve, nor its far tail to the last digits.
    if (std::abs(rise) > most_relative_rise * ends[0] && ends[0] + ends[1] > negligible) return exact(found, log_size);
    return ends[0] + (place - static_cast<double>(step)) * rise;
  }
  [[nodiscard]] double false_call() const { return method_->false_call; }

 private:
  static constexpr double least_log_size = -16, steps_per_unit = 64, most_relative_rise = 0.15, negligible = 1e-7;
  static constexpr std::size_t steps = 1536;  // They reach a size of 3,000.

  [[nodiscard]] double exact(bool found, double log_size) const;
  void fill(bool found, std::size_t step);

  const inspection::Method* method_;
  bool varies_;  // From part to part.
  inspection::Pod pod_;
  std::array<std::vector<double>, 2> tables_;  // Of missing and of finding; -1 until it is asked for.
};

}  // namespace rbmo::inference
