#pragma once

namespace rbmo::inspection {

/// The error of a measured size: normal in the size or in its logarithm, and new at each inspection.
struct Sizing {
  double sd = 0;  // 0 measures exactly.
  bool is_logarithmic = false;

  /// The probability that a crack of this size measures `from` or more, but less than `to`. It keeps its digits in
  /// both tails. A size that is measured below 0 is written down as 0.
  [[nodiscard]] double between(double size, double from, double to) const;
  /// The measured size, for a standard normal error.
  [[nodiscard]] double measured(double size, double error) const;
};

}  // namespace rbmo::inspection
