#include "libcore/joint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "libcore/error.hpp"
#include "libcore/matrix.hpp"
#include "libcore/roots.hpp"
#include "libcore/text.hpp"
#include "libcore/vectors.hpp"

namespace rbmo {

struct CorrelationFactor {
  Matrix lower;
};

namespace {

using Series = std::array<double, 80>;

/// The variable, standardised, as a series in the orthonormal Hermite polynomials of its score, from the first degree.
Series hermite_series(const Distribution& distribution) {
  // A mixture's quantile leaps from part to part, which takes a finer rule.
  const int steps = distribution.part_count() > 0 ? 6000 : 120;
  const double step = distribution.part_count() > 0 ? 0.002 : 0.1, median = distribution.from_normal(0);
  Series series{};
  for (int i = -steps; i <= steps; ++i) {
    const double u = i * step, term = (distribution.from_normal(u) - median) * std::exp(normal_log_pdf(u));
    double before = 1, polynomial = u, degree = 1;
    for (double& coefficient : series) {
      coefficient += term * polynomial;
      before = std::exchange(polynomial, (u * polynomial - std::sqrt(degree) * before) / std::sqrt(degree + 1));
      ++degree;
    }
  }
  double length = 0;
  for (const double coefficient : series) length = std::hypot(length, coefficient);
  // The series of a leap converges slowly, so its own length would be too short.
  if (distribution.part_count() > 0) length = distribution.sd() / step;
  for (double& coefficient : series) coefficient /= length;
  return series;
}

/// Pearson's correlation of two variables whose scores have the correlation r, by Mehler's formula.
double pearson(const Series& a, const Series& b, double r) {
  double sum = 0;
  for (std::size_t k = a.size(); k-- > 0;) sum = (sum + a[k] * b[k]) * r;
  return sum;
}

double nataf(const Distribution& first, const Distribution& second, double rho, const std::string& key) {
  if (first.tail_index() <= 2 || second.tail_index() <= 2) {
    throw KeyError(key, "has no meaning, since one of the two variables has an infinite variance");
  }
  const Series a = hermite_series(first), b = hermite_series(second);
  const double least = pearson(a, b, -1), most = pearson(a, b, 1);
  if (!(rho > least && rho < most && std::abs(rho) < 1)) {
    throw KeyError(
        key, fmt::format("is {}, but for these two distributions it must lie strictly between {:.4g} and {:.4g}", rho,
                         least, most));
  }
  return rho == 0 ? 0 : find_root([&](double r) { return pearson(a, b, r) - rho; }, -1, 1);
}

/// The factor of the scores' correlations, with the inputs in this order. Null if there are no correlations.
std::shared_ptr<const CorrelationFactor> factorise(const Joint& joint, const std::vector<std::size_t>& order) {
  constexpr double least_pivot = 1e-7;  // Its square is near the rounding error of a matrix that is in truth singular.
  if (joint.correlations().empty()) return {};
  Matrix correlations = zero_matrix(order.size(), order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) row_of(correlations, i)[j] = joint.score_correlation(order[i], order[j]);
  }
  std::optional<Matrix> lower = cholesky(correlations);
  if (!lower || !(lower->diagonal().array() > least_pivot).all()) {
    throw KeyError("", "contradict each other: the matrix of their rho values is not positive definite");
  }
  return std::make_shared<const CorrelationFactor>(CorrelationFactor{std::move(*lower)});
}

/// Turns the first `count` scores into independent normals, in place.
void decorrelate(const CorrelationFactor* factor, std::span<double> u, std::size_t count) {
  if (factor == nullptr) return;
  for (std::size_t i = 0; i < count; ++i) {
    const std::span<const double> row = row_of(factor->lower, i);
    u[i] = (u[i] - dot(row.first(i), u)) / row[i];
  }
}

double correlate(const CorrelationFactor* factor, std::span<const double> u, std::size_t row) {
  return factor == nullptr ? u[row] : dot(row_of(factor->lower, row).first(row + 1), u);
}

}  // namespace

Joint::Joint(std::vector<Input> inputs, std::vector<Correlation> correlations)
    : inputs_(std::move(inputs)), correlations_(std::move(correlations)) {
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    names_.push_back(inputs_[i].name);
    if (!inputs_[i].distribution.is_constant()) random_.push_back(i);
  }
  const std::vector<double> x = medians();
  for (std::size_t i = 0; i < correlations_.size(); ++i) {
    const auto [first, second, rho] = correlations_[i];
    const Distribution a = inputs_[first].distribution.at(x), b = inputs_[second].distribution.at(x);
    if (a.is_constant() || b.is_constant()) continue;
    score_correlations_.push_back({first, second, nataf(a, b, rho, fmt::format("{}.rho", i))});
  }
  factor_ = factorise(*this, random_);
}

std::size_t Joint::parameter_dimension() const {
  return static_cast<std::size_t>(
      std::ranges::count_if(random_, [&](std::size_t i) { return inputs_[i].is_parameter; }));
}

double Joint::score_correlation(std::size_t first, std::size_t second) const {
  for (const Correlation& pair : score_correlations_) {
    if (std::minmax(pair.first, pair.second) == std::minmax(first, second)) return pair.rho;
  }
  return first == second ? 1 : 0;
}

std::vector<double> Joint::direction_of(std::size_t input) const {
  const auto row = static_cast<std::size_t>(std::ranges::find(random_, input) - random_.begin());
  if (factor_ && row == dimension()) throw std::out_of_range("a constant input has no direction");
  std::vector<double> direction(dimension());
  for (std::size_t j = 0; j < dimension(); ++j)
    direction[j] = factor_ ? row_of(factor_->lower, row)[j] : j == row ? 1 : 0;
  return direction;
}

std::vector<double> Joint::scores(std::span<const double> u) const {
  std::vector<double> z(inputs_.size());
  for (std::size_t i = 0; i < random_.size(); ++i) z[random_[i]] = correlate(factor_.get(), u.first(random_.size()), i);
  return z;
}

std::vector<double> Joint::values_of_scores(std::span<const double> z) const {
  std::vector<double> x(inputs_.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    try {
      x[i] = inputs_[i].distribution.from_normal(z[i], x);
    } catch (const KeyError& error) {
      throw ModelError(fmt::format("variables.{}.{}, at {}. Bound the parameter with 'low' or 'high'.", names_[i],
                                   error.what(), list_values(names_, std::span(x).first(i))));
    }
  }
  return x;
}

std::vector<double> Joint::normals_of_scores(std::span<const double> z) const {
  std::vector<double> u;
  for (const std::size_t i : random_) u.push_back(z[i]);
  decorrelate(factor_.get(), u, u.size());
  return u;
}

std::vector<double> Joint::normals(std::span<const double> x) const {
  std::vector<double> z(inputs_.size());
  for (const std::size_t i : random_) z[i] = inputs_[i].distribution.at(x).to_normal(x[i]);
  return normals_of_scores(z);
}

Redraw::Redraw(const Joint& joint, const std::vector<std::size_t>& kept) : order_(joint.random_inputs()) {
  const auto is_kept = [&](std::size_t input) { return std::ranges::count(kept, input) > 0; };
  kept_ = static_cast<std::size_t>(std::stable_partition(order_.begin(), order_.end(), is_kept) - order_.begin());
  factor_ = factorise(joint, order_);
}

std::vector<double> Redraw::scores(std::span<const double> z, std::span<const double> u) const {
  std::vector<double> all(order_.size()), result(z.begin(), z.end());
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = i < kept_ ? z[order_[i]] : u[i - kept_];
  decorrelate(factor_.get(), all, kept_);
  for (std::size_t i = kept_; i < all.size(); ++i) result[order_[i]] = correlate(factor_.get(), all, i);
  return result;
}

}  // namespace rbmo
