#pragma once

#include "rbmo/inference/target.hpp"

namespace rbmo::inference {

/// A smooth one-to-one map from standard normals v to points u that follow a posterior roughly. Its core is a normal
/// distribution, bent to follow a curved ridge; its tails widen to the prior's, so that importance weights stay tame.
/// The `leading` elements of u depend on those of v alone. Elements beyond its dimension pass unchanged.
class Transport {
 public:
  /// The identity.
  Transport() = default;
  Transport(const Moments& normal, std::size_t leading);
  /// Fits draws that are worth `effective` independent ones.
  Transport(const Draws& draws, double effective, std::size_t leading);

  [[nodiscard]] std::size_t dimension() const { return axes_.size(); }
  /// Moves v to u in place, and returns ln(prior density / the density of such points).
  double move(std::span<double> point) const;
  [[nodiscard]] Point invert(View u) const;
  /// The density of the core over that of the map. Its mean is 1, which makes it a control variate.
  [[nodiscard]] double core_weight(View v) const;

 private:
  struct Axis {
    Point direction;           // How far u moves for a step of 1.
    double width = 1;          // The length of the direction within its own block.
    std::vector<double> bend;  // Coefficients of the features of the axes before it; empty if it is straight.
    double spread = 1;         // What the bend leaves.
    double far_slope = 1;

    /// The value that stands for v, with its slope.
    [[nodiscard]] std::pair<double, double> widen(double v) const;
  };

  void set_axes(const Moments& normal, double noise);
  void set_tails();
  void bend(const Draws& draws, double effective);
  [[nodiscard]] Point coordinates(View u) const;

  Point centre_;
  std::size_t leading_ = 0;
  std::vector<Axis> axes_;
};

}  // namespace rbmo::inference
