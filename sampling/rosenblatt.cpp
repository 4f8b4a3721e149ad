#include "sampling/rosenblatt.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/principal_axes.hpp"
#include "libcore/vectors.hpp"
#include "sampling/asis.hpp"

namespace rbmo::sampling {
namespace {

/// The third axis goes through no distribution function, but gets a more even coordinate than the rest.
constexpr std::size_t main_axis_count = 3;
/// The coordinate that chooses a component comes after those of the main axes.
constexpr std::size_t choosing_coordinate = main_axis_count;

/// One normal of a mixture on a line.
struct LineNormal {
  double weight, mean, sd;
};

/// The quantile of a mixture whose weights sum to 1, by Halley's method within a bracket.
double mixture_quantile(std::span<const LineNormal> mixture, double probability) {
  constexpr int most_steps = 80;
  constexpr double last_residual = 2e-3;  // Of the normal score. The step after it leaves about its cube.
  constexpr double least_weight = 1e-12;  // A component with less would never be drawn.
  // The upper half is mirrored, so that both tails keep their digits.
  const double side = probability > 0.5 ? -1 : 1, score = normal_quantile(std::min(probability, 1 - probability));
  double low = infinity, high = -infinity, mean = 0, square = 0;
  for (const LineNormal& part : mixture) {
    if (part.weight < least_weight) continue;
    low = std::min(low, side * part.mean + part.sd * score);
    high = std::max(high, side * part.mean + part.sd * score);
    mean += part.weight * side * part.mean;
    square += part.weight * (part.mean * part.mean + part.sd * part.sd);
  }
  double x = std::clamp(mean + std::sqrt(std::max(square - mean * mean, 0.0)) * score, low, high);
  for (int step = 0; step < most_steps && low < high; ++step) {
    double below = 0, density = 0, slope = 0;  // The last two lack the factor 1 / sqrt(2 pi).
    for (const LineNormal& part : mixture) {
      if (part.weight < least_weight) continue;
      const double inverse_sd = 1 / part.sd, z = (x - side * part.mean) * inverse_sd;
      const double own = part.weight * inverse_sd * std::exp(-z * z / 2);
      below += part.weight * normal_cdf(z);
      density += own;
      slope -= own * z * inverse_sd;
    }
    // The equation is solved in the normal score of x, which is nearly straight.
    const double reached = normal_quantile(below), residual = reached - score;
    const double first = density * std::exp(reached * reached / 2), newton = residual / first;
    const double bend = newton * (slope / density + reached * first) / 2;
    const double next = x - newton / (1 - std::clamp(bend, -0.5, 0.5));
    (residual > 0 ? high : low) = x;
    const bool is_inside = next >= low && next <= high;
    x = is_inside ? next : (low + high) / 2;
    if (is_inside && std::abs(residual) < last_residual && std::abs(bend) < last_residual) break;
  }
  return side * x;
}

void remove_along(Point& vector, const Point& axis) { add_scaled(vector, -dot(vector, axis), axis); }

/// The orthonormal axes along which the mixture is shifted or stretched most.
std::vector<Point> main_axes_of(const Proposal& proposal) {
  constexpr double strata_distance = 3;  // Strata stand for a shift of about this much.
  constexpr double slight = 1e-3;        // The inputs' own axes get this weight, which settles any tie.
  const std::size_t dimension = proposal.dimension(), count = std::min(dimension, main_axis_count);
  std::vector<Point> rows, axes;
  for (const auto& [share, shape] : proposal.components()) {
    if (const auto* strata = std::get_if<Strata>(&shape)) {
      rows.push_back(scaled(strata->direction, strata_distance * std::sqrt(share)));
      continue;
    }
    const auto& gaussian = std::get<Gaussian>(shape);
    rows.push_back(scaled(gaussian.mean, std::sqrt(share)));
    for (std::size_t k = 0; k < gaussian.axes.size(); ++k)
      rows.push_back(scaled(gaussian.axes[k], std::sqrt(share * std::abs(gaussian.sds[k] * gaussian.sds[k] - 1))));
  }
  for (std::size_t i = 0; i < count; ++i) rows.emplace_back(dimension)[i] = slight / static_cast<double>(1 + i);
  while (axes.size() < count) {
    Point axis = main_axis(rows);
    for (const Point& earlier : axes) remove_along(axis, earlier);
    axes.push_back(unit(axis));
    for (Point& row : rows) remove_along(row, axes.back());
  }
  return axes;
}

void reflect(Point& vector, const Point& normal) { add_scaled(vector, -2 * dot(vector, normal), normal); }

/// Householder's QR decomposition. It leaves the columns of R, and returns the reflections whose product is Q.
std::vector<Point> triangulate(std::vector<Point>& columns) {
  std::vector<Point> reflections;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    Point normal = columns[k];
    std::fill_n(normal.begin(), k, 0.0);
    normal[k] += std::copysign(norm(normal), normal[k]);
    reflections.push_back(unit(normal));
    for (Point& column : columns) reflect(column, reflections.back());
  }
  return reflections;
}

Point rotated(Point z, const std::vector<Point>& reflections) {
  for (std::size_t k = reflections.size(); k-- > 0;) reflect(z, reflections[k]);
  return z;
}

}  // namespace

RosenblattMap::RosenblattMap(const Proposal& proposal) : proposal_(proposal), axes_(main_axes_of(proposal)) {
  if (proposal.dimension() == 0) return;
  for (const Component& component : proposal.components()) {
    std::vector<Point> columns = axes_;
    if (const auto* strata = std::get_if<Strata>(&component.shape)) {
      columns[0] = strata->direction;
      strata_.push_back({&component, triangulate(columns)});
      continue;
    }
    const auto& gaussian = std::get<Gaussian>(component.shape);
    for (Point& column : columns) gaussian.stretch(column);
    Frame& frame = normals_.emplace_back(Frame{&component, triangulate(columns)});
    for (std::size_t k = 0; k < std::min(axes_.size(), frame.mean.size()); ++k) {
      frame.mean[k] = dot(gaussian.mean, axes_[k]);
      frame.sd[k] = columns[k][k];
    }
    if (axes_.size() > 1) frame.slope = columns[1][0];
    normal_share_ += component.share;
  }
}

Point RosenblattMap::point(std::span<const double> uniforms) const {
  const std::size_t dimension = proposal_.dimension();
  Point z(dimension);
  if (dimension == 0) return z;
  for (std::size_t k = 2; k < dimension; ++k) z[k] = normal_quantile(uniforms[k < choosing_coordinate ? k : k + 1]);
  double first = uniforms[0];
  if (strata_.empty() || first < normal_share_)
    return point_of_normals(strata_.empty() ? first : first / normal_share_, uniforms, std::move(z));

  first -= normal_share_;
  const Frame& frame = strata_[choose(strata_, [](const Frame& each) { return each.component->share; }, first)];
  if (dimension > 1) z[1] = normal_quantile(uniforms[1]);
  Point u = rotated(std::move(z), frame.reflections);
  std::get<Strata>(frame.component->shape).place(first, u);
  return u;
}

Point RosenblattMap::point_of_normals(double first, std::span<const double> uniforms, Point z) const {
  thread_local std::vector<LineNormal> line;
  line.clear();
  for (const Frame& frame : normals_)
    line.push_back({frame.component->share / normal_share_, frame.mean[0], std::abs(frame.sd[0])});
  // Gives each component its probability, given that a point lies at x.
  const auto condition_on = [&](double x) {
    double nearest = infinity, total = 0;
    const auto squared_score = [&](const LineNormal& part) { return std::pow((x - part.mean) / part.sd, 2); };
    for (const LineNormal& part : line) nearest = std::min(nearest, part.weight > 0 ? squared_score(part) : infinity);
    for (LineNormal& part : line)
      total += part.weight *= std::exp(std::min(nearest - squared_score(part), 0.0) / 2) / part.sd;
    for (LineNormal& part : line) part.weight /= total;
  };
  const double along = mixture_quantile(line, first);
  if (z.size() == 1) return scaled(axes_[0], along);

  condition_on(along);
  const auto first_score = [&](const Frame& frame) { return (along - frame.mean[0]) / frame.sd[0]; };
  for (std::size_t c = 0; c < line.size(); ++c) {
    line[c].mean = normals_[c].mean[1] + normals_[c].slope * first_score(normals_[c]);
    line[c].sd = std::abs(normals_[c].sd[1]);
  }
  const double across = mixture_quantile(line, uniforms[1]);
  if (z.size() == 2) return moved(scaled(axes_[0], along), across, axes_[1]);

  condition_on(across);
  double choice = uniforms[choosing_coordinate];
  const std::size_t chosen = choose(line, [](const LineNormal& part) { return part.weight; }, choice);
  const Frame& frame = normals_[chosen];
  z[0] = first_score(frame);
  z[1] = (across - line[chosen].mean) / frame.sd[1];
  Point u = rotated(std::move(z), frame.reflections);
  std::get<Gaussian>(frame.component->shape).place(u);
  return u;
}

Point RosenblattMap::point(const ScrambledSobol& sequence, std::size_t index) const {
  thread_local std::vector<double> cube;
  cube.resize(uniforms());
  sequence.point(index, cube);
  return point(cube);
}

std::vector<Point> even_points(const Proposal& proposal, std::size_t count, RandomStream random) {
  const RosenblattMap map(proposal);
  const ScrambledSobol sequence(map.uniforms(), random);
  std::vector<Point> points(count);
  parallel_for(count, [&](std::size_t i) {
    const std::size_t batch = i % batch_count;  // It takes a run of the sequence. The first ones may have one more point.
    points[i] = map.point(sequence, batch * (count / batch_count) + std::min(batch, count % batch_count) + i / batch_count);
  });
  return points;
}

}  // namespace rbmo::sampling
