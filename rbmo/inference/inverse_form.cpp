#include "rbmo/inference/inverse_form.hpp"

#include <cmath>

#include "libcore/vectors.hpp"

namespace rbmo::inference {
namespace {

using sampling::Point;

/// The unit vector in which f rises; 0 where it is flat.
Point steepest_ascent(const sampling::LimitState& f, const Point& v, double value) {
  constexpr double step = 0.01;  // In sds: wide enough for a solver that prints six digits.
  std::vector<Point> points(f.dimension, v);
  for (std::size_t k = 0; k < f.dimension; ++k) points[k][k] += step;
  Point slope = sampling::evaluate(f, points);
  for (std::size_t k = 0; k < f.dimension; ++k) {
    slope[k] -= value;
    if (std::isfinite(slope[k])) continue;
    points[k][k] -= 2 * step;
    const double behind = f.g(points[k]);
    slope[k] = std::isfinite(behind) ? value - behind : 0;
  }
  return unit(slope);
}

/// The greatest value for a positive radius, and the least for a negative one.
double extreme_on_sphere(const sampling::LimitState& f, Point direction, double radius, double centre) {
  constexpr int most_iterations = 20, most_halvings = 4;  // They only bound the cost; a few of each are usual.
  constexpr double same_direction = 0.9999;  // As a cosine. A smaller turn changes a linear f by under 0.01%.
  constexpr double tolerance = 0.005;        // Of the bound's distance from the centre.
  double value = f.g(scaled(direction, radius));
  for (int iteration = 0; iteration < most_iterations && std::isfinite(value) && f.dimension > 1; ++iteration) {
    Point next = steepest_ascent(f, scaled(direction, radius), value);
    double gain = 0;
    for (int halving = 0; halving < most_halvings && gain <= 0 && dot(next, direction) < same_direction; ++halving) {
      gain = std::copysign(1.0, radius) * (f.g(scaled(next, radius)) - value);
      if (gain <= 0) next = unit(moved(next, 1, direction));
    }
    if (gain <= 0) break;
    value += std::copysign(gain, radius);
    direction = next;
    if (gain < tolerance * std::abs(value - centre)) break;
  }
  return value;
}

}  // namespace

FirstOrderBounds inverse_form(const sampling::LimitState& f, double beta) {
  const Point origin(f.dimension);
  const double centre = f.g(origin);
  if (!std::isfinite(centre)) return {centre, std::nan(""), std::nan("")};
  Point direction = steepest_ascent(f, origin, centre);
  if (norm(direction) == 0) direction = unit(Point(f.dimension, 1));
  return {centre, std::min(centre, extreme_on_sphere(f, direction, -beta, centre)),
          std::max(centre, extreme_on_sphere(f, direction, beta, centre))};
}

}  // namespace rbmo::inference
