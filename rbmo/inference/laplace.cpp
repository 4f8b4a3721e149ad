#include "rbmo/inference/laplace.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/inference/moments.hpp"

namespace rbmo::inference {
namespace {

Point along(Point u, const std::vector<Point>& axes, std::span<const double> steps) {
  for (std::size_t k = 0; k < axes.size(); ++k) add_scaled(u, steps[k], axes[k]);
  return u;
}

/// The first and second derivatives of a function along some axes.
struct Derivatives {
  Point gradient;
  Matrix hessian;
};

/// Central differences around u, where f has this value.
Derivatives differentiate(const std::function<double(std::span<const double>)>& f, const Point& u, double value,
                          const std::vector<Point>& axes, double step) {
  const std::size_t size = axes.size();
  Derivatives result{Point(size), zero_matrix(size, size)};
  Matrix& hessian = result.hessian;
  parallel_for(size * size, [&](std::size_t index) {
    const std::size_t i = index / size, j = index % size;
    if (j > i) return;
    Point steps(size);
    steps[i] = steps[j] = step;
    const double up = f(along(u, axes, steps));
    steps[i] = steps[j] = -step;
    const double down = f(along(u, axes, steps));
    row_of(hessian, i)[j] = (up + down - 2 * value) / (step * step);
    if (i == j) result.gradient[i] = (up - down) / (2 * step);
  });
  for (Eigen::Index i = 0; i < hessian.rows(); ++i) {
    for (Eigen::Index j = 0; j < i; ++j)
      hessian(j, i) = hessian(i, j) = (hessian(i, j) - hessian(i, i) - hessian(j, j)) / 2;
  }
  return result;
}

struct MapIterate {
  Point u;
  std::vector<double> residuals;
  double other_terms = 0;
  double objective = infinity;  // -ln(posterior density), up to a constant.
};

MapIterate iterate_at(const TargetDensity& target, Point u) {
  MapIterate iterate{std::move(u)};
  if (target.residuals) iterate.residuals = target.residuals(iterate.u);
  iterate.other_terms = target.other_terms(iterate.u);
  iterate.objective = (dot(iterate.u, iterate.u) + dot(iterate.residuals, iterate.residuals)) / 2 - iterate.other_terms;
  return iterate;
}

/// A trial step may land where no part ever is. If the model has no answer there, the step was too long.
MapIterate trial_at(const TargetDensity& target, const Point& u) {
  constexpr double plausible_radius = 5;  // In prior sds. Real parts lie within it, so there the error is the model's.
  try {
    return iterate_at(target, u);
  } catch (const ModelError&) {
    if (dot(u, u) < plausible_radius * plausible_radius) throw;
    return {u};
  }
}

/// It keeps axes in which the Hessian is the identity, so all its steps are in posterior standard deviations.
class GaussNewton {
 public:
  GaussNewton(const TargetDensity& target, Point start, std::vector<Point> axes, const MapOptions& options)
      : target_(target), options_(options), current_(iterate_at(target, std::move(start))), axes_(std::move(axes)) {}

  MapEstimate run() {
    double distance = infinity;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      linearise();
      distance = norm(step_);
      if (distance < options_.tolerance || !line_search()) break;
    }
    if (distance >= options_.tolerance) step_.assign(step_.size(), 0);
    MapEstimate estimate{.mode = along(current_.u, axes_, step_),
                         .residuals = current_.residuals,
                         .gradients = gradients_,
                         .converged = distance < converged_distance};
    for (std::size_t i = 0; i < gradients_.size(); ++i) estimate.residuals[i] += dot(gradients_[i], step_);
    if (options_.full_curvature && target_.residuals) {
      const auto objective = [&](std::span<const double> u) {
        return iterate_at(target_, Point(u.begin(), u.end())).objective;
      };
      const Eigenpairs pairs =
          eigenpairs(differentiate(objective, current_.u, current_.objective, axes_, hessian_step).hessian);
      if (pairs.values.back() > least_full_curvature) whiten(pairs);
    }
    estimate.axes = axes_;
    return estimate;
  }

 private:
  static constexpr int most_iterations = 100;  // It only bounds the cost of a search that does not converge.
  /// A search that stalls this near to the mode, as it does on a noisy model, has still located the posterior.
  static constexpr double converged_distance = 0.3;
  static constexpr double gradient_step = 0.01;  // Wide enough for a solver that prints six digits.
  static constexpr double hessian_step = 0.1;    // Second differences magnify noise more, so their step is wider.
  /// A full Hessian that is flatter than this, beside Gauss and Newton's, describes a ridge or a saddle and is not
  /// used.
  static constexpr double least_full_curvature = 0.1;
  static constexpr double least_curvature = 0.01;  // It lets an axis grow at most tenfold in one iteration.
  /// A step is at most this many prior sds longer than the way to the origin, which keeps it where the model has
  /// answers.
  static constexpr double trust_radius = 3;
  static constexpr int most_backtracks = 12;  // Each cuts the step to a third, so the last is a few millionths of it.

  /// Turns and scales the axes so that this Hessian becomes the identity.
  void whiten(const Eigenpairs& hessian) {
    std::vector<Point> turn = hessian.vectors, axes;
    for (std::size_t k = 0; k < turn.size(); ++k) {
      for (double& element : turn[k]) element /= std::sqrt(std::max(std::abs(hessian.values[k]), least_curvature));
      axes.push_back(along(Point(turn.size()), axes_, turn[k]));
    }
    axes_ = std::move(axes);
    const auto turned = [&](const Point& gradient) {
      Point result;
      for (const Point& direction : turn) result.push_back(dot(direction, gradient));
      return result;
    };
    for (Point& gradient : gradients_) gradient = turned(gradient);
    step_ = turned(step_);
  }

  void linearise() {
    const std::size_t size = axes_.size();
    gradients_.assign(current_.residuals.size(), Point(size));
    parallel_for(target_.residuals ? size : 0, [&](std::size_t k) {
      const std::vector<double> there = target_.residuals(moved(current_.u, gradient_step, axes_[k]));
      for (std::size_t i = 0; i < there.size(); ++i)
        gradients_[i][k] = (there[i] - current_.residuals[i]) / gradient_step;
    });
    Derivatives others{Point(size), zero_matrix(size, size)};
    if (target_.fleet_log_likelihood || !target_.multipliers.empty()) {
      const auto terms = [&](std::span<const double> u) { return target_.other_terms(u); };
      others = differentiate(terms, current_.u, current_.other_terms, axes_, options_.difference_step);
    }
    Matrix hessian = zero_matrix(size, size);
    step_ = others.gradient;
    for (std::size_t k = 0; k < size; ++k) {
      step_[k] -= dot(axes_[k], current_.u);
      for (std::size_t j = 0; j < size; ++j)
        row_of(hessian, k)[j] = dot(axes_[k], axes_[j]) - row_of(others.hessian, k)[j];
    }
    for (std::size_t i = 0; i < gradients_.size(); ++i) {
      add_scaled(step_, -current_.residuals[i], gradients_[i]);
      add_outer(hessian, 1, gradients_[i]);
    }
    whiten(eigenpairs(hessian));
  }

  /// Backtracks along Newton's step until the objective falls. False if it never does.
  bool line_search() {
    const Point whole = along(Point(axes_.size()), axes_, step_);
    double share = std::min(1.0, (trust_radius + norm(current_.u)) / norm(whole));
    for (int attempt = 0; attempt < most_backtracks; ++attempt, share /= 3) {
      const Point u = moved(current_.u, share, whole);
      MapIterate trial = trial_at(target_, u);
      if (!(trial.objective < current_.objective) && !trial.residuals.empty()) {
        // A straight step leaves a curved valley. This second-order correction leads back to its floor.
        Point correction(axes_.size());
        for (std::size_t i = 0; i < gradients_.size(); ++i) {
          add_scaled(correction, current_.residuals[i] + share * dot(gradients_[i], step_) - trial.residuals[i],
                     gradients_[i]);
        }
        const Point move = along(Point(axes_.size()), axes_, correction);
        if (dot(move, move) < share * share * dot(whole, whole)) trial = trial_at(target_, along(u, axes_, correction));
      }
      if (trial.objective < current_.objective) {
        current_ = std::move(trial);
        return true;
      }
    }
    return false;
  }

  const TargetDensity& target_;
  MapOptions options_;
  MapIterate current_;
  std::vector<Point> axes_, gradients_;
  Point step_;  // Newton's, along the axes.
};

}  // namespace

Point MapEstimate::at(std::span<const double> v) const {
  Point u = along(mode, axes, v);
  u.insert(u.end(), v.begin() + static_cast<std::ptrdiff_t>(axes.size()), v.end());
  return u;
}

MapEstimate find_map(const TargetDensity& target, Point start, std::vector<Point> axes, const MapOptions& options) {
  if (axes.empty()) axes = coordinate_axes(target.dimension);
  return GaussNewton(target, std::move(start), std::move(axes), options).run();
}

}  // namespace rbmo::inference
