#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/inference/posterior.hpp"

namespace rbmo::inference {

/// What a fleet's fitted likelihood, and the multipliers of constraints, leave uncertain in a risk.
struct NumericalError {
  double error = 0;                     // A relative standard error.
  double multiplier_error = 0;          // The part of it that the constraints alone give.
  std::optional<FleetSurface> refined;  // A better likelihood, if the error was too large and runs were left.
  std::string warning;                  // If the likelihood could not be checked.
};

/// Each of `risks` holds the failures that make up one risk, as points in the standard normal space of the posterior's
/// transport map. The result is for the worst of them.
[[nodiscard]] NumericalError numerical_error(const Posterior& posterior, const std::vector<WeightedDraws>& risks,
                                             double allowed, RandomStream random);

}  // namespace rbmo::inference
