#pragma once

#include <vector>

#include "kriging/gaussian_process.hpp"

namespace rbmo::surrogate {

/// Kriging of a logarithmic life. Where two failure modes compete, the life is the shorter of two smooth ones, and one
/// process would ring around the corner between them. So if the runs show such a corner, each mode gets its own.
class CompetingModes {
 public:
  /// Errors below `tolerance` are no reason to look for a second mode.
  CompetingModes(const std::vector<sampling::Point>& points, const std::vector<double>& values, double tolerance);

  [[nodiscard]] std::size_t count() const { return modes_.size(); }
  [[nodiscard]] double mean(const sampling::Point& point) const;
  /// Near the corner, they allow for the error of either mode.
  [[nodiscard]] std::vector<double> variances(const std::vector<sampling::Point>& points) const;

 private:
  std::vector<kriging::GaussianProcess> modes_;
};

}  // namespace rbmo::surrogate
