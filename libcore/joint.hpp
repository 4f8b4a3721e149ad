#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "libcore/distribution.hpp"

namespace rbmo {

struct Input {
  std::string name;
  DistributionSpec distribution;  // Its keys may use the inputs before it.
  bool is_parameter = false;      // Unknown but common to all parts. Parameters come first.
};

struct Correlation {
  std::size_t first;
  std::size_t second;
  double rho;  // Pearson's, of the inputs themselves.
};

/// The Cholesky factor of the scores' correlations. It is opaque, so that this header needs no matrix library.
struct CorrelationFactor;

/// The joint distribution of the inputs, by Nataf's model. A point has three forms:
///
///     u  independent standard normals, one for each input that is not a constant
///     z  correlated standard normals ("scores"), one for each input; 0 for a constant
///     x  the values of the inputs
class Joint {
 public:
  Joint() = default;
  /// Throws `KeyError` for correlations that cannot be: its key is "N.rho" for the N-th, or empty for the whole set.
  /// Where a distribution depends on parameters, its correlation is met at their medians.
  explicit Joint(std::vector<Input> inputs, std::vector<Correlation> correlations = {});

  [[nodiscard]] const std::vector<Input>& inputs() const { return inputs_; }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const std::vector<Correlation>& correlations() const { return correlations_; }
  /// For each element of u, the position of its input.
  [[nodiscard]] const std::vector<std::size_t>& random_inputs() const { return random_; }
  [[nodiscard]] std::size_t dimension() const { return random_.size(); }
  /// How many of the first elements of u belong to parameters.
  [[nodiscard]] std::size_t parameter_dimension() const;
  /// The correlation of the scores of two inputs.
  [[nodiscard]] double score_correlation(std::size_t first, std::size_t second) const;

  /// The unit vector of u along which this input's score rises.
  [[nodiscard]] std::vector<double> direction_of(std::size_t input) const;

  /// u to z
  [[nodiscard]] std::vector<double> scores(std::span<const double> u) const;
  /// z to x. Throws `ModelError` where the parameters give a distribution impossible keys.
  [[nodiscard]] std::vector<double> values_of_scores(std::span<const double> z) const;
  /// u to x
  [[nodiscard]] std::vector<double> values(std::span<const double> u) const { return values_of_scores(scores(u)); }
  /// z to u
  [[nodiscard]] std::vector<double> normals_of_scores(std::span<const double> z) const;
  /// x to u
  [[nodiscard]] std::vector<double> normals(std::span<const double> x) const;
  /// x at u = 0
  [[nodiscard]] std::vector<double> medians() const { return values(std::vector<double>(dimension())); }

 private:
  std::vector<Input> inputs_;
  std::vector<std::string> names_;
  std::vector<Correlation> correlations_, score_correlations_;
  std::vector<std::size_t> random_;
  std::shared_ptr<const CorrelationFactor> factor_;  // Null without correlations.
};

/// Draws the inputs of a joint distribution anew, but for some that are kept. The draw is conditional on those.
class Redraw {
 public:
  Redraw(const Joint& joint, const std::vector<std::size_t>& kept);

  /// How many standard normals a draw takes.
  [[nodiscard]] std::size_t dimension() const { return order_.size() - kept_; }
  /// New scores, equal to z for the kept inputs.
  [[nodiscard]] std::vector<double> scores(std::span<const double> z, std::span<const double> u) const;

 private:
  std::vector<std::size_t> order_;  // The random inputs, the kept ones first.
  std::size_t kept_ = 0;
  std::shared_ptr<const CorrelationFactor> factor_;
};

}  // namespace rbmo
