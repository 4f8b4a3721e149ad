#include "rbmo/calibration/growth_regression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::calibration {
namespace {

/// Whether a variable is fitted as lognormal: a distribution that is positive and skewed, or a constant as small as a
/// growth law's coefficient.
bool is_logarithmic(const Distribution& prior, double median) {
  constexpr double small_constant = 1e-3;
  constexpr double lowest_score = -8;  // In sds. A distribution that is positive there is so for every draw.
  constexpr double least_skew = 1e-3;  // Of the range of one sd on each side. Less is rounding or a remote bound.
  if (prior.is_constant()) return median > 0 && median < small_constant;
  const double low = prior.from_normal(-1), high = prior.from_normal(1);
  return prior.from_normal(lowest_score) > 0 && high + low - 2 * median > least_skew * (high - low);
}

/// A step that changes the life moderately. It serves only until the pooled fit has scaled the axes.
double first_scale(const Distribution& prior, double median, bool logarithmic) {
  constexpr double of_logarithm = 0.1, share_of_constant = 0.01, least_constant = 1e-3;
  if (logarithmic) return of_logarithm;
  if (prior.is_constant()) return share_of_constant * std::max(std::abs(median), least_constant);
  return (prior.from_normal(1) - prior.from_normal(-1)) / 2;
}

}  // namespace

GrowthRegression::GrowthRegression(const inference::UpdatingProblem& problem, const std::vector<std::size_t>& fit)
    : problem_(problem), medians_(problem.inputs.medians()), axes_(zero_matrix(fit.size(), fit.size())) {
  for (std::size_t k = 0; k < fit.size(); ++k) {
    const Distribution prior = problem.inputs.inputs()[fit[k]].distribution.at(medians_);
    const double median = medians_[fit[k]];
    const bool logarithmic = is_logarithmic(prior, median);
    variables_.push_back({fit[k], logarithmic});
    origin_.push_back(logarithmic ? std::log(median) : median);
    row_of(axes_, k)[k] = first_scale(prior, median, logarithmic);
  }
}

Point GrowthRegression::on_normal_scale(std::span<const double> coordinates) const {
  Point point = origin_;
  for (std::size_t k = 0; k < point.size(); ++k) add_scaled(point, coordinates[k], row_of(axes_, k));
  return point;
}

Matrix GrowthRegression::covariance(const Matrix& of_coordinates) const {
  // Each principal variance is at least this share of the largest, and above 0, so that no correlation is quite 1.
  constexpr double least_share = 1e-4, least_variance = 1e-8;
  const Eigenpairs pairs = eigenpairs(of_coordinates);
  Matrix sum = zero_matrix(origin_.size(), origin_.size());
  for (std::size_t k = 0; k < origin_.size(); ++k) {
    const Point axis = moved(on_normal_scale(pairs.vectors[k]), -1, origin_);
    add_outer(sum, std::max({pairs.values[k], least_share * pairs.values[0], least_variance}), axis);
  }
  return sum;
}

Point GrowthRegression::values(std::span<const double> coordinates) const {
  Point point = on_normal_scale(coordinates);
  for (std::size_t k = 0; k < point.size(); ++k) point[k] = variables_[k].logarithmic ? std::exp(point[k]) : point[k];
  return point;
}

std::unique_ptr<damage::Growth> GrowthRegression::grow(std::span<const double> coordinates) const {
  std::vector<double> inputs = medians_;
  const Point fitted = values(coordinates);
  for (std::size_t k = 0; k < fitted.size(); ++k) inputs[variables_[k].input] = fitted[k];
  return problem_.grow(inputs);
}

std::vector<double> GrowthRegression::residuals(const Passages& passages, std::span<const double> coordinates) const {
  const auto growth = grow(coordinates);
  std::vector<double> all;
  double time = 0, age = 0;
  for (std::size_t i = 0; i < passages.sizes.size(); ++i) {
    const double next = age_at_size(*growth, passages.sizes[i]);
    if (!(next > age) || std::isinf(next)) {
      throw ModelError(
          fmt::format("the model does not grow to the size {:.4g} as the curves do: it starts above it, "
                      "stops or fails before. Check its initial and critical sizes, and the study's "
                      "medians, where the fit starts.",
                      passages.sizes[i]));
    }
    all.push_back(std::log((passages.times[i] - time) / (next - age)));
    time = passages.times[i];
    age = next;
  }
  if (passages.initial_size) all.push_back(std::log(*passages.initial_size / std::max(growth->size(0), 1e-30)));
  return all;
}

std::vector<LinearObservation> GrowthRegression::linearise(const Passages& passages, const Point& coordinates) const {
  constexpr double step = 1e-3;  // It changes the times by 0.1%, well above the error of the model's integration.
  const std::vector<double> here = residuals(passages, coordinates);
  std::vector<LinearObservation> all(here.size());
  for (std::size_t k = 0; k < coordinates.size(); ++k) {
    Point beside = coordinates;
    beside[k] += step;
    const std::vector<double> there = residuals(passages, beside);
    for (std::size_t i = 0; i < all.size(); ++i) all[i].slopes.push_back((here[i] - there[i]) / step);
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    all[i].value = here[i] + dot(all[i].slopes, coordinates);
    if (i < passages.bands.size()) all[i].band = passages.bands[i];
  }
  return all;
}

void GrowthRegression::fit_pooled(const std::vector<Passages>& specimens) {
  // It only bounds the cost, since the mixed model goes on from wherever this ends.
  constexpr int most_iterations = 40;
  constexpr double squared_tolerance = 1e-4;  // A smaller step changes the times by under 1%.
  constexpr double rounding = 1e-9;           // At the minimum, the sum of squares may rise by this share.
  const std::size_t size = origin_.size();
  const Point zero(size);
  const auto squares = [&](const Point& coordinates) {
    double sum = 0;
    for (const Passages& passages : specimens) {
      const std::vector<double> all = residuals(passages, coordinates);
      sum += dot(all, all);
    }
    return sum;
  };
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    Matrix information = zero_matrix(size, size);
    Point right = zero;
    double count = 0, before = 0;
    for (const Passages& passages : specimens) {
      for (const LinearObservation& observation : linearise(passages, zero)) {
        add_outer(information, 1, observation.slopes);
        add_scaled(right, observation.value, observation.slopes);
        before += observation.value * observation.value;
        ++count;
      }
    }
    check_identified(information);
    const auto best = solve_positive(information, right);
    if (!best) throw TargetError("the curves give no fit; list fewer variables in calibration.fit");
    const Point step = backtrack(zero, *best, [&](const Point& to) { return squares(to) <= before * (1 + rounding); });
    const Eigenpairs pairs = eigenpairs(information);
    Matrix axes = zero_matrix(size, size);
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t j = 0; j < size; ++j) {
        add_scaled(row_of(axes, k), pairs.vectors[k][j] * std::sqrt(count / pairs.values[k]), row_of(axes_, j));
      }
    }
    origin_ = on_normal_scale(step);
    axes_ = std::move(axes);
    if (iteration > 0 && dot(step, step) < squared_tolerance) return;
  }
}

void GrowthRegression::check_identified(Matrix information) const {
  // Below these, a variable's effect and the least eigenvalue of the effects' correlations are within the error of the
  // differences.
  constexpr double least_effect = 1e-9, least_eigenvalue = 1e-7;
  std::vector<std::string> names;
  std::vector<double> scales;
  for (std::size_t k = 0; k < variables_.size(); ++k) {
    names.push_back(problem_.inputs.names()[variables_[k].input]);
    scales.push_back(std::sqrt(row_of(information, k)[k]));
    if (scales[k] < least_effect) {
      throw InputError(fmt::format("the curves say nothing of '{}'; leave it out of calibration.fit", names[k]));
    }
  }
  for (std::size_t k = 0; k < scales.size(); ++k) {
    for (std::size_t j = 0; j < scales.size(); ++j) row_of(information, k)[j] /= scales[k] * scales[j];
  }
  if (eigenpairs(information).values.back() < least_eigenvalue) {
    throw InputError(
        fmt::format("the curves cannot tell {} apart, as one can make up for another; list fewer in "
                    "calibration.fit",
                    list_words(names, "and")));
  }
}

Point backtrack(const Point& from, Point to, const std::function<bool(const Point&)>& is_acceptable) {
  constexpr int most_halvings = 30;  // They leave a billionth of the step.
  for (int halving = 0; halving < most_halvings; ++halving) {
    try {
      if (is_acceptable(to)) return to;
    } catch (const ModelError&) {
      // The step was too long.
    }
    for (std::size_t k = 0; k < to.size(); ++k) to[k] = (from[k] + to[k]) / 2;
  }
  return from;
}

}  // namespace rbmo::calibration
