#include "rbmo/damage/crack/lazy_spline.hpp"

#include <algorithm>
#include <atomic>
#include <limits>
#include <new>

namespace rbmo::damage {
namespace {

/// The nodes of one axis that bear on a point.
struct Support {
  std::size_t first = 0, count = 1;
  std::array<double, 4> weights = {1};

  Support(const LazySpline::Axis& axis, double x) {
    if (axis.cells == 0) return;
    const double place =
        static_cast<double>(axis.cells) * std::min(1.0, std::max(0.0, (x - axis.low) / (axis.high - axis.low)));
    first = std::min(static_cast<std::size_t>(place), axis.cells - 1);
    count = 4;
    const double t = place - static_cast<double>(first), s = 1 - t;
    weights = {s * s * s / 6, 2.0 / 3 - t * t * (1 - t / 2), 2.0 / 3 - s * s * (1 - s / 2), t * t * t / 6};
  }
};

}  // namespace

LazySpline::LazySpline(const std::array<Axis, 3>& axes, std::function<double(const Point&)> function)
    : axes_(axes), function_(std::move(function)) {
  for (std::size_t i = 0; i < 3; ++i) nodes_[i] = axes[i].cells == 0 ? 1 : axes[i].cells + 3;
  // Pages from calloc take no memory until they are touched, and most never are.
  values_.reset(static_cast<float*>(std::calloc(nodes_[0] * nodes_[1] * nodes_[2], sizeof(float))));
  if (!values_) throw std::bad_alloc();
}

float LazySpline::fill(std::size_t index) const {
  Point point{};
  std::size_t rest = index;
  for (std::size_t i = 0; i < 3; rest /= nodes_[i++]) {
    const Axis& axis = axes_[i];
    if (axis.cells == 0) continue;
    point[i] = axis.low +
               (axis.high - axis.low) * (static_cast<double>(rest % nodes_[i]) - 1) / static_cast<double>(axis.cells);
  }
  auto value = static_cast<float>(function_(point));
  if (value == 0) value = std::numeric_limits<float>::min();
  std::atomic_ref(values_.get()[index]).store(value, std::memory_order_relaxed);
  return value;
}

double LazySpline::operator()(const Point& point) const {
  const Support x(axes_[0], point[0]), y(axes_[1], point[1]), z(axes_[2], point[2]);
  double sum = 0;
  for (std::size_t k = 0; k < z.count; ++k) {
    for (std::size_t j = 0; j < y.count; ++j) {
      const std::size_t start = ((z.first + k) * nodes_[1] + y.first + j) * nodes_[0] + x.first;
      double row = 0;
      for (std::size_t i = 0; i < x.count; ++i) {
        const float value = std::atomic_ref(values_.get()[start + i]).load(std::memory_order_relaxed);
        row += x.weights[i] * (value != 0 ? value : fill(start + i));
      }
      sum += z.weights[k] * y.weights[j] * row;
    }
  }
  return sum;
}

}  // namespace rbmo::damage
