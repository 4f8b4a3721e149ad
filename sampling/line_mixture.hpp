#pragma once

#include <cstddef>
#include <vector>

namespace rbmo::sampling {

/// A mixture of normal distributions on a line, laid out for vector loops.
class LineMixture {
 public:
  /// Leaves this many components, each with no weight.
  void reset(std::size_t count);
  /// The weights must come to sum to 1.
  void set(std::size_t component, double weight, double mean, double sd);

  [[nodiscard]] double weight(std::size_t component) const { return weights_[component]; }
  [[nodiscard]] double mean(std::size_t component) const { return means_[component]; }

  /// The value with this probability below it, which is right to a relative 1e-6 in either tail.
  [[nodiscard]] double quantile(double probability) const;
  /// Gives each component its probability, given that a draw has the value x.
  void condition_on(double x);

 private:
  std::vector<double> weights_, means_, sds_, inverse_sds_;  // Padded to whole vectors.
  std::size_t count_ = 0;
};

}  // namespace rbmo::sampling
