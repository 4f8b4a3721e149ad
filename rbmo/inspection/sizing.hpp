#pragma once

namespace rbmo::inspection {

/// The error of a measured size: normal in the size or in its logarithm, and new at each inspection.
struct Sizing {
  double sd = 0;  // 0 measures exactly.
  bool is_logarithmic = false;

  /// The probabilities of measuring less than a limit, and of reaching it. The smaller has all its digits.
  struct Split {
    double below, reached;
  };
  /// For a crack of this size. A size that is measured below 0 is written down as 0.
  [[nodiscard]] Split split(double size, double limit) const;
  /// The measured size, for a standard normal error.
  [[nodiscard]] double measured(double size, double error) const;
};

}  // namespace rbmo::inspection
