#pragma once

#include <optional>
#include <vector>

#include "kriging/gaussian_process.hpp"
#include "rbmo/inference/laplace.hpp"

namespace rbmo::inference {

/// A log likelihood from its values at some nodes. The posterior's drop from its peak is that of its normal
/// approximation times a kriged factor. Drops are squeezed by a logarithm, so that a steep side far out does not spoil
/// the fit near the peak.
class KrigedLikelihood {
 public:
  KrigedLikelihood(const MapEstimate& peak, double peak_value);

  /// The point that is z standard deviations along the posterior's axes.
  [[nodiscard]] Point at(View z) const;
  /// Adds nodes, and fits anew.
  void add(const std::vector<Point>& points, const std::vector<double>& values);
  /// It needs at least one node.
  [[nodiscard]] double log_likelihood(View u) const;
  /// The highest point of the posterior that lies behind a valley, seen from the peak along these directions of z, and
  /// that is not at a node. Kriging can overshoot after a steep drop, and so make up a second peak.
  [[nodiscard]] std::optional<Point> second_peak(const Rows& directions) const;
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }

 private:
  [[nodiscard]] Point whitened(View u) const;

  Point centre_;
  Rows axes_;
  double most_, top_;                  // The largest log likelihood seen, and the log posterior at the peak.
  std::vector<Point> points_, nodes_;  // The same places, before and after whitening.
  std::vector<double> factors_;
  std::optional<kriging::GaussianProcess> process_;
};

}  // namespace rbmo::inference
