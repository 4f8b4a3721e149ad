#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <variant>
#include <vector>

#include "libcore/random.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

/// Chooses an item by a uniform number, and rescales the number so that it is uniform again within that item.
template <class Items, class ShareOf>
std::size_t choose(const Items& items, const ShareOf& share_of, double& uniform) {
  constexpr double edge = 1e-12;  // The number stays this far from 0 and 1, whose normal quantiles are infinite.
  std::size_t i = 0;
  for (; i + 1 < items.size() && uniform >= share_of(items[i]); ++i) uniform -= share_of(items[i]);
  uniform = std::clamp(uniform / share_of(items[i]), edge, 1 - edge);
  return i;
}

/// The standard normal space cut by parallel hyperplanes, with a chosen share of the samples in each slice.
struct Strata {
  Point direction;             // The hyperplanes' unit normal.
  std::vector<double> edges;   // Where they cut it, rising.
  std::vector<double> shares;  // One more than the edges. They sum to 1.

  [[nodiscard]] std::size_t stratum_of(std::span<const double> u) const;
  /// The stratum's probability under the standard normal.
  [[nodiscard]] double probability(std::size_t stratum) const;
  /// Turns a standard normal point into a sample. The uniform number places it along the direction.
  void place(double uniform, Point& u) const;
};

/// A normal distribution with its own spread along a few orthonormal axes, and `scale` across them.
struct Gaussian {
  Point mean;
  double scale = 1;
  std::vector<Point> axes;
  std::vector<double> sds;

  /// Multiplies by the symmetric root of the covariance.
  void stretch(Point& u) const;
  /// Turns a standard normal point into a sample.
  void place(Point& u) const;
};

struct Component {
  double share;
  std::variant<Strata, Gaussian> shape;
};

/// A mixture to draw from in place of the standard normal. A sample of n weighs 1 / (n density_ratio), whichever
/// component drew it, so one component that covers the whole space bounds every weight.
class Proposal {
 public:
  Proposal() = default;
  /// The shares are scaled to sum to 1.
  Proposal(std::size_t dimension, std::vector<Component> components);
  /// The standard normal itself, widened by `scale`.
  static Proposal normal(std::size_t dimension, double scale = 1);

  [[nodiscard]] std::size_t dimension() const { return dimension_; }
  [[nodiscard]] const std::vector<Component>& components() const { return components_; }

  /// The point `index` of `count`. Together they follow the mixture, and fill components and strata evenly.
  [[nodiscard]] Point draw(std::size_t index, std::size_t count, RandomStream random) const;
  /// The mixture's density over the standard normal's.
  [[nodiscard]] double density_ratio(std::span<const double> u) const;

  /// This mixture and another, which gets `other_share` of the samples.
  [[nodiscard]] Proposal mixed_with(const Proposal& other, double other_share) const;
  /// The same mixture in a larger space. `basis` has an orthonormal vector of that space for each of this one's axes.
  [[nodiscard]] Proposal embedded(const std::vector<Point>& basis, std::size_t dimension) const;
  /// A like mixture on `count` of the axes, from `first` on. Strata that lie wholly along the others are dropped.
  [[nodiscard]] Proposal restricted(std::size_t first, std::size_t count) const;

 private:
  std::size_t dimension_ = 0;
  std::vector<Component> components_;
  std::vector<std::vector<double>> factors_;  // For each component, the factors of its density ratio that are constant.
};

}  // namespace rbmo::sampling
