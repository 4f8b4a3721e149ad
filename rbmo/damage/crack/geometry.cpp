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
};

/// (M1 + M2 v^2 + M3 v^4) g at each tip.
Tips surface_factors(const Ellipse& e) {
  const double x = e.x;
  const double m =
      e.is_deep ? e.series(std::sqrt(x) * (1 + 0.04 * x), 0.2 * power<4>(x), -0.11 * power<4>(x))
                : e.series(1.13 - 0.09 * x, -0.54 + 0.89 / (0.2 + x), 0.5 - 1 / (0.65 + x) + 14 * power<24>(1 - x));
  return {m, m * (1.1 + 0.35 * (e.is_deep ? x : 1) * e.v * e.v)};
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
Tips bending_factors(const Ellipse& e, double g) {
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
    case Shape::centre_through:
    case Shape::surface:
      break;
  }
  return root * tension * std::sqrt(secant(size / dimensions.width));
}

Tips Geometry::part_through(Tips lengths, Stress stress) const {
  const Ellipse e(lengths, dimensions.thickness);
  double common = pi * e.a / (1 + 1.464 * std::pow(e.x, 1.65));
  if (shape == Shape::surface) common *= secant(e.c * std::sqrt(e.v) / dimensions.width);
  const Tips factors = shape == Shape::surface  ? surface_factors(e)
                       : shape == Shape::corner ? corner_factors(e, dimensions)
                                                : hole_corner_factors(e, dimensions);
  const Tips h = stress.bending == 0 ? Tips{} : bending_factors(e, shape == Shape::surface ? 0.55 : 0.64);
  // f_phi is 1 at the end of the short axis and sqrt(x) at the end of the long one.
  return {(stress.tension + h.depth * stress.bending) * factors.depth * std::sqrt(common * (e.is_deep ? e.x : 1)),
          (stress.tension + h.surface * stress.bending) * factors.surface * std::sqrt(common * (e.is_deep ? 1 : e.x))};
}

double Geometry::ligament_end() const {
  const bool from_edge = shape == Shape::edge_through || shape == Shape::corner || shape == Shape::table;
  return from_edge ? dimensions.width : dimensions.width / 2 - dimensions.radius;
}

double Geometry::largest_valid_size(bool is_through) const {
  if (shape == Shape::table) return beta->x.back();
  const double end = ligament_end();
  if (std::isinf(end)) return end;
  constexpr double through_share = 0.8, part_through_share = 0.5;  // Of the width, with the hole included.
  return (is_through ? through_share : part_through_share) * (end + dimensions.radius) - dimensions.radius;
}

double Geometry::next_kink(double size) const {
  if (shape != Shape::table) return infinity;
  const auto next = std::ranges::upper_bound(beta->x, size);
  return next == beta->x.end() ? infinity : *next;
}

}  // namespace rbmo::damage
