#include "rbmo/inspection/pod_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/error.hpp"
#include "libcore/matrix.hpp"
#include "libcore/roots.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::inspection {
namespace {

// The sizes and signals are standardised, so these limits do not depend on their units.

/// Newton's method needs about ten iterations if the likelihood has a maximum at all.
constexpr int most_newton_iterations = 200;
/// The squared Newton decrement is twice the rise that a full step promises. Below the first value the fit has
/// converged. Below the second, rounding may hide the rise, so the full step is taken untested.
constexpr double converged_decrement = 1e-16, untested_decrement = 1e-6;
constexpr double shortest_newton_step = 1e-12;
/// A slope below this is a level line, and a precision (1 / scatter) above this means no scatter, but for rounding.
constexpr double least_rising_slope = 1e-9, most_precision = 1e6;
/// The search for a confidence bound doubles its distance from the estimate. Beyond the last, the data set no bound.
constexpr double first_bound_distance = 0.25, last_bound_distance = 1e4;
/// A line with a scatter has three coefficients.
constexpr std::size_t fewest_uncensored_signals = 3;

/// One trial's log likelihood at z, with its first derivative and its negated second derivative.
struct LogLikelihoodTerm {
  double value, slope, curvature;
};

/// ln F(z) for a hit, and ln(1 - F(z)) for a miss. Each is concave.
LogLikelihoodTerm log_probability(Link link, double z, bool hit) {
  if (!hit && link != Link::cloglog && link != Link::loglog) {
    const LogLikelihoodTerm mirrored = log_probability(link, -z, true);
    return {mirrored.value, -mirrored.slope, mirrored.curvature};
  }
  if (link == Link::logit) {
    const double rest = 1 / (1 + std::exp(z));
    return {-log_sum(0, -z), rest, rest * (1 - rest)};
  }
  if (link == Link::probit) {
    const double value = normal_log_cdf(z), ratio = std::exp(normal_log_pdf(z) - value);
    return {value, ratio, ratio * (ratio + z)};
  }
  const double sign = link == Link::cloglog ? 1 : -1, e = std::exp(std::clamp(sign * z, -300.0, 300.0));
  if (hit != (link == Link::cloglog)) return {-e, -sign * e, e};
  const double ratio = e / std::expm1(e);
  return {log_complement(-e), sign * ratio, ratio * (ratio + e - 1)};
}

double link_quantile(Link link, double p) {
  if (link == Link::logit) return std::log(p / (1 - p));
  if (link == Link::probit) return normal_quantile(p);
  return link == Link::cloglog ? std::log(-std::log1p(-p)) : -std::log(-std::log(p));
}

/// A sum of terms, each of a linear function of the coefficients.
struct LogLikelihood {
  explicit LogLikelihood(std::size_t size) : gradient(size), information(zero_matrix(size, size)) {}
  void add(const LogLikelihoodTerm& term, std::span<const double> direction) {
    value += term.value;
    add_scaled(gradient, term.slope, direction);
    add_outer(information, term.curvature, direction);
  }

  double value = 0;
  std::vector<double> gradient;
  Matrix information;
};

/// Newton's method for a concave likelihood. Moves the coefficients to its maximum.
LogLikelihood maximise(const std::function<LogLikelihood(const std::vector<double>&)>& at,
                       std::vector<double>& coefficients) {
  LogLikelihood here = at(coefficients);
  for (int iteration = 0; iteration < most_newton_iterations; ++iteration) {
    const auto step = solve_positive(here.information, here.gradient);
    if (!step) break;
    const double decrement = dot(*step, here.gradient);
    if (decrement < converged_decrement) return here;
    for (double length = 1; length > shortest_newton_step; length /= 2) {
      std::vector<double> trial = coefficients;
      add_scaled(trial, length, *step);
      if (LogLikelihood there = at(trial); there.value > here.value || decrement < untested_decrement) {
        here = std::move(there);
        coefficients = trial;
        break;
      }
    }
  }
  throw InputError("the data give no curve: their likelihood has no peak, as when they show no scatter");
}

/// Values, or their logarithms, centred and scaled.
struct Standardised {
  Standardised(std::vector<double> raw, bool logarithm, const std::string& what) : values(std::move(raw)) {
    for (double& value : values) value = logarithm ? std::log(value) : value;
    const auto [least, most] = std::ranges::minmax(values);
    if (least == most) throw InputError(fmt::format("the data give no curve: all the {} are the same", what));
    centre = std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    spread = (most - least) / 4;
    for (double& value : values) value = (value - centre) / spread;
  }
  [[nodiscard]] double restore(double value, bool logarithm) const {
    return logarithm ? std::exp(centre + spread * value) : centre + spread * value;
  }

  std::vector<double> values;
  double centre = 0, spread = 1;
};

void check_overlap(const std::vector<double>& sizes, const std::vector<bool>& hits) {
  double least_hit = infinity, most_hit = -infinity, least_miss = infinity, most_miss = -infinity;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    double &least = hits[i] ? least_hit : least_miss, &most = hits[i] ? most_hit : most_miss;
    least = std::min(least, sizes[i]);
    most = std::max(most, sizes[i]);
  }
  if (least_miss == infinity) throw InputError("the data give no curve: they are all hits. Test smaller cracks too.");
  if (least_hit == infinity) throw InputError("the data give no curve: they are all misses. Test larger cracks too.");
  if (most_miss <= least_hit) {
    throw InputError(
        fmt::format("the data give no curve: hits and misses are perfectly separated, with no miss above {} and no hit "
                    "below {}, so any steep curve fits. Test more cracks near those sizes.",
                    most_miss, least_hit));
  }
  if (most_hit <= least_miss) {
    throw InputError("the data give no curve: hits and misses are perfectly separated, and the hits are the smaller");
  }
}

/// The profile likelihood: the highest log likelihood of the rising curves that have the value z at x.
double profile(const Standardised& sizes, const std::vector<bool>& hits, Link link, double z, double x) {
  const auto sum = [&](double slope) {
    LogLikelihoodTerm total{};
    for (std::size_t i = 0; i < hits.size(); ++i) {
      const double distance = sizes.values[i] - x;
      const LogLikelihoodTerm term = log_probability(link, z + slope * distance, hits[i]);
      total.value += term.value;
      total.slope += term.slope * distance;
    }
    return total;
  };
  if (sum(0).slope <= 0) return sum(0).value;
  double steep = 1 / (1 + std::abs(x));
  while (sum(steep).slope > 0) steep *= 2;
  return sum(find_root([&](double slope) { return sum(slope).slope; }, 0, steep)).value;
}

}  // namespace

double PodFit::size_found_with(double probability) const {
  const double x = location + scale * link_quantile(link, probability);
  return log_size ? std::exp(x) : x;
}

PodFit fit_hit_miss(const std::vector<double>& sizes, const std::vector<bool>& hits, const HitMissOptions& options) {
  check_overlap(sizes, hits);
  const Standardised x(sizes, options.log_size, "sizes");
  const auto likelihood = [&](const std::vector<double>& b) {
    LogLikelihood sum(2);
    for (std::size_t i = 0; i < hits.size(); ++i) {
      const double direction[] = {1, x.values[i]};
      sum.add(log_probability(options.link, dot(b, direction), hits[i]), direction);
    }
    return sum;
  };
  std::vector<double> b(2);
  const double peak = maximise(likelihood, b).value;
  if (b[1] <= least_rising_slope)
    throw InputError("the data give no curve: the share of hits does not rise with the size");

  const auto upper_bound = [=](double probability) {
    const double z = link_quantile(options.link, probability), best = (z - b[0]) / b[1];
    // The handbook lets the profile likelihood fall by half the 95% quantile of chi-squared with one degree of freedom.
    const double level = peak - std::pow(normal_quantile(0.975), 2) / 2;
    const auto excess = [&](double at) { return profile(x, hits, options.link, z, at) - level; };
    for (double distance = first_bound_distance; distance < last_bound_distance; distance *= 2) {
      if (excess(best + distance) < 0) return x.restore(find_root(excess, best, best + distance), options.log_size);
    }
    return infinity;
  };
  return {options.link, options.log_size, x.restore(-b[0] / b[1], false), x.spread / b[1], peak, upper_bound};
}

SignalFit fit_signal(const std::vector<double>& sizes, const std::vector<double>& signals,
                     const SignalOptions& options) {
  SignalFit fit;
  std::vector<double> limited;
  for (const double signal : signals) {
    fit.in_noise += signal <= options.noise ? 1 : 0;
    fit.saturated += signal >= options.saturation ? 1 : 0;
    limited.push_back(std::clamp(signal, options.noise, options.saturation));
  }
  const std::size_t measured = signals.size() - fit.in_noise - fit.saturated;
  if (measured < fewest_uncensored_signals) {
    throw InputError(
        fmt::format("the data give no curve: it takes 3 signals between the noise and the saturation, "
                    "and there are {}",
                    measured));
  }
  const Standardised x(sizes, options.log_size, "sizes"), y(limited, options.log_signal, "signals");

  // In Olsen's coefficients, (intercept, slope, 1) / scatter, the likelihood is concave.
  const auto likelihood = [&](const std::vector<double>& b) {
    LogLikelihood sum(3);
    const auto count = static_cast<double>(measured);
    const double third[] = {0, 0, 1};
    sum.add({b[2] > 0 ? count * std::log(b[2] / y.spread) : -infinity, count / b[2], count / (b[2] * b[2])}, third);
    for (std::size_t i = 0; i < signals.size(); ++i) {
      const double direction[] = {-1, -x.values[i], y.values[i]}, z = dot(b, direction);
      const bool low = signals[i] <= options.noise, censored = low || signals[i] >= options.saturation;
      sum.add(censored ? log_probability(Link::probit, z, low) : LogLikelihoodTerm{normal_log_pdf(z), -z, 1},
              direction);
    }
    return sum;
  };
  std::vector<double> b = {0, 0, 1};
  const LogLikelihood peak = maximise(likelihood, b);
  if (b[2] > most_precision) throw InputError("the data give no curve: the signals lie on a line, with no scatter");
  if (b[1] <= least_rising_slope) throw InputError("the data give no curve: the signal does not rise with the size");

  const double threshold =
      ((options.log_signal ? std::log(options.threshold) : options.threshold) - y.centre) / y.spread;
  const double median = (b[2] * threshold - b[0]) / b[1];
  const auto upper_bound = [=](double probability) {
    const double at = median + normal_quantile(probability) / b[1];
    const double gradient[] = {-1 / b[1], -at / b[1], threshold / b[1]};
    const double error = std::sqrt(dot(gradient, solve_positive(peak.information, gradient).value()));
    return x.restore(at + normal_quantile(0.95) * error, options.log_size);
  };
  fit.curve = {Link::probit, options.log_size, x.restore(median, false), x.spread / b[1], peak.value, upper_bound};
  fit.scatter = y.spread / b[2];
  fit.slope = b[1] * fit.scatter / x.spread;
  fit.intercept = y.centre + b[0] * fit.scatter - fit.slope * x.centre;
  return fit;
}

}  // namespace rbmo::inspection
