#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kriging/gaussian_process.hpp"
#include "rbmo/inference/laplace.hpp"

namespace rbmo::inference {

/// A log likelihood from its values at some nodes. The log posterior's drop from its mode is that of Laplace's
/// approximation with a kriged correction. Drops are compressed by a logarithm, so that a steep side far out does not
/// spoil the fit near the mode.
class KrigedLikelihood {
 public:
  KrigedLikelihood(const MapEstimate& laplace, double log_likelihood_at_mode);

  /// The point that is z standard deviations along the posterior's axes.
  [[nodiscard]] Point at(std::span<const double> z) const;
  /// Adds nodes, and fits anew.
  void add(const std::vector<Point>& points, const std::vector<double>& values);
  /// It needs at least one node.
  [[nodiscard]] double log_likelihood(std::span<const double> u) const;
  /// The highest point of the posterior that lies behind a valley, seen from the mode along these directions of z, and
  /// that is not at a node. Kriging can overshoot after a steep drop, and so make up a second mode.
  [[nodiscard]] std::optional<Point> second_mode(const std::vector<Point>& directions) const;
  [[nodiscard]] const std::vector<Point>& points() const { return points_; }

 private:
  [[nodiscard]] Point whitened(std::span<const double> u) const;

  Point centre_;
  std::vector<Point> axes_;
  double largest_value_;  // Of the log likelihood at the nodes.
  double log_posterior_at_mode_;
  std::vector<Point> points_, nodes_;  // The same points, before and after whitening.
  std::vector<double> corrections_;    // At the nodes, to the compressed drop.
  std::optional<kriging::GaussianProcess> process_;
};

}  // namespace rbmo::inference
