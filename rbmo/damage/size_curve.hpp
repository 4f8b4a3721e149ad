#pragma once

#include <cstddef>
#include <vector>

namespace rbmo::damage {

enum class Interpolation { linear, log };

/// Size against time, from a table. Beyond each end it goes on exponentially, at the pace that it has there.
class SizeCurve {
 public:
  /// Both rise or stay level, and are not empty.
  SizeCurve(std::vector<double> times, std::vector<double> sizes, Interpolation interpolation);

  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  [[nodiscard]] const std::vector<double>& sizes() const { return sizes_; }

  [[nodiscard]] double size_at(double time) const;
  /// When it first has this size. Infinite, of either sign, if it never has.
  [[nodiscard]] double time_of(double size) const;

 private:
  void find_paces();
  [[nodiscard]] bool is_log(std::size_t row) const { return interpolation_ == Interpolation::log && sizes_[row] > 0; }

  std::vector<double> times_, sizes_;
  Interpolation interpolation_;
  double first_pace_ = 0, last_pace_ = 0;  // d ln(size) / d time
};

}  // namespace rbmo::damage
