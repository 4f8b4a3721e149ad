#include "libcore/distribution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libcore/error.hpp"
#include "libcore/mixture.hpp"

namespace rbmo {
namespace {

/// E f(U) for standard normal U, by the trapezoidal rule, which converges geometrically for a smooth f.
template <class Function>
double normal_average(const Function& f) {
  constexpr double step = 0.01;
  constexpr int steps_each_way = 1400;  // Out to 14 standard deviations, for the moments of heavy tails.
  double sum = 0;
  for (int i = -steps_each_way; i <= steps_each_way; ++i) sum += std::exp(normal_log_pdf(i * step)) * f(i * step);
  return sum * step;
}

template <class Function>
double part_average(const std::vector<MixturePart>& parts, const Function& f) {
  double sum = 0, total = 0;
  for (const MixturePart& part : parts) {
    if (part.weight > 0) sum += part.weight * f(part.distribution);
    total += part.weight;
  }
  return sum / total;
}

}  // namespace

Distribution::Distribution(const std::string& family, const Keys& keys, const Points& table)
    : family_(make_family(family, keys, table)) {
  shift_and_truncate(keys, family == "uniform");
}

Distribution::Distribution(std::vector<MixturePart> parts, const Keys& keys)
    : family_(make_mixture(parts)), parts_(std::make_shared<const std::vector<MixturePart>>(std::move(parts))) {
  keys.parameterization({{}}, {"low", "high", "shift"});
  shift_and_truncate(keys, false);
}

/// `has_bounds` says that `low` and `high` are the family's own keys, and so move with it.
void Distribution::shift_and_truncate(const Keys& keys, bool has_bounds) {
  shift_ = keys.has("shift") ? keys.finite("shift") : 0;
  family_ = shifted(std::move(family_), shift_);
  low_ = keys.get("low", -infinity) + (has_bounds ? shift_ : 0);
  high_ = keys.get("high", infinity) + (has_bounds ? shift_ : 0);
  if (!(low_ < high_)) throw KeyError("high", fmt::format("is {}, but it must be above low, {}", high_, low_));
  if (low_ > -infinity) {
    log_cdf_low_ = family_->log_cdf(low_);
    log_survival_low_ = family_->log_survival(low_);
  }
  if (high_ < infinity) {
    log_cdf_high_ = family_->log_cdf(high_);
    log_survival_high_ = family_->log_survival(high_);
  }
  if (truncated()) log_mass_ = log_mass_between(low_, high_);
  if (!std::isfinite(log_mass_)) throw KeyError("", "has no probability between its low and its high");
}

double Distribution::log_mass_between(double a, double b) const {
  const double below_a = a > -infinity ? family_->log_cdf(a) : -infinity;
  const bool upper_tail = below_a > -std::numbers::ln2;
  const double whole = upper_tail ? family_->log_survival(a) : b < infinity ? family_->log_cdf(b) : 0;
  const double rest = !upper_tail ? below_a : b < infinity ? family_->log_survival(b) : -infinity;
  return whole > rest ? whole + log_complement(rest - whole) : -infinity;
}

double Distribution::from_normal(double u) const {
  if (!family_) return low_;
  if (!truncated()) return family_->from_normal(u);
  // Both F(x) and 1 - F(x) are mixtures of their values at the bounds, so neither needs a subtraction.
  const double log_p = normal_log_cdf(u), log_q = normal_log_cdf(-u);
  const double below = log_sum(log_cdf_low_ + log_q, log_cdf_high_ + log_p);
  const double above = log_sum(log_survival_low_ + log_q, log_survival_high_ + log_p);
  return std::clamp(below < above ? family_->from_log_cdf(below) : family_->from_log_survival(above), low_, high_);
}

double Distribution::to_normal(double x) const {
  if (!family_) return 0;
  const double below = log_cdf(x), above = log_survival(x);
  return below < above ? normal_quantile_of_log(below) : -normal_quantile_of_log(above);
}

double Distribution::log_pdf(double x) const {
  if (x < low_ || x > high_) return -infinity;
  return family_ ? family_->log_pdf(x) - log_mass_ : 0;
}

double Distribution::log_cdf(double x) const {
  if (x >= high_) return 0;
  if (x <= low_) return -infinity;
  if (!truncated()) return family_->log_cdf(x);
  const double above = log_mass_between(x, high_) - log_mass_;
  return above < -1 ? log_complement(above) : log_mass_between(low_, x) - log_mass_;
}

double Distribution::reduced_variate(double x) const {
  return family_ && !truncated() ? family_->reduced_variate(x) : -std::log(-log_cdf(x));
}

double Distribution::log_survival(double x) const {
  if (x >= high_) return -infinity;
  if (x <= low_) return 0;
  return truncated() ? std::min(0.0, log_mass_between(x, high_) - log_mass_) : family_->log_survival(x);
}

std::size_t Distribution::part_count() const { return parts_ ? parts_->size() : 0; }

double Distribution::from_normal_in_part(std::size_t part, double u) const {
  return parts_->at(part).distribution.from_normal(u) + shift_;
}

double Distribution::mean() const {
  if (tail_index() <= 1) return infinity;
  if (parts_ && !truncated()) {  // The quantile function jumps between the parts, which spoils a quadrature.
    return shift_ + part_average(*parts_, [](const Distribution& part) { return part.mean(); });
  }
  const double median = from_normal(0);
  return median + normal_average([&](double u) { return from_normal(u) - median; });
}

double Distribution::sd() const {
  if (tail_index() <= 2) return infinity;
  const double centre = mean();
  if (parts_ && !truncated()) {
    return std::sqrt(part_average(*parts_, [&](const Distribution& part) {
      return std::pow(part.sd(), 2) + std::pow(part.mean() + shift_ - centre, 2);
    }));
  }
  return std::sqrt(normal_average([&](double u) { return std::pow(from_normal(u) - centre, 2); }));
}

DistributionSpec::DistributionSpec(std::string family, std::map<std::string, Formula> keys, Points table)
    : family_(std::move(family)), keys_(std::move(keys)), table_(std::move(table)) {
  collect_uses();
}

DistributionSpec::DistributionSpec(std::vector<DistributionSpec> parts, std::vector<Formula> weights,
                                   std::map<std::string, Formula> keys)
    : family_("mixture"), keys_(std::move(keys)), parts_(std::move(parts)), weights_(std::move(weights)) {
  collect_uses();
}

void DistributionSpec::collect_uses() {
  const auto add = [&](const auto& used) { uses_.insert(uses_.end(), used.begin(), used.end()); };
  for (const auto& entry : keys_) add(entry.second.uses());
  for (const DistributionSpec& part : parts_) add(part.uses());
  for (const Formula& weight : weights_) add(weight.uses());
  if (uses_.empty()) fixed_ = make({});
}

std::map<std::string, double> DistributionSpec::numbers() const {
  std::map<std::string, double> numbers;
  for (const auto& [key, formula] : keys_) {
    if (formula.is_constant()) numbers[key] = formula({});
  }
  return numbers;
}

DistributionSpec DistributionSpec::with_numbers(const std::map<std::string, double>& numbers) const {
  DistributionSpec changed = *this;
  for (const auto& [key, number] : numbers) changed.keys_[key] = number;
  changed.uses_.clear();
  changed.collect_uses();
  return changed;
}

Distribution DistributionSpec::make(std::span<const double> inputs) const {
  if (family_ != "mixture") return {family_, Keys(keys_, inputs), table_};
  std::vector<MixturePart> parts;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    try {
      parts.push_back({weights_[i](inputs), parts_[i].at(inputs)});
    } catch (const KeyError& error) {
      throw KeyError(fmt::format("parts.{}{}{}", i, error.key().empty() ? "" : ".", error.key()), error.problem());
    }
  }
  return {std::move(parts), Keys(keys_, inputs)};
}

Distribution DistributionSpec::at(std::span<const double> inputs) const {
  return uses_.empty() ? fixed_ : make(inputs);
}

double DistributionSpec::from_normal(double u, std::span<const double> inputs) const {
  return uses_.empty() ? fixed_.from_normal(u) : at(inputs).from_normal(u);
}

}  // namespace rbmo
