#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "libcore/estimate.hpp"

namespace rbmo::sampling {

/// With fewer runs than this, importance sampling cannot tell a good approximation from a poor one.
inline constexpr std::size_t least_check_runs = 2000;

/// The same probability by importance sampling, beside a figure by FORM, SORM or Laplace's method.
struct ApproximationCheck {
  std::optional<Estimate> pof;  // None if it was not made, or reached no result.
  std::size_t runs = 0;

  /// Whether the figure lies within the interval, widened by the relative `error` that is allowed.
  [[nodiscard]] bool confirms(double figure, double error) const;
  /// Empty if it confirms the figure. `subject` is what the figure is called, and `advice` what to use instead.
  [[nodiscard]] std::string warning(double figure, double error, const std::string& subject,
                                    const std::string& advice) const;
};

}  // namespace rbmo::sampling
