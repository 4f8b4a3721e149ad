#include "rbmo/inference/laplace.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::inference {
namespace {

constexpr double residual_step = 0.01;  // In posterior sds: wide enough for a solver that prints six digits.
constexpr int most_iterations = 100;

Point along(Point u, const Rows& axes, View steps) {
  for (std::size_t k = 0; k < axes.size(); ++k) add_scaled(u, steps[k], axes[k]);
  return u;
}

/// The slope and the curvature of a function along some axes.
struct Shape {
  Point slope;
  Rows curvature;
};

Shape differentiate(const std::function<double(View)>& f, const Point& u, double value, const Rows& axes, double step) {
  const std::size_t size = axes.size();
  Shape shape{Point(size), zero_rows(size, size)};
  Rows& curvature = shape.curvature;
  parallel_for(size * size, [&](std::size_t index) {
    const std::size_t i = index / size, j = index % size;
    if (j > i) return;
    Point steps(size);
    steps[i] = steps[j] = step;
    const double up = f(along(u, axes, steps));
    steps[i] = steps[j] = -step;
    const double down = f(along(u, axes, steps));
    curvature[i][j] = (up + down - 2 * value) / (step * step);
    if (i == j) shape.slope[i] = (up - down) / (2 * step);
  });
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      curvature[j][i] = curvature[i][j] = (curvature[i][j] - curvature[i][i] - curvature[j][j]) / 2;
    }
  }
  return shape;
}

struct Place {
  Point u;
  std::vector<double> residuals;
  double cheap = 0;
  double depth = infinity;  // -ln(posterior density)
};

Place visit(const Target& target, Point u) {
  Place place{std::move(u)};
  if (target.residuals) place.residuals = target.residuals(place.u);
  place.cheap = target.cheap_terms(place.u);
  place.depth = (dot(place.u, place.u) + dot(place.residuals, place.residuals)) / 2 - place.cheap;
  return place;
}

/// A trial step may land where no part ever is. If the model has no answer there, the step was too long.
Place try_visit(const Target& target, const Point& u) {
  try {
    return visit(target, u);
  } catch (const ModelError&) {
    if (dot(u, u) < 25) throw;
    return {u};
  }
}

class Search {
 public:
  Search(const Target& target, Point start, Rows axes, const MapOptions& options)
      : target_(target), options_(options), here_(visit(target, std::move(start))), axes_(std::move(axes)) {}

  MapEstimate run() {
    double distance = infinity;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      linearise();
      distance = norm(step_);
      if (distance < options_.tolerance || !descend()) break;
    }
    if (distance >= options_.tolerance) step_.assign(step_.size(), 0);
    MapEstimate peak{.normal = {along(here_.u, axes_, step_)},
                     .axes = axes_,
                     .residuals = here_.residuals,
                     .slopes = slopes_,
                     .converged = distance < 0.3};
    for (std::size_t i = 0; i < slopes_.size(); ++i) peak.residuals[i] += dot(slopes_[i], step_);
    if (options_.full_curvature && target_.residuals) {
      const auto depth = [&](View u) { return visit(target_, Point(u.begin(), u.end())).depth; };
      const Eigenpairs pairs = eigenpairs(differentiate(depth, here_.u, here_.depth, axes_, 0.1).curvature);
      if (pairs.values.back() > 0.1) whiten(pairs);
      peak.axes = axes_;
    }
    peak.normal.covariance = zero_rows(axes_.size(), axes_.size());
    for (const Point& axis : axes_) add_outer(peak.normal.covariance, 1, axis);
    return peak;
  }

 private:
  /// Turns and scales the axes so that this curvature becomes the identity.
  void whiten(const Eigenpairs& curvature) {
    Rows turn = curvature.vectors, axes;
    for (std::size_t k = 0; k < turn.size(); ++k) {
      for (double& element : turn[k]) element /= std::sqrt(std::max(std::abs(curvature.values[k]), 0.01));
      axes.push_back(along(Point(turn.size()), axes_, turn[k]));
    }
    axes_ = std::move(axes);
    const auto turned = [&](const Point& slope) {
      Point result;
      for (const Point& row : turn) result.push_back(dot(row, slope));
      return result;
    };
    for (Point& slope : slopes_) slope = turned(slope);
    step_ = turned(step_);
  }

  void linearise() {
    const std::size_t size = axes_.size();
    slopes_ = zero_rows(here_.residuals.size(), size);
    parallel_for(target_.residuals ? size : 0, [&](std::size_t k) {
      Point u = here_.u;
      add_scaled(u, residual_step, axes_[k]);
      const std::vector<double> there = target_.residuals(u);
      for (std::size_t i = 0; i < there.size(); ++i) slopes_[i][k] = (there[i] - here_.residuals[i]) / residual_step;
    });
    Shape cheap{Point(size), zero_rows(size, size)};
    if (target_.smooth || !target_.tilt.empty()) {
      const auto terms = [&](View u) { return target_.cheap_terms(u); };
      cheap = differentiate(terms, here_.u, here_.cheap, axes_, options_.cheap_step);
    }
    Rows curvature = zero_rows(size, size);
    step_ = cheap.slope;
    for (std::size_t k = 0; k < size; ++k) {
      step_[k] -= dot(axes_[k], here_.u);
      for (std::size_t j = 0; j < size; ++j) curvature[k][j] = dot(axes_[k], axes_[j]) - cheap.curvature[k][j];
    }
    for (std::size_t i = 0; i < slopes_.size(); ++i) {
      add_scaled(step_, -here_.residuals[i], slopes_[i]);
      add_outer(curvature, 1, slopes_[i]);
    }
    whiten(eigenpairs(curvature));
  }

  bool descend() {
    const Point whole = along(Point(axes_.size()), axes_, step_);
    double share = std::min(1.0, (3 + norm(here_.u)) / norm(whole));
    for (int attempt = 0; attempt < 12; ++attempt, share /= 3) {
      Point u = here_.u;
      add_scaled(u, share, whole);
      Place trial = try_visit(target_, u);
      if (!(trial.depth < here_.depth) && !trial.residuals.empty()) {
        // A straight step leaves a curved valley. This one leads back to its floor.
        Point back(axes_.size());
        for (std::size_t i = 0; i < slopes_.size(); ++i) {
          add_scaled(back, here_.residuals[i] + share * dot(slopes_[i], step_) - trial.residuals[i], slopes_[i]);
        }
        const Point move = along(Point(axes_.size()), axes_, back);
        if (dot(move, move) < share * share * dot(whole, whole)) trial = try_visit(target_, along(u, axes_, back));
      }
      if (trial.depth < here_.depth) {
        here_ = std::move(trial);
        return true;
      }
    }
    return false;
  }

  const Target& target_;
  MapOptions options_;
  Place here_;
  Rows axes_, slopes_;
  Point step_;  // Newton's, along the axes.
};

}  // namespace

Point MapEstimate::at(View v) const {
  Point u = along(normal.mean, axes, v);
  u.insert(u.end(), v.begin() + static_cast<std::ptrdiff_t>(axes.size()), v.end());
  return u;
}

MapEstimate find_map(const Target& target, Point start, Rows axes, const MapOptions& options) {
  if (axes.empty()) axes = identity_rows(target.dimension);
  return Search(target, std::move(start), std::move(axes), options).run();
}

Rows principal_axes(const Rows& covariance) {
  Eigenpairs pairs = eigenpairs(covariance);
  for (std::size_t k = 0; k < covariance.size(); ++k) {
    for (double& element : pairs.vectors[k]) element *= std::sqrt(std::max(pairs.values[k], 1e-22));
  }
  return pairs.vectors;
}

}  // namespace rbmo::inference
