#include "rbmo/samples/history.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/samples/knots.hpp"
#include "rbmo/samples/survival.hpp"

namespace rbmo::samples {
namespace {

/// The relative error at the middle of a stretch that halves it. `find_knots` leaves a quarter of it, or 0.1%.
constexpr double size_tolerance = 0.004;
/// Binary digits. They round a size by 0.003% at most.
constexpr int size_digits = 14;
/// Sizes are stored as floats, which end at 3.4e38.
constexpr double largest_stored_size = 1e38;

double interpolate_size(double left, double right, double fraction) {
  return left > 0 && right > 0 ? left * std::exp(fraction * std::log(right / left)) : std::lerp(left, right, fraction);
}

/// Two knots at each jump. Neither the jump's age nor its size may round to the wrong side of an inspection's time or
/// of a response's threshold, so the one is stored a little early and the other is rounded up.
StoredCurve stepped_curve(const damage::Growth& growth, damage::Dimension dimension, const std::vector<double>& jumps,
                          double end) {
  constexpr double earlier = 1 - 1e-6;
  const auto stored_size = [&](double age) {
    const double size = std::min(growth.measure(dimension, age), largest_stored_size);
    const auto near = static_cast<float>(size);
    return near < size ? std::nextafter(near, HUGE_VALF) : near;
  };
  std::vector<float> ages = {0}, sizes = {stored_size(0)};
  for (const double age : jumps) {
    if (age * earlier > end) break;
    ages.insert(ages.end(), 2, static_cast<float>(age * earlier));
    sizes.insert(sizes.end(), {sizes.back(), stored_size(age)});
  }
  return {std::move(ages), std::move(sizes)};
}

StoredCurve stored_curve(const damage::Growth& growth, damage::Dimension dimension, double horizon) {
  if (const auto jumps = growth.jumps()) return stepped_curve(growth, dimension, *jumps, horizon);
  const auto length = [&](double age) {
    return std::clamp(growth.measure(dimension, age), -largest_stored_size, largest_stored_size);
  };
  const Points knots =
      find_knots(length, last_age(growth.life(), horizon), 2, [](double left, double middle, double right) {
        const double straight = left > 0 && right > 0 ? std::sqrt(left * right) : (left + right) / 2;
        return std::abs(straight - middle) > size_tolerance * std::abs(middle);
      });
  StoredCurve curve{{knots.x.begin(), knots.x.end()}, std::vector<float>(knots.y.size())};
  for (std::size_t i = 0; i < knots.y.size(); ++i)
    curve.lengths[i] = static_cast<float>(with_digits(knots.y[i], size_digits));
  return curve;
}

}  // namespace

double StoredCurve::at(double age) const {
  const auto i = static_cast<std::size_t>(std::upper_bound(ages.begin(), ages.end(), age) - ages.begin());
  if (i == 0) return lengths.front();
  if (i == ages.size()) return lengths.back();
  return interpolate_size(lengths[i - 1], lengths[i],
                          (age - ages[i - 1]) / (static_cast<double>(ages[i]) - ages[i - 1]));
}

void StoredCurve::logs_at(std::span<const double> rising_ages, float* logs, std::size_t stride) const {
  const auto log_of = [](double length) { return length > 0 ? std::log(static_cast<float>(length)) : -HUGE_VALF; };
  std::size_t next = 0;
  for (std::size_t k = 0; k < rising_ages.size();) {
    while (next < ages.size() && ages[next] <= rising_ages[k]) ++next;
    if (next == 0 || next == ages.size() || lengths[next - 1] <= 0 || lengths[next] <= 0) {
      logs[k * stride] = log_of(at(rising_ages[k]));
      ++k;
      continue;
    }
    const double from = ages[next - 1], to = ages[next], first = log_of(lengths[next - 1]);
    const double slope = (log_of(lengths[next]) - first) / (to - from);
    for (; k < rising_ages.size() && rising_ages[k] < to; ++k)
      logs[k * stride] = static_cast<float>(first + slope * (rising_ages[k] - from));
  }
}

History::History(double life, StoredCurve sizes, StoredCurve depths)
    : life_(life), sizes_(std::move(sizes)), depths_(std::move(depths)) {}

History History::of(const damage::Growth& growth, double horizon, bool with_depth) {
  if (growth.life() <= 0) return {growth.life(), {}};
  return {growth.life(), stored_curve(growth, damage::Dimension::size, horizon),
          with_depth ? stored_curve(growth, damage::Dimension::depth, horizon) : StoredCurve()};
}

double History::depth(double age) const { return depths_.ages.empty() ? Growth::depth(age) : depths_.at(age); }

}  // namespace rbmo::samples
