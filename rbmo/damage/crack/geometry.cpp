#include "rbmo/damage/crack/geometry.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libcore/points.hpp"

namespace rbmo::damage {
namespace {

using std::numbers::pi;

template <int exponent>
double power(double x) {
  if constexpr (exponent == 1)
    return x;
  else
    return power<exponent / 2>(x * x) * (exponent % 2 == 1 ? x : 1);
}

/// sec(pi fraction), held just short of its pole.
double secant(double fraction) { return 1 / std::cos(pi * std::min(std::abs(fraction), 0.5 - 1e-12)); }

/// Tada's fits: beta times the stress, for an edge crack that spans the fraction z of the width.
double edge_stress(double z, Stress stress) {
  z = std::clamp(z, 1e-12, 1 - 1e-12);
  const double h = pi * z / 2, sin = std::sin(h), cos = std::cos(h);
  return std::sqrt(sin / (cos * h)) / cos *
         (stress.tension * (0.752 + 2.02 * z + 0.37 * power<3>(1 - sin)) +
          stress.bending * (0.923 + 0.199 * power<4>(1 - sin)));
}

/// A fit to Bowie's solution for through cracks of length a at a hole, with a secant correction for the width.
double hole_beta(double a, const Dimensions& d) {
  const double r = d.radius, w = d.width;
  if (d.cracks == 1) {
    return (0.6762 + 0.8734 / (0.3246 + a / r)) * std::sqrt(secant(r / w) * secant((r + a / 2) / std::max(w - a, r)));
  }
  return (0.9439 + 0.6865 / (0.2772 + a / r)) * std::sqrt(secant(r / w) * secant((r + a) / w));
}

/// The fit of ASTM E399 and E647: K sqrt(W) B / P, for a crack that spans the fraction z of the width from the pins.
double compact_factor(double z) {
  z = std::min(z, 1 - 1e-12);
  return (2 + z) * (0.886 + z * (4.64 + z * (-13.32 + z * (14.72 - 5.6 * z)))) / ((1 - z) * std::sqrt(1 - z));
}

/// In the shape factor of an ellipse, Q = 1 + 1.464 x^1.65.
constexpr double shape_power = 1.65;

/// The proportions of an elliptical crack of depth a and surface length c, for the equations of Newman and Raju, whose
/// symbols the functions below keep. v is a over the thickness, and x is the smaller of a/c and c/a.
struct Ellipse {
  double a, c, v, x;
  bool is_deep;

  Ellipse(Tips lengths, double thickness)
      : a(lengths.depth),
        c(lengths.surface),
        v(std::min(a / thickness, 1.5)),
        x(std::min(a / c, c / a)),
        is_deep(a > c) {}

  [[nodiscard]] double series(double m1, double m2, double m3) const { return m1 + v * v * (m2 + v * v * m3); }

  /// K, given the stress times the boundary factors at each tip, and x to `shape_power`. `width` is that of a plate in
  /// whose middle the crack lies.
  [[nodiscard]] Tips intensity(Tips stress, double raised, double width) const {
    double common = pi * a / (1 + 1.464 * raised);
    if (std::isfinite(width)) common *= secant(c * std::sqrt(v) / width);
    // f_phi is 1 at the end of the short axis and sqrt(x) at the end of the long one.
    return {stress.depth * std::sqrt(common * (is_deep ? x : 1)),
            stress.surface * std::sqrt(common * (is_deep ? 1 : x))};
  }
};

/// (M1 + M2 v^2 + M3 v^4) g at each tip.
inline Tips surface_factors(const Ellipse& e) {
  const double x = e.x;
  const double m =
      e.is_deep ? e.series(std::sqrt(x) * (1 + 0.04 * x), 0.2 * power<4>(x), -0.11 * power<4>(x))
                : e.series(1.13 - 0.09 * x, -0.54 + 0.89 / (0.2 + x), 0.5 - 1 / (0.65 + x) + 14 * power<24>(1 - x));
  return {m, m * (1.1 + 0.35 * (e.is_deep ? x : 1) * e.v * e.v)};
}

/// The same for an embedded crack, whose v is a over the depth of its centre.
Tips embedded_factors(const Ellipse& e) {
  const double aspect = e.a / e.c, raised = aspect * std::sqrt(aspect);
  const double m = e.series(e.is_deep ? std::sqrt(e.x) : 1, 0.05 / (0.11 + raised), 0.29 / (0.23 + raised));
  return {m, m * (1 - power<4>(e.v) * std::sqrt(std::max(2.6 - 2 * e.v, 0.0)) / (1 + 4 * aspect))};
}

Tips corner_factors(const Ellipse& e, const Dimensions& d) {
  const double x = e.x, u = e.is_deep ? e.v * x : e.v;
  const double m = e.is_deep
                       ? e.series(std::sqrt(x) * (1.08 - 0.03 * x), 0.375 * x * x, -0.25 * x * x)
                       : e.series(1.08 - 0.03 * x, -0.44 + 1.06 / (0.3 + x), -0.5 + 0.25 * x + 14.8 * power<15>(1 - x));
  const double l = e.c / d.width * std::sqrt(e.v);
  const double width_factor = 1 + l * (-0.2 + l * (9.4 + l * (-19.4 + l * 27.1)));
  return {m * width_factor * (1.08 + 0.15 * u * u), m * width_factor * (1.08 + 0.4 * u * u)};
}

Tips hole_corner_factors(const Ellipse& e, const Dimensions& d) {
  const double x = e.x, r = d.radius, n = d.cracks;
  const auto g2 = [&](double cosine) {
    const double l = 1 / (1 + e.c / r * cosine);
    return (1 + l * (0.358 + l * (1.425 + l * (-1.578 + l * 2.156)))) / (1 + 0.13 * l * l);
  };
  const double g3 = (e.is_deep ? 1.13 - 0.09 * x : 1 + 0.04 * x) * (0.85 + 0.15 * std::sqrt(std::sqrt(e.v)));
  const double g4 = e.is_deep ? 1 : 1 - 0.7 * (1 - e.v) * (x - 0.2) * (1 - x);
  const double span = std::max(2 * d.width - 4 * e.c + 2 * n * e.c, r);
  const double area = e.a * e.c / (d.thickness * r);
  const double common = g3 * g4 *
                        std::sqrt(secant(r / d.width) * secant((2 * r + n * e.c) * std::sqrt(e.v) / span) *
                                  (n == 1 ? (4 / pi + area / 2) / (4 / pi + area) : 1));
  const Tips plain = surface_factors(e);
  return {plain.depth * common * 1.1 * g2(std::cos(0.85 * pi / 2)), plain.surface * common * g2(1)};
}

/// H2 at the deepest point and H1 at the surface.
inline Tips bending_factors(const Ellipse& e, double g) {
  const double x = e.x, v = e.v, x15 = x * std::sqrt(x), x075 = std::sqrt(x15);
  if (e.is_deep) {
    return {1 + (-2.11 + 0.77 * x) * v + (g - 0.72 * x075 + 0.14 * x15) * v * v,
            1 - (0.04 + 0.41 * x) * v + (0.55 - 1.93 * x075 + 1.38 * x15) * v * v};
  }
  return {1 + (-1.22 - 0.12 * x) * v + (g - 1.05 * x075 + 0.47 * x15) * v * v, 1 - 0.34 * v - 0.11 * x * v};
}

}  // namespace

double Geometry::through(double size, Stress stress) const {
  const double root = std::sqrt(pi * size);
  // After breakthrough, the whole of a bending stress across the thickness counts as tension, which errs on the safe
  // side.
  const double tension = stress.tension + std::max(stress.bending, 0.0);
  switch (shape) {
    case Shape::edge_through:
      return root * edge_stress(size / dimensions.width, stress);
    case Shape::corner:
      return root * edge_stress(size / dimensions.width, {tension, 0});
    case Shape::hole_through:
    case Shape::hole_corner:
      return root * tension * hole_beta(size, dimensions);
    case Shape::table:
      return root * tension * interpolate(beta->x, beta->y, size);
    case Shape::compact:
      return tension * compact_factor(size / dimensions.width) / (dimensions.thickness * std::sqrt(dimensions.width));
    case Shape::centre_through:
    case Shape::surface:
    case Shape::embedded:
      break;
  }
  return root * tension * std::sqrt(secant(size / dimensions.width));
}

Tips Geometry::part_through(Tips lengths, Stress stress, double branch_depth) const {
  return part_through(lengths, {std::log(lengths.depth), std::log(lengths.surface)}, stress, branch_depth);
}

Tips Geometry::part_through(Tips lengths, Tips logs, Stress stress, double branch_depth) const {
  if (toe) return at_toe(lengths, logs, stress, branch_depth);
  const bool buried = is_buried(branch_depth), is_corner = shape == Shape::corner || shape == Shape::hole_corner;
  const Ellipse e =
      buried ? Ellipse({lengths.depth / 2, lengths.surface}, centre_depth()) : Ellipse(lengths, dimensions.thickness);
  const Tips factors = buried                   ? embedded_factors(e)
                       : !is_corner             ? surface_factors(e)
                       : shape == Shape::corner ? corner_factors(e, dimensions)
                                                : hole_corner_factors(e, dimensions);
  const double log_aspect = logs.depth - logs.surface - (buried ? std::numbers::ln2 : 0);
  const Tips h = stress.bending == 0 ? Tips{} : bending_factors(e, is_corner ? 0.64 : 0.55);
  return e.intensity({(stress.tension + h.depth * stress.bending) * factors.depth,
                      (stress.tension + h.surface * stress.bending) * factors.surface},
                     std::exp(-shape_power * std::abs(log_aspect)), is_corner ? infinity : dimensions.width);
}

Tips Geometry::at_toe(Tips lengths, Tips logs, Stress stress, double branch_depth) const {
  const WeldToe& weld = toe.value();
  const double log_x = logs.depth - weld.log_thickness, branch_x = branch_depth / dimensions.thickness;
  const double raised = std::exp(-shape_power * std::abs(logs.depth - logs.surface));
  const Ellipse e(lengths, dimensions.thickness);
  Tips magnified{stress.tension == 0 ? 0 : stress.tension * weld.tension.at(log_x, branch_x),
                 stress.tension * weld.surface_tension};
  if (stress.bending != 0) {
    const Tips h = bending_factors(e, 0.55);
    magnified.depth += h.depth * stress.bending * weld.bending.at(log_x, branch_x);
    magnified.surface += h.surface * stress.bending * weld.surface_bending;
  }
  const Tips factors = surface_factors(e);
  return e.intensity({magnified.depth * factors.depth, magnified.surface * factors.surface}, raised, dimensions.width);
}

double Geometry::centre_depth() const {
  if (std::isinf(dimensions.ligament)) return dimensions.thickness / 2;
  const double from_one_face = dimensions.ligament + dimensions.initial_depth / 2;
  return std::min(from_one_face, dimensions.thickness - from_one_face);
}

double Geometry::ligament_end() const {
  const bool from_edge =
      shape == Shape::edge_through || shape == Shape::corner || shape == Shape::table || shape == Shape::compact;
  return from_edge ? dimensions.width : dimensions.width / 2 - dimensions.radius;
}

double Geometry::largest_valid_size(bool is_through) const {
  if (shape == Shape::table) return beta->x.back();
  const double end = ligament_end();
  if (std::isinf(end)) return end;
  constexpr double through_share = 0.8, part_through_share = 0.5;  // Of the width, with the hole included.
  return (is_through ? through_share : part_through_share) * (end + dimensions.radius) - dimensions.radius;
}

double Geometry::smallest_valid_size() const {
  constexpr double least_compact_share = 0.2 * (1 - 1e-9);  // Of the width.
  return shape == Shape::table ? beta->x.front() : shape == Shape::compact ? least_compact_share * dimensions.width : 0;
}

double Geometry::next_depth_kink(double depth, Stress stress) const {
  if (is_buried(depth)) return 2 * centre_depth();
  if (!toe) return infinity;
  const double x = depth / dimensions.thickness;
  return dimensions.thickness * std::min(stress.tension == 0 ? infinity : toe->tension.next_kink(x),
                                         stress.bending == 0 ? infinity : toe->bending.next_kink(x));
}

double Geometry::next_kink(double size) const {
  if (shape != Shape::table) return infinity;
  const auto next = std::ranges::upper_bound(beta->x, size);
  return next == beta->x.end() ? infinity : *next;
}

}  // namespace rbmo::damage
