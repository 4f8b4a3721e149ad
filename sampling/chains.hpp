#pragma once

#include <cstddef>
#include <vector>

#include "libcore/random.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

/// Points with their values of g.
struct Cloud {
  std::vector<Point> points;
  std::vector<double> values;

  void add(Point point, double value);
  /// Those with g <= threshold.
  [[nodiscard]] Cloud below(double threshold) const;
  [[nodiscard]] std::size_t size() const { return points.size(); }
};

/// Markov chains whose stationary law is the standard normal given g <= threshold. A move is a preconditioned
/// Crank-Nicolson one, whose acceptance does not fall with the dimension. It is short along the direction of a guide,
/// where the tail is thin, and as long across it as an acceptance of about 40% allows.
class Chains {
 public:
  static constexpr std::size_t length = 10;

  explicit Chains(const LimitState& state) : state_(state) {}

  /// `count` new states, one run of g each, shared evenly among chains that start at the seeds. Of more seeds than
  /// `count` / `length`, that many are picked at random. The guide is a point typical of the region, or the origin. The
  /// law is kept only if it does not depend on the seeds.
  [[nodiscard]] Cloud grow(const Cloud& seeds, double threshold, std::size_t count, const Point& guide,
                           RandomStream random);

 private:
  const LimitState& state_;
  double step_ = 0.6;
};

}  // namespace rbmo::sampling
