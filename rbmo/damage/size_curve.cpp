#include "rbmo/damage/size_curve.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo::damage {

SizeCurve::SizeCurve(std::vector<double> times, std::vector<double> sizes, Interpolation interpolation)
    : times_(std::move(times)), sizes_(std::move(sizes)), interpolation_(interpolation) {
  find_end_slopes();
}

void SizeCurve::find_end_slopes() {
  // Rounding makes neighbouring rows equal, so each end looks for the nearest row that differs.
  const auto log_slope = [&](std::size_t from, std::size_t to) {
    const bool differs = sizes_[from] > 0 && sizes_[to] > sizes_[from] && times_[to] > times_[from];
    return differs ? std::log(sizes_[to] / sizes_[from]) / (times_[to] - times_[from]) : 0;
  };
  const std::size_t last = sizes_.size() - 1;
  for (std::size_t row = 1; row <= last && first_log_slope_ == 0; ++row) first_log_slope_ = log_slope(0, row);
  for (std::size_t row = last; row-- > 0 && last_log_slope_ == 0;) last_log_slope_ = log_slope(row, last);
}

double SizeCurve::size_at(double time) const {
  const auto next = static_cast<std::size_t>(std::ranges::upper_bound(times_, time) - times_.begin());
  if (next == 0 || next == times_.size()) {
    const std::size_t end = next == 0 ? 0 : next - 1;
    const double log_slope = next == 0 ? first_log_slope_ : last_log_slope_;
    return log_slope > 0 ? sizes_[end] * std::exp(log_slope * (time - times_[end])) : sizes_[end];
  }
  const std::size_t row = next - 1;
  const double fraction = (time - times_[row]) / (times_[next] - times_[row]);
  return is_log(row) ? sizes_[row] * std::pow(sizes_[next] / sizes_[row], fraction)
                     : sizes_[row] + fraction * (sizes_[next] - sizes_[row]);
}

double SizeCurve::time_of(double size) const {
  if (size < sizes_.front()) {
    return size > 0 && first_log_slope_ > 0 ? times_.front() + std::log(size / sizes_.front()) / first_log_slope_
                                            : -infinity;
  }
  if (size > sizes_.back())
    return last_log_slope_ > 0 ? times_.back() + std::log(size / sizes_.back()) / last_log_slope_ : infinity;
  const auto next = static_cast<std::size_t>(std::ranges::lower_bound(sizes_, size) - sizes_.begin());
  if (sizes_[next] == size) return times_[next];
  const std::size_t row = next - 1;
  const double fraction = is_log(row) ? std::log(size / sizes_[row]) / std::log(sizes_[next] / sizes_[row])
                                      : (size - sizes_[row]) / (sizes_[next] - sizes_[row]);
  return times_[row] + fraction * (times_[next] - times_[row]);
}

}  // namespace rbmo::damage
