#include "libcore/mixture.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/roots.hpp"

namespace rbmo {
namespace {

/// Three weights of 0.333 are meant to sum to 1, and are scaled to do so.
constexpr double weight_rounding = 1.5e-3;
/// The root finder needs finite values, of the variable and of the error in the logarithm of its probability.
constexpr double largest_quantile = 1e300, largest_log_error = 1e6;

class Mixture : public Family {
 public:
  Mixture(const std::vector<MixturePart>& parts, double total) {
    for (const MixturePart& part : parts) {
      if (part.weight > 0) parts_.emplace_back(std::log(part.weight / total), part.distribution);
    }
  }

  double log_pdf(double x) const override { return weighted_sum(&Distribution::log_pdf, x); }
  double log_cdf(double x) const override { return std::min(0.0, weighted_sum(&Distribution::log_cdf, x)); }
  double log_survival(double x) const override { return std::min(0.0, weighted_sum(&Distribution::log_survival, x)); }

  double from_log_cdf(double log_p) const override {
    return quantile(normal_quantile_of_log(log_p), [&](double x) { return log_cdf(x) - log_p; });
  }

  double from_log_survival(double log_q) const override {
    return quantile(-normal_quantile_of_log(log_q), [&](double x) { return log_q - log_survival(x); });
  }

  double tail_index() const override {
    double index = infinity;
    for (const auto& part : parts_) index = std::min(index, part.second.tail_index());
    return index;
  }

 private:
  double weighted_sum(double (Distribution::*log_of)(double) const, double x) const {
    double sum = -infinity;
    for (const auto& [log_weight, part] : parts_) sum = log_sum(sum, log_weight + (part.*log_of)(x));
    return sum;
  }

  /// The mixture's quantile lies between those of its parts. `excess` rises through 0 there.
  template <class Excess>
  double quantile(double u, const Excess& excess) const {
    double low = infinity, high = -infinity;
    for (const auto& part : parts_) {
      const double own = part.second.from_normal(u);
      low = std::min(low, own);
      high = std::max(high, own);
    }
    if (std::isinf(u)) return u < 0 ? low : high;
    // The search runs over the logarithm of a positive variable, whose parts may lie decades apart.
    const bool is_positive = low > 0;
    const auto value_at = [&](double y) { return is_positive ? low * std::exp(y - 1) : y; };
    const auto bounded = [&](double y) {
      return std::asinh(std::clamp(excess(value_at(y)), -largest_log_error, largest_log_error));
    };
    const double from = is_positive ? 1 : std::max(low, -largest_quantile);
    const double to =
        is_positive ? 1 + std::log(std::min(high, largest_quantile)) - std::log(low) : std::min(high, largest_quantile);
    if (!(from < to) || !(bounded(from) < 0)) return low;
    if (!(bounded(to) > 0)) return high;
    return value_at(find_root(bounded, from, to));
  }

  std::vector<std::pair<double, Distribution>> parts_;  // With the logarithms of their weights.
};

}  // namespace

std::shared_ptr<const Family> make_mixture(const std::vector<MixturePart>& parts) {
  if (parts.empty()) throw KeyError("parts", "is missing: give a list of distributions, each with a weight");
  double total = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const double weight = parts[i].weight;
    if (!(weight >= 0 && weight <= 1)) {
      throw KeyError(fmt::format("parts.{}.weight", i), fmt::format("is {}, but a weight must be from 0 to 1", weight));
    }
    total += weight;
  }
  if (std::abs(total - 1) > weight_rounding) {
    throw KeyError("parts", fmt::format("has weights that sum to {:.9g}, but they must sum to 1", total));
  }
  return std::make_shared<Mixture>(parts, total);
}

}  // namespace rbmo
