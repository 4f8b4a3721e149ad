#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "rbmo/inference/draws.hpp"
#include "rbmo/inference/laplace.hpp"
#include "rbmo/inference/target_density.hpp"

namespace rbmo::inference {

struct Moments;

/// A triangular transport map: a smooth one-to-one map from standard normals v to points u that follow a posterior
/// roughly. Its core is a normal distribution, bent to follow a curved ridge; its tails widen to the prior's, so that
/// importance weights stay bounded. The parameters, which come first in u, depend on the first elements of v alone,
/// and the part in service does not depend on the last, which are those of earlier parts. Elements beyond its dimension
/// pass unchanged.
class TransportMap {
 public:
  /// The identity.
  TransportMap() = default;
  /// Its core is Laplace's approximation.
  TransportMap(const MapEstimate& laplace, const TargetDensity& target);
  /// It is fitted to draws that are worth `effective` independent ones.
  TransportMap(const WeightedDraws& draws, double effective, const TargetDensity& target);

  [[nodiscard]] std::size_t dimension() const { return axes_.size(); }
  /// Maps v to u in place, and returns ln(prior density / the density of such points). A shorter point gets the
  /// first elements of u, if it ends with the parameters or with the part in service.
  double apply(std::span<double> point) const;
  [[nodiscard]] Point invert(std::span<const double> u) const;
  /// The density of the core over that of the map. Its mean is 1, which makes it a control variate.
  [[nodiscard]] double core_weight(std::span<const double> v) const;

 private:
  struct MapAxis {
    Point direction;                 // How far u moves for a step of 1.
    double sd = 1;                   // The length of the direction among the parameters, or among the variables.
    std::vector<double> regression;  // The coefficients of a polynomial in the axes before it; empty if it is straight.
    double residual_sd = 1;          // What the regression leaves, as a share of `sd`.
    double tail_slope = 1;

    /// v with its tails stretched by `tail_slope`, and the derivative of that.
    [[nodiscard]] std::pair<double, double> widen(double v) const;
  };

  void set_axes(const Moments& moments, double noise);
  void set_tails();
  void fit_regressions(const WeightedDraws& draws, double effective);
  [[nodiscard]] Point coordinates(std::span<const double> u) const;

  Point centre_;
  std::size_t parameter_count_ = 0, earlier_count_ = 0;
  std::vector<MapAxis> axes_;
};

}  // namespace rbmo::inference
