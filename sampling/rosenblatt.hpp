#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "sampling/line_mixture.hpp"
#include "sampling/proposal.hpp"
#include "sampling/sobol.hpp"

namespace rbmo::sampling {

/// Maps the unit cube to a proposal, for quasi-Monte Carlo. Points that were dealt to the components first would lose
/// their evenness. So the first two coordinates go through the inverse distribution functions of all the normal
/// components together (Rosenblatt's transform), along the two axes on which the mixture differs most from the standard
/// normal. Only the axes after those depend on a component. It refers to the proposal, which must outlive it.
class RosenblattMap {
 public:
  explicit RosenblattMap(const Proposal& proposal);

  /// The dimension of the cube: one more than the proposal's, for the choice of a component.
  [[nodiscard]] std::size_t uniforms() const { return proposal_.dimension() + 1; }
  /// The image of a point of the cube. It follows the proposal if that point is uniform.
  [[nodiscard]] Point point(std::span<const double> uniforms) const;
  [[nodiscard]] Point point(const ScrambledSobol& sequence, std::size_t index) const;

 private:
  /// A component, with an orthogonal frame whose first axes move a point along the main axes.
  struct Frame {
    const Component* component;
    std::vector<Point> reflections;  // Householder's unit vectors.
    /// For a normal: a point is at mean[0] + sd[0] z0 on the first axis, and at mean[1] + slope z0 + sd[1] z1 on the
    /// next.
    std::array<double, 2> mean{}, sd{};
    double slope = 0;
  };

  [[nodiscard]] Point point_of_normals(double first, std::span<const double> uniforms, Point z) const;

  const Proposal& proposal_;
  std::vector<Point> axes_;
  std::vector<Frame> normals_, strata_;
  double normal_share_ = 0;
  LineMixture first_axis_;  // The normals along it.
};

/// `count` points of the proposal, from one scrambled Sobol sequence. They are even all together, and so is each batch
/// of the points i with the same i modulo `batch_count`.
[[nodiscard]] std::vector<Point> even_points(const Proposal& proposal, std::size_t count, RandomStream random);

}  // namespace rbmo::sampling
