#pragma once

#include "libcore/context.hpp"
#include "rbmo/inference/posterior.hpp"

namespace rbmo::inference {

/// Warns of observations that the model cannot explain, singly or together, and of evidence that contradicts the prior.
void warn_of_conflicts(const Posterior& posterior, Context& context);

/// Warns if Laplace's approximation is far from the posterior. It takes two model runs for each unknown.
void warn_if_not_normal(const Posterior& posterior, Context& context);

}  // namespace rbmo::inference
