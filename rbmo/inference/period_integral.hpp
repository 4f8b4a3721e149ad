#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "rbmo/inference/growth_line.hpp"
#include "rbmo/inference/pod_table.hpp"

namespace rbmo::inference {

/// Integrates a period with a measured size or a failure along a line.
///
/// Only the piece of the line where every measured size is within reach of its sizing error counts. There each ln size
/// is a parabola over a panel, and the product of the results is summed over a lattice that is as fine as the sizing
/// errors need. The lattice is shifted at random from line to line, so its error averages out. Where failure cuts the
/// integrand off, Gauss's rule takes its place. An exact size needs only the points where the line crosses it.
class PeriodIntegral {
 public:
  /// It refers to the period. `ages` are those of its generation.
  PeriodIntegral(const Period& period, const std::vector<double>& ages);

  /// For a part on the line, without `log_scale`. `shift` is uniform between 0 and 1.
  [[nodiscard]] double along(GrowthLine& line, std::vector<PodTable>& pods, double shift) const;
  /// The logarithm of the factor that makes the integral a density for each unit of each ln size. It is kept apart,
  /// since with many measurements it could overflow.
  [[nodiscard]] double log_scale() const { return log_scale_; }
  /// Roughly the integral's mean over the lines, if the model is the part's law.
  [[nodiscard]] double typical() const { return typical_; }

 private:
  struct Measurement {
    std::size_t result;
    double log_size;
    double log_sd;               // Roughly, where the error is normal in the size itself. It is 0 for an exact size.
    double low, high;            // The least and the greatest ln size that the crack may have had.
    std::size_t age_before = 0;  // The position of the last of the ages that is not after it.
  };
  class Integrator;

  /// A quick test of one of the line's whole panels, which most of them fail.
  [[nodiscard]] bool is_in_reach(const GrowthLine& line, std::size_t panel) const;

  const Period* period_;
  std::vector<Measurement> measurements_;  // The most precise first.
  double precision_ = 0;                   // One over the sd of the mean of their ln sizes.
  double log_scale_ = 0, typical_ = 1;
};

}  // namespace rbmo::inference
