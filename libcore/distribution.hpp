#pragma once

#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "libcore/distribution_families.hpp"
#include "libcore/normal.hpp"

namespace rbmo {

struct MixturePart;

/// The distribution of one variable, moved by the key `shift` and then truncated by `low` and `high`; or a constant.
class Distribution {
 public:
  Distribution() : Distribution(0.0) {}
  explicit Distribution(double constant) : low_(constant), high_(constant) {}
  /// Throws `KeyError`.
  Distribution(const std::string& family, const Keys& keys, const Points& table = {});
  /// A family of the caller's own.
  explicit Distribution(std::shared_ptr<const Family> family) : family_(std::move(family)) {}
  /// A mixture. Throws `KeyError`.
  Distribution(std::vector<MixturePart> parts, const Keys& keys);

  [[nodiscard]] bool is_constant() const { return !family_; }
  /// The value with the same cumulative probability as the standard normal value u. The median is at u = 0.
  [[nodiscard]] double from_normal(double u) const;
  [[nodiscard]] double to_normal(double x) const;
  [[nodiscard]] double log_pdf(double x) const;
  [[nodiscard]] double log_cdf(double x) const;
  [[nodiscard]] double log_survival(double x) const;
  /// -ln(-ln F(x)), which is straight in x for Gumbel's distribution.
  [[nodiscard]] double reduced_variate(double x) const;
  [[nodiscard]] double mean() const;
  [[nodiscard]] double sd() const;
  /// Moments of this order and above are infinite.
  [[nodiscard]] double tail_index() const { return family_ && high_ == infinity ? family_->tail_index() : infinity; }

  /// How many parts it has if it is a mixture, and else 0.
  [[nodiscard]] std::size_t part_count() const;
  /// The value at the standard normal value u of one part alone. It may lie outside the mixture's own bounds.
  [[nodiscard]] double from_normal_in_part(std::size_t part, double u) const;

 private:
  void shift_and_truncate(const Keys& keys, bool has_bounds);
  [[nodiscard]] double log_mass_between(double a, double b) const;
  [[nodiscard]] bool truncated() const { return low_ > -infinity || high_ < infinity; }

  std::shared_ptr<const Family> family_;
  double low_ = -infinity, high_ = infinity;
  double log_cdf_low_ = -infinity, log_cdf_high_ = 0, log_survival_low_ = 0, log_survival_high_ = -infinity;
  double log_mass_ = 0, shift_ = 0;
  std::shared_ptr<const std::vector<MixturePart>> parts_;
};

struct MixturePart {
  double weight = 0;
  Distribution distribution;
};

/// A distribution whose keys may be formulas of other inputs, such as the parameters.
class DistributionSpec {
 public:
  DistributionSpec(Distribution fixed = Distribution()) : fixed_(std::move(fixed)) {}
  /// Throws `KeyError` if the keys are all numbers and wrong; formulas are checked by `at`.
  DistributionSpec(std::string family, std::map<std::string, Formula> keys, Points table = {});
  /// A mixture, with a weight for each part.
  DistributionSpec(std::vector<DistributionSpec> parts, std::vector<Formula> weights,
                   std::map<std::string, Formula> keys);

  /// The distribution at these values of the inputs. Throws `KeyError`.
  [[nodiscard]] Distribution at(std::span<const double> inputs) const;
  [[nodiscard]] double from_normal(double u, std::span<const double> inputs) const;
  [[nodiscard]] bool is_constant() const { return uses_.empty() && fixed_.is_constant(); }
  /// The positions of the inputs that its keys use.
  [[nodiscard]] const std::vector<std::size_t>& uses() const { return uses_; }
  /// Those of its keys that are plain numbers.
  [[nodiscard]] std::map<std::string, double> numbers() const;
  /// The same with other values of some keys. Throws `KeyError`.
  [[nodiscard]] DistributionSpec with_numbers(const std::map<std::string, double>& numbers) const;

 private:
  void collect_uses();
  [[nodiscard]] Distribution make(std::span<const double> inputs) const;

  Distribution fixed_;
  std::string family_;
  std::map<std::string, Formula> keys_;
  Points table_;
  std::vector<DistributionSpec> parts_;
  std::vector<Formula> weights_;
  std::vector<std::size_t> uses_;
};

}  // namespace rbmo
