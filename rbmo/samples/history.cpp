#include "rbmo/samples/history.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/samples/knots.hpp"
#include "rbmo/samples/survival.hpp"

namespace rbmo::samples {
namespace {

/// The relative error at the middle of a stretch that halves it. `find_knots` leaves a quarter of it, or 0.1%.
constexpr double size_tolerance = 0.004;
/// Sizes are stored as floats, which end at 3.4e38.
constexpr double largest_stored_size = 1e38;

double interpolate_size(double left, double right, double fraction) {
  return left > 0 && right > 0 ? left * std::exp(fraction * std::log(right / left)) : std::lerp(left, right, fraction);
}

/// Two knots at each jump. Neither the jump's age nor its size may round to the wrong side of an inspection's time or
/// of a response's threshold, so the one is stored a little early and the other is rounded up.
History stepped_history(const damage::Growth& growth, const std::vector<double>& jumps, double end) {
  constexpr double earlier = 1 - 1e-6;
  const auto stored_size = [&](double age) {
    const double size = std::min(growth.size(age), largest_stored_size);
    const auto near = static_cast<float>(size);
    return near < size ? std::nextafter(near, HUGE_VALF) : near;
  };
  std::vector<float> ages = {0}, sizes = {stored_size(0)};
  for (const double age : jumps) {
    if (age * earlier > end) break;
    ages.insert(ages.end(), 2, static_cast<float>(age * earlier));
    sizes.insert(sizes.end(), {sizes.back(), stored_size(age)});
  }
  return {growth.life(), std::move(ages), std::move(sizes)};
}

}  // namespace

History::History(double life, std::vector<float> ages, std::vector<float> sizes)
    : life_(life), ages_(std::move(ages)), sizes_(std::move(sizes)) {}

History History::of(const damage::Growth& growth, double horizon) {
  if (growth.life() <= 0) return {growth.life(), {}, {}};
  if (const auto jumps = growth.jumps()) return stepped_history(growth, *jumps, horizon);
  const auto size = [&](double age) { return std::clamp(growth.size(age), -largest_stored_size, largest_stored_size); };
  const Points knots =
      find_knots(size, last_age(growth.life(), horizon), 2, [](double left, double middle, double right) {
        return std::abs(interpolate_size(left, right, 0.5) - middle) > size_tolerance * std::abs(middle);
      });
  return {growth.life(), {knots.x.begin(), knots.x.end()}, {knots.y.begin(), knots.y.end()}};
}

double History::size(double age) const {
  const auto i = static_cast<std::size_t>(std::upper_bound(ages_.begin(), ages_.end(), age) - ages_.begin());
  if (i == 0) return sizes_.front();
  if (i == ages_.size()) return sizes_.back();
  return interpolate_size(sizes_[i - 1], sizes_[i],
                          (age - ages_[i - 1]) / (static_cast<double>(ages_[i]) - ages_[i - 1]));
}

}  // namespace rbmo::samples
