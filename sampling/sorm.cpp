#include "sampling/sorm.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/matrix.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::sampling {
namespace {

/// An orthonormal basis of the tangent plane, by a Householder reflection that takes the first axis to `direction`.
std::vector<Point> tangents(const Point& direction) {
  Point mirror = direction;
  mirror[0] += std::copysign(1.0, direction[0]);
  mirror = unit(mirror);
  std::vector<Point> axes;
  for (std::size_t k = 1; k < direction.size(); ++k) {
    axes.push_back(scaled(mirror, -2 * mirror[k]));
    axes.back()[k] += 1;
  }
  return axes;
}

/// The tail beyond the design point is Phi(-|beta|) times the product of (1 + factor * curvature)^(-1/2).
std::optional<double> corrected(double beta, double factor, const std::vector<double>& curvatures) {
  double log_tail = normal_log_cdf(-std::abs(beta));
  for (const double curvature : curvatures) log_tail -= std::log1p((beta < 0 ? -factor : factor) * curvature) / 2;
  if (!(log_tail <= 0)) return std::nullopt;
  return beta < 0 ? -std::expm1(log_tail) : std::exp(log_tail);
}

}  // namespace

SormResult sorm(const LimitState& state, const DesignPoint& at) {
  constexpr double step = 0.02;  // Second differences amplify the noise of g, so it is longer than FORM's.
  const auto beside = [&](double length, const Point& way) { return state.g(moved(at.design_point, length, way)); };
  const double centre = state.g(at.design_point);
  const double slope = (beside(-step, at.direction) - beside(step, at.direction)) / (2 * step);
  const std::vector<Point> axes = tangents(at.direction);
  const auto bend = [&](const Point& way) {
    return (beside(step, way) - 2 * centre + beside(-step, way)) / (step * step * slope);
  };
  Matrix hessian = zero_matrix(axes.size(), axes.size());
  parallel_for(axes.size(), [&](std::size_t i) { row_of(hessian, i)[i] = bend(axes[i]); });
  parallel_for(axes.size(), [&](std::size_t i) {  // The lower triangle is enough.
    for (std::size_t j = 0; j < i; ++j) {
      row_of(hessian, i)[j] = (bend(moved(axes[i], 1, axes[j])) - row_of(hessian, i)[i] - row_of(hessian, j)[j]) / 2;
    }
  });

  SormResult result;
  if (!std::isfinite(hessian.squaredNorm())) return result;
  result.curvatures = eigenpairs(hessian).values;
  std::ranges::reverse(result.curvatures);
  const double distance = std::abs(at.beta);
  result.pof = corrected(at.beta, std::exp(normal_log_pdf(distance) - normal_log_cdf(-distance)), result.curvatures);
  result.breitung = corrected(at.beta, distance, result.curvatures);
  return result;
}

}  // namespace rbmo::sampling
