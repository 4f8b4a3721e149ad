#include "rbmo/calibration/test_curve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "rbmo/damage/model_error.hpp"

namespace rbmo::calibration {
namespace {

double lower_quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
}

}  // namespace

std::optional<double> TestCurve::time_at(double size) const {
  constexpr double rounding = 1e-6;  // A curve that ends at the size, as a table prints it, has reached it.
  std::optional<double> first, last;
  for (std::size_t i = 1; i < sizes.size(); ++i) {
    if (sizes[i - 1] >= size || sizes[i] < size * (1 - rounding)) continue;
    // Under Paris's law with the usual exponent of 3, this is linear in time.
    const auto linear = [](double a) { return 1 / std::sqrt(a); };
    const double rise = linear(sizes[i - 1]) - linear(sizes[i]);
    if (rise <= 0) continue;
    last = std::lerp(times[i - 1], times[i], std::fmin((linear(sizes[i - 1]) - linear(size)) / rise, 1));
    if (!first) first = last;
  }
  if (!first) return {};
  return (*first + *last) / 2;
}

std::vector<double> band_edges(const std::vector<TestCurve>& curves, const damage::Growth& typical,
                               std::optional<std::size_t> bands) {
  constexpr double share_stopped = 2.0 / 3;  // The last band still has a third of the curves to give its error.
  constexpr double least_growth = 1.001;     // As a ratio of sizes. Less is within the error of any measurement.
  // By default a band has two points of a curve. Three bands are the fewest that show a trend, and each costs a
  // variable.
  constexpr std::size_t least_default_bands = 3, most_default_bands = 10;
  std::vector<double> firsts, lasts, counts;
  for (const TestCurve& curve : curves) {
    firsts.push_back(curve.sizes.front());
    lasts.push_back(std::ranges::max(curve.sizes));
    counts.push_back(static_cast<double>(curve.sizes.size()));
  }
  const double least = lower_quantile(firsts, 0.5);
  double most = lower_quantile(lasts, share_stopped);
  if (typical.life() <= 0)
    throw InputError("the model has failed from the start at the study's medians, so the fit cannot begin");
  if (std::isfinite(typical.life())) most = std::min(most, final_size(typical));
  if (!(most > least * least_growth)) {
    throw InputError(
        fmt::format("the curves start at {}, and they or the model stop at {:.4g}, which leaves no growth to "
                    "fit. Are their sizes in the model's unit?",
                    least, most));
  }
  const std::size_t count = bands.value_or(std::clamp<std::size_t>(
      static_cast<std::size_t>(lower_quantile(counts, 0.5)) / 2, least_default_bands, most_default_bands));
  std::vector<double> edges;
  for (std::size_t i = 0; i <= count; ++i)
    edges.push_back(least * std::pow(most / least, static_cast<double>(i) / static_cast<double>(count)));
  return edges;
}

Passages passages_of(const TestCurve& curve, const std::vector<double>& edges) {
  const double third = std::cbrt(edges[1] / edges[0]);
  Passages passages;
  for (std::size_t band = 0; band + 1 < edges.size(); ++band) {
    const double size = std::min(edges[band + 1], std::ranges::max(curve.sizes));
    const bool is_end = size < edges[band + 1];
    const double before = passages.sizes.empty() ? curve.sizes.front() : passages.sizes.back();
    // Less than a third of a band is mostly noise, so it counts only if the curve has nothing else.
    const bool is_only = passages.sizes.empty() && (is_end || band + 2 == edges.size());
    const auto time = curve.time_at(size);
    if (time && (size > before * third || is_only) && *time > (passages.times.empty() ? 0 : passages.times.back())) {
      passages.sizes.push_back(size);
      passages.times.push_back(*time);
      passages.bands.push_back(band);
    }
    if (is_end) break;
  }
  return passages;
}

}  // namespace rbmo::calibration
