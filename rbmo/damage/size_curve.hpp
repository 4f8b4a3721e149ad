#pragma once

#include <cstddef>
#include <vector>

namespace rbmo::damage {

enum class Interpolation { linear, log };

/// Size against time, from a table. Beyond each end it goes on exponentially, at the relative rate that it has there.
class SizeCurve {
 public:
  /// The times and the sizes are equally many, at least one, and never fall.
  SizeCurve(std::vector<double> times, std::vector<double> sizes, Interpolation interpolation);

  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  [[nodiscard]] const std::vector<double>& sizes() const { return sizes_; }

  [[nodiscard]] double size_at(double time) const;
  /// The first time at which it has this size: -infinity if it is always larger, and infinity if always smaller.
  [[nodiscard]] double time_of(double size) const;

 private:
  void find_end_slopes();
  [[nodiscard]] bool is_log(std::size_t row) const { return interpolation_ == Interpolation::log && sizes_[row] > 0; }

  std::vector<double> times_, sizes_;
  Interpolation interpolation_;
  double first_log_slope_ = 0, last_log_slope_ = 0;  // d ln(size) / d time
};

}  // namespace rbmo::damage
