#include "sampling/rosenblatt.hpp"

#include <algorithm>
#include <cmath>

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
  first_axis_.reset(normals_.size());
  for (std::size_t c = 0; c < normals_.size(); ++c)
    first_axis_.set(c, normals_[c].component->share / normal_share_, normals_[c].mean[0], std::abs(normals_[c].sd[0]));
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
  const Frame& frame = strata_[choose(
      strata_, [](const Frame& each) { return each.component->share; }, first)];
  if (dimension > 1) z[1] = normal_quantile(uniforms[1]);
  Point u = rotated(std::move(z), frame.reflections);
  std::get<Strata>(frame.component->shape).place(first, u);
  return u;
}

Point RosenblattMap::point_of_normals(double first, std::span<const double> uniforms, Point z) const {
  thread_local LineMixture line;
  line = first_axis_;
  const double along = line.quantile(first);
  if (z.size() == 1) return scaled(axes_[0], along);

  line.condition_on(along);
  const auto first_score = [&](const Frame& frame) { return (along - frame.mean[0]) / frame.sd[0]; };
  for (std::size_t c = 0; c < normals_.size(); ++c) {
    const Frame& frame = normals_[c];
    line.set(c, line.weight(c), frame.mean[1] + frame.slope * first_score(frame), std::abs(frame.sd[1]));
  }
  const double across = line.quantile(uniforms[1]);
  if (z.size() == 2) return moved(scaled(axes_[0], along), across, axes_[1]);

  line.condition_on(across);
  double choice = uniforms[choosing_coordinate];
  const std::size_t chosen = choose(
      normals_, [&](const Frame& frame) { return line.weight(static_cast<std::size_t>(&frame - normals_.data())); },
      choice);
  const Frame& frame = normals_[chosen];
  z[0] = first_score(frame);
  z[1] = (across - line.mean(chosen)) / frame.sd[1];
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
    const std::size_t batch =
        i % batch_count;  // It takes a run of the sequence. The first ones may have one more point.
    points[i] =
        map.point(sequence, batch * (count / batch_count) + std::min(batch, count % batch_count) + i / batch_count);
  });
  return points;
}

}  // namespace rbmo::sampling
