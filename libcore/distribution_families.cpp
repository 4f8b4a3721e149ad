#include "libcore/distribution_families.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/points.hpp"
#include "libcore/roots.hpp"
#include "libcore/text.hpp"

namespace rbmo {
namespace {

namespace math = boost::math;
using Policy = math::policies::policy<math::policies::promote_double<false>,
                                      math::policies::overflow_error<math::policies::ignore_error>,
                                      math::policies::evaluation_error<math::policies::ignore_error>>;

/// The exponential of this is near the smallest normal double.
constexpr double least_log = -700;
/// Below this, the next two functions are the identity to rounding, and further down e^z would underflow.
constexpr double weibull_identity_below = -40;

/// ln(1 - exp(-e^z)) and its inverse.
double log_weibull_cdf(double z) { return z < weibull_identity_below ? z : log_complement(-std::exp(z)); }
double log_weibull_quantile(double log_p) {
  return log_p < weibull_identity_below ? log_p : std::log(-log_complement(log_p));
}

struct Normal : Family {
  double mean, sd;
  Normal(double m, double s) : mean(m), sd(s) {}
  double log_pdf(double x) const override { return normal_log_pdf((x - mean) / sd) - std::log(sd); }
  double log_cdf(double x) const override { return normal_log_cdf((x - mean) / sd); }
  double log_survival(double x) const override { return normal_log_cdf((mean - x) / sd); }
  double from_log_cdf(double log_p) const override { return mean + sd * normal_quantile_of_log(log_p); }
  double from_log_survival(double log_q) const override { return mean - sd * normal_quantile_of_log(log_q); }
  double from_normal(double u) const override { return mean + sd * u; }
};

struct Lognormal : Family {
  Normal logarithm;
  Lognormal(double log_median, double log_sd) : logarithm(log_median, log_sd) {}
  double log_pdf(double x) const override { return x > 0 ? logarithm.log_pdf(std::log(x)) - std::log(x) : -infinity; }
  double log_cdf(double x) const override { return x > 0 ? logarithm.log_cdf(std::log(x)) : -infinity; }
  double log_survival(double x) const override { return x > 0 ? logarithm.log_survival(std::log(x)) : 0; }
  double from_log_cdf(double log_p) const override { return std::exp(logarithm.from_log_cdf(log_p)); }
  double from_log_survival(double log_q) const override { return std::exp(logarithm.from_log_survival(log_q)); }
  double from_normal(double u) const override { return std::exp(logarithm.from_normal(u)); }
};

struct Weibull : Family {
  double shape, scale;
  Weibull(double k, double s) : shape(k), scale(s) {}
  double log_pdf(double x) const override {
    return x > 0 ? std::log(shape / x) + shape * std::log(x / scale) + log_survival(x) : -infinity;
  }
  double log_cdf(double x) const override { return x > 0 ? log_weibull_cdf(shape * std::log(x / scale)) : -infinity; }
  double log_survival(double x) const override { return x > 0 ? -std::pow(x / scale, shape) : 0; }
  double from_log_cdf(double log_p) const override { return scale * std::exp(log_weibull_quantile(log_p) / shape); }
  double from_log_survival(double log_q) const override { return scale * std::pow(-log_q, 1 / shape); }
};

struct Gumbel : Family {
  double location, scale;
  Gumbel(double l, double s) : location(l), scale(s) {}
  double log_pdf(double x) const override { return (location - x) / scale + log_cdf(x) - std::log(scale); }
  double log_cdf(double x) const override { return -std::exp((location - x) / scale); }
  double reduced_variate(double x) const override { return (x - location) / scale; }
  double log_survival(double x) const override { return log_weibull_cdf((location - x) / scale); }
  double from_log_cdf(double log_p) const override { return location - scale * std::log(-log_p); }
  double from_log_survival(double log_q) const override { return location - scale * log_weibull_quantile(log_q); }
};

/// The largest-value distribution of type II. The reciprocal of such a variable is Weibull's.
struct Frechet : Family {
  double shape, scale;
  Frechet(double k, double s) : shape(k), scale(s) {}
  double log_pdf(double x) const override {
    return x > 0 ? std::log(shape / x) + shape * std::log(scale / x) + log_cdf(x) : -infinity;
  }
  double log_cdf(double x) const override { return x > 0 ? -std::pow(scale / x, shape) : -infinity; }
  double log_survival(double x) const override { return x > 0 ? log_weibull_cdf(shape * std::log(scale / x)) : 0; }
  double from_log_cdf(double log_p) const override { return scale * std::pow(-log_p, -1 / shape); }
  double from_log_survival(double log_q) const override {
    return scale * std::exp(-log_weibull_quantile(log_q) / shape);
  }
  double tail_index() const override { return shape; }
};

struct Shifted : Family {
  std::shared_ptr<const Family> base;
  double shift;
  Shifted(std::shared_ptr<const Family> family, double by) : base(std::move(family)), shift(by) {}
  double log_pdf(double x) const override { return base->log_pdf(x - shift); }
  double log_cdf(double x) const override { return base->log_cdf(x - shift); }
  double log_survival(double x) const override { return base->log_survival(x - shift); }
  double from_log_cdf(double log_p) const override { return base->from_log_cdf(log_p) + shift; }
  double from_log_survival(double log_q) const override { return base->from_log_survival(log_q) + shift; }
  double from_normal(double u) const override { return base->from_normal(u) + shift; }
  double tail_index() const override { return base->tail_index(); }
};

/// Boost's gamma and beta functions go wrong a little past this shape. There the skewness is 2e-5, so a normal
/// distribution takes their place.
constexpr double normal_shape = 1e10;

double bounded_shape(double shape) {
  if (shape >= 1e-100 && shape <= 1e13) return shape;
  throw KeyError("", fmt::format("has a shape of {}, past the limits of 1e-100 and 1e13", shape));
}

struct Gamma : Family {
  double shape, scale;
  Gamma(double k, double s) : shape(bounded_shape(k)), scale(s) {}
  double log_pdf(double x) const override {
    return x > 0 ? shape * std::log(x / scale) - std::log(x) - x / scale - math::lgamma(shape, Policy()) : -infinity;
  }
  double log_cdf(double x) const override {
    return x > 0 ? std::log(math::gamma_p(shape, x / scale, Policy())) : -infinity;
  }
  double log_survival(double x) const override {
    return x > 0 ? std::log(math::gamma_q(shape, x / scale, Policy())) : 0;
  }
  double from_log_cdf(double log_p) const override {
    return scale * math::gamma_p_inv(shape, std::exp(log_p), Policy());
  }
  double from_log_survival(double log_q) const override {
    return scale * math::gamma_q_inv(shape, std::exp(std::max(log_q, least_log)), Policy());
  }
};

struct Beta : Family {
  double a, b, from, to;
  Beta(double alpha, double beta, double f, double t)
      : a(bounded_shape(alpha)), b(bounded_shape(beta)), from(f), to(t) {}
  double fraction(double length) const { return std::clamp(length / (to - from), 0.0, 1.0); }
  /// Boost's own inverse fails to converge far in the tails, so this solves for the logarithm of the fraction.
  static double invert(double p, double q, double log_level) {
    const auto excess = [&](double y) {
      return std::log(std::max(math::ibeta(p, q, std::exp(y), Policy()), 1e-320)) - log_level;
    };
    return excess(least_log) >= 0 ? 0 : std::exp(find_root(excess, least_log, 0));
  }
  double log_pdf(double x) const override {
    if (x <= from || x >= to) return -infinity;
    return std::log(math::ibeta_derivative(a, b, fraction(x - from), Policy()) / (to - from));
  }
  double log_cdf(double x) const override { return std::log(math::ibeta(a, b, fraction(x - from), Policy())); }
  double log_survival(double x) const override { return std::log(math::ibeta(b, a, fraction(to - x), Policy())); }
  double from_log_cdf(double log_p) const override { return from + (to - from) * invert(a, b, log_p); }
  double from_log_survival(double log_q) const override { return to - (to - from) * invert(b, a, log_q); }
};

/// A distribution function that is linear between its points. The uniform distribution has two.
struct Piecewise : Family {
  Points lower, upper;  // The upper tail is kept mirrored, as (-x, 1 - p), so that it has all its digits too.
  explicit Piecewise(Points points) : lower(std::move(points)) {
    for (std::size_t i = lower.x.size(); i-- > 0;) {
      upper.x.push_back(-lower.x[i]);
      upper.y.push_back(1 - lower.y[i]);
    }
  }
  double log_pdf(double x) const override {
    if (x < lower.x.front() || x >= lower.x.back()) return -infinity;
    const auto i = static_cast<std::size_t>(std::ranges::upper_bound(lower.x, x) - lower.x.begin());
    return std::log((lower.y[i] - lower.y[i - 1]) / (lower.x[i] - lower.x[i - 1]));
  }
  double log_cdf(double x) const override { return std::log(interpolate(lower.x, lower.y, x)); }
  double log_survival(double x) const override { return std::log(interpolate(upper.x, upper.y, -x)); }
  double from_log_cdf(double log_p) const override { return interpolate(lower.y, lower.x, std::exp(log_p)); }
  double from_log_survival(double log_q) const override { return -interpolate(upper.y, upper.x, std::exp(log_q)); }
};

const Keys::Parameterization common = {"low", "high", "shift"};
const Keys::Parameterization moments = {"mean", "sd"}, relative_moments = {"mean", "cov"};

double cov_of(const Keys& keys) { return keys.positive("cov", "a coefficient of variation"); }
const char* spread_key(const Keys& keys) { return keys.has("cov") ? "cov" : "sd"; }

double sd_of(const Keys& keys) {
  if (!keys.has("cov")) return keys.positive("sd", "a standard deviation");
  const double sd = cov_of(keys) * std::abs(keys.finite("mean"));
  if (!(sd > 0) || std::isinf(sd)) {
    throw KeyError("cov", fmt::format("gives a standard deviation of {} at this mean; give 'sd'", sd));
  }
  return sd;
}

double positive_mean(const Keys& keys) { return keys.positive("mean", "the mean of this distribution"); }
double shape_of(const Keys& keys) { return keys.positive("shape", "a shape"); }
double scale_of(const Keys& keys) { return keys.positive("scale", "a scale"); }

std::shared_ptr<const Family> make_lognormal(const Keys& keys) {
  if (keys.parameterization({moments, relative_moments, {"median", "log_sd"}, {"median", "cov"}}, common) >= 2) {
    const double log_sd =
        keys.has("cov") ? lognormal_log_sd(1, cov_of(keys)) : keys.positive("log_sd", "a standard deviation");
    return std::make_shared<Lognormal>(std::log(keys.positive("median", "a median")), log_sd);
  }
  const double mean = positive_mean(keys), log_sd = lognormal_log_sd(mean, sd_of(keys));
  return std::make_shared<Lognormal>(std::log(mean) - log_sd * log_sd / 2, log_sd);
}

std::shared_ptr<const Family> make_weibull(const Keys& keys) {
  if (keys.parameterization({{"shape", "scale"}, moments, relative_moments}, common) == 0) {
    return std::make_shared<Weibull>(shape_of(keys), scale_of(keys));
  }
  const double mean = positive_mean(keys), variation = sd_of(keys) / mean;
  if (variation < 1e-4 || variation > 1e4)
    throw KeyError(spread_key(keys), "must give a standard deviation between 1e-4 and 1e4 times the mean");
  const auto excess = [&](double inverse_shape) {
    return math::lgamma(1 + 2 * inverse_shape, Policy()) - 2 * math::lgamma(1 + inverse_shape, Policy()) -
           std::log1p(variation * variation);
  };
  const double inverse_shape = find_root(excess, 1e-5, 30);
  return std::make_shared<Weibull>(1 / inverse_shape, mean / std::tgamma(1 + inverse_shape));
}

std::shared_ptr<const Family> make_frechet(const Keys& keys) {
  if (keys.parameterization({{"shape", "scale"}, moments, relative_moments}, common) == 0) {
    return std::make_shared<Frechet>(shape_of(keys), scale_of(keys));
  }
  const double mean = positive_mean(keys), variation = sd_of(keys) / mean;
  if (variation < 1e-4 || variation > 100) {
    throw KeyError(spread_key(keys), "must give a standard deviation between 1e-4 and 100 times the mean");
  }
  const auto excess = [&](double inverse_shape) {
    return math::lgamma(1 - 2 * inverse_shape, Policy()) - 2 * math::lgamma(1 - inverse_shape, Policy()) -
           std::log1p(variation * variation);
  };
  const double inverse_shape = find_root(excess, 1e-5, 0.5 - 1e-9);  // At a shape of 2 the variance is infinite.
  return std::make_shared<Frechet>(1 / inverse_shape, mean / std::tgamma(1 - inverse_shape));
}

std::shared_ptr<const Family> make_gumbel(const Keys& keys) {
  if (keys.parameterization({{"location", "scale"}, moments, relative_moments}, common) == 0) {
    return std::make_shared<Gumbel>(keys.finite("location"), scale_of(keys));
  }
  const double scale = sd_of(keys) * std::sqrt(6.0) / std::numbers::pi;
  return std::make_shared<Gumbel>(keys.finite("mean") - std::numbers::egamma * scale, scale);
}

std::shared_ptr<const Family> make_gamma(const Keys& keys) {
  if (keys.parameterization({{"shape", "scale"}, moments, relative_moments}, common) == 0) {
    const double shape = shape_of(keys), scale = scale_of(keys);
    if (shape > normal_shape) return std::make_shared<Normal>(shape * scale, std::sqrt(shape) * scale);
    return std::make_shared<Gamma>(shape, scale);
  }
  const double mean = positive_mean(keys), sd = sd_of(keys);
  if (mean / sd > std::sqrt(normal_shape)) return std::make_shared<Normal>(mean, sd);
  return std::make_shared<Gamma>(mean * mean / (sd * sd), sd * sd / mean);
}

std::shared_ptr<const Family> make_beta(const Keys& keys) {
  const bool by_shapes = keys.parameterization({{"alpha", "beta"}, moments, relative_moments},
                                               {"low", "high", "shift", "from", "to"}) == 0;
  const double from = keys.get("from", 0), to = keys.get("to", 1);
  if (!(from < to) || !std::isfinite(to - from)) throw KeyError("to", "must be finite and above 'from'");
  if (by_shapes) {
    const double a = keys.positive("alpha", "a shape"), b = keys.positive("beta", "a shape");
    if (std::min(a, b) <= normal_shape) return std::make_shared<Beta>(a, b, from, to);
    const double mean = 1 / (1 + b / a), sd = mean / std::sqrt(a) / std::sqrt(1 + a / b);
    return std::make_shared<Normal>(from + (to - from) * mean, (to - from) * sd);
  }
  const double mean = (keys.finite("mean") - from) / (to - from), sd = sd_of(keys) / (to - from);
  if (mean <= 0 || mean >= 1) {
    throw KeyError("mean", fmt::format("must be between {} and {}; 'from' and 'to' set that range", from, to));
  }
  const double total = mean * (1 - mean) / (sd * sd) - 1;
  if (total <= 0) {
    throw KeyError(spread_key(keys), fmt::format("must give a standard deviation below {:.6g} for this mean",
                                                 std::sqrt(mean * (1 - mean)) * (to - from)));
  }
  if (std::min(mean, 1 - mean) * total > normal_shape)
    return std::make_shared<Normal>(keys.finite("mean"), sd_of(keys));
  return std::make_shared<Beta>(mean * total, (1 - mean) * total, from, to);
}

std::shared_ptr<const Family> make_table(const Keys& keys, const Points& table) {
  keys.parameterization({{}}, common);
  if (table.x.size() < 2 || table.y.front() != 0 || table.y.back() != 1) {
    throw KeyError("table", "must have rows of a value and its cumulative probability, which runs from 0 to 1");
  }
  for (std::size_t i = 1; i < table.x.size(); ++i) {
    if (table.x[i] <= table.x[i - 1] || table.y[i] < table.y[i - 1]) {
      throw KeyError("table", fmt::format("must have rising values and probabilities, but row {} has not", i + 1));
    }
  }
  return std::make_shared<Piecewise>(table);
}

}  // namespace

double Family::reduced_variate(double x) const { return -std::log(-log_cdf(x)); }

double Family::from_normal(double u) const {
  return u <= 0 ? from_log_cdf(normal_log_cdf(u)) : from_log_survival(normal_log_cdf(-u));
}

double lognormal_log_sd(double mean, double sd) {
  const double variation = std::max(sd / mean, 1e-150);  // Beyond these bounds its square underflows or overflows.
  return std::sqrt(variation > 1e150 ? 2 * (std::log(sd) - std::log(mean)) : std::log1p(variation * variation));
}

const std::vector<std::string>& family_names() {
  static const std::vector<std::string> names = {"normal", "lognormal", "exponential", "weibull", "gumbel", "uniform",
                                                 "gamma",  "beta",      "frechet",     "table",   "mixture"};
  return names;
}

std::shared_ptr<const Family> shifted(std::shared_ptr<const Family> family, double shift) {
  if (shift == 0) return family;
  return std::make_shared<Shifted>(std::move(family), shift);
}

std::shared_ptr<const Family> make_family(const std::string& name, const Keys& keys, const Points& table) {
  if (name == "normal") {
    keys.parameterization({moments, relative_moments}, common);
    return std::make_shared<Normal>(keys.finite("mean"), sd_of(keys));
  }
  if (name == "exponential") {
    keys.parameterization({{"mean"}}, common);
    return std::make_shared<Weibull>(1, positive_mean(keys));
  }
  if (name == "uniform") {
    keys.parameterization({{"low", "high"}}, {"shift"});
    if (std::isinf(keys.finite("high") - keys.finite("low"))) throw KeyError("high", "is too far from 'low'");
    return std::make_shared<Piecewise>(Points{{keys.finite("low"), keys.finite("high")}, {0, 1}});
  }
  if (name == "lognormal") return make_lognormal(keys);
  if (name == "weibull") return make_weibull(keys);
  if (name == "frechet") return make_frechet(keys);
  if (name == "gumbel") return make_gumbel(keys);
  if (name == "gamma") return make_gamma(keys);
  if (name == "beta") return make_beta(keys);
  if (name == "table") return make_table(keys, table);
  throw KeyError("distribution", fmt::format("is '{}', which is not known: {}", name, suggest(name, family_names())));
}

}  // namespace rbmo
