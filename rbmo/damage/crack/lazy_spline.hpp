#pragma once

#include <array>
#include <cstddef>
#include <cstdlib>
#include <functional>
#include <memory>

namespace rbmo::damage {

/// A cubic B-spline over a grid of up to three axes, whose nodes are computed when they are first needed. It smooths
/// over about a cell. A node's value does not depend on who asks first, so any number of threads may share it.
class LazySpline {
 public:
  using Point = std::array<double, 3>;

  struct Axis {
    double low = 0, high = 0;
    std::size_t cells = 0;  // 0 for an axis that does not matter.
  };

  /// `function` is also asked one cell beyond each end of an axis.
  LazySpline(const std::array<Axis, 3>& axes, std::function<double(const Point&)> function);

  /// Level beyond the ends of the axes.
  [[nodiscard]] double operator()(const Point& point) const;

 private:
  [[nodiscard]] float fill(std::size_t index) const;

  std::array<Axis, 3> axes_;
  std::array<std::size_t, 3> nodes_{};
  std::function<double(const Point&)> function_;
  std::unique_ptr<float, decltype(&std::free)> values_{nullptr, &std::free};  // 0 until computed.
};

}  // namespace rbmo::damage
