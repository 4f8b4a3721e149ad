#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/damage/model.hpp"

namespace rbmo::calibration {

/// The measured growth of one test specimen, in the order of time. Its sizes are above 0, and may be noisy.
struct TestCurve {
  std::string name;
  std::vector<double> times, sizes;

  /// When it passed the size: midway between the first and the last time that it rose through it, if noise makes these
  /// differ. None if it was never seen below the size, or the test stopped before.
  [[nodiscard]] std::optional<double> time_at(double size) const;
};

/// A curve as its passage times: the times at which it reached some sizes, one in each band at most.
struct Passages {
  std::size_t curve = 0;
  std::vector<double> sizes, times;
  std::vector<std::size_t> bands;
  std::optional<double> initial_size;  // If it was measured at time 0, and the fit can change it.
};

/// The bands' edges, evenly spaced in ln size, from where the curves start to where a third of them still get.
/// They end where the typical history does. Throws `InputError` if that leaves nothing.
[[nodiscard]] std::vector<double> band_edges(const std::vector<TestCurve>& curves, const damage::Growth& typical,
                                             std::optional<std::size_t> bands);

[[nodiscard]] Passages passages_of(const TestCurve& curve, const std::vector<double>& edges);

}  // namespace rbmo::calibration
