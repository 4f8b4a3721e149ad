#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "libcore/distribution_families.hpp"

namespace rbmo::python {

/// A continuous distribution of another library, as a table that is quick to use from any thread.
///
/// The table holds y(u), where u is the normal score and y is the value on a scale that has no bounds, such as
/// ln(x - lower bound). That curve is smooth far into both tails, so monotone cubic Hermite interpolation follows it
/// closely. Past the scores at which the other library is still accurate, it goes on as a straight line.
class TabulatedFamily : public Family {
 public:
  /// For each probability of the lower or the upper tail: its quantile x, the logarithm of the tail's probability as
  /// it is computed back from x, and the logarithm of the density at x. NaN stands for no answer.
  using Quantiles =
      std::function<std::vector<std::array<double, 3>>(bool upper, const std::vector<double>& probabilities)>;

  /// The bounds are those of the support, and may be infinite. `quantiles` is not kept.
  /// Throws `InputError`, whose message continues a sentence about the distribution.
  TabulatedFamily(const Quantiles& quantiles, double lower_bound, double upper_bound);

  [[nodiscard]] double log_pdf(double x) const override;
  [[nodiscard]] double log_cdf(double x) const override { return normal_log_cdf(score_of(x)); }
  [[nodiscard]] double log_survival(double x) const override { return normal_log_cdf(-score_of(x)); }
  [[nodiscard]] double from_log_cdf(double log_p) const override { return from_normal(normal_quantile_of_log(log_p)); }
  [[nodiscard]] double from_log_survival(double log_q) const override {
    return from_normal(-normal_quantile_of_log(log_q));
  }
  [[nodiscard]] double from_normal(double u) const override;
  [[nodiscard]] double tail_index() const override { return tail_index_; }

  /// The larger of the probabilities of the two tails past the table. A tail that has reached its bound counts as 0.
  [[nodiscard]] double extrapolated_probability() const;
  /// It changes when the distribution does.
  [[nodiscard]] std::string fingerprint() const;

 private:
  struct Node {
    double u = 0, y = 0, slope = 0;
    double error = 0;  // In u, of the other library's round trip from the probability to the value and back.

    [[nodiscard]] bool is_accurate() const;
  };

  [[nodiscard]] double to_unbounded(double x) const;
  [[nodiscard]] double from_unbounded(double y) const;
  /// ln(dy/dx)
  [[nodiscard]] double log_jacobian(double x) const;

  /// The scores must all be on one side of 0.
  [[nodiscard]] std::vector<Node> nodes_at(const Quantiles& quantiles, const std::vector<double>& scores) const;
  /// From the median outward, with `direction` 1 or -1.
  [[nodiscard]] std::vector<Node> half_table(const Quantiles& quantiles, double direction) const;
  void refine(const Quantiles& quantiles, std::vector<Node>& half) const;
  [[nodiscard]] double power_of_tail(const Node& end) const;

  /// The interpolated y and its slope.
  [[nodiscard]] Node at(double u) const;
  [[nodiscard]] static Node between(const Node& first, const Node& second, double u);
  [[nodiscard]] double score_of(double x) const;

  double lower_, upper_;
  double median_ = 0, spread_ = 1;  // The spread is the interquartile range.
  double tail_index_ = infinity;
  std::vector<Node> nodes_;  // Both u and y rise.
};

}  // namespace rbmo::python
