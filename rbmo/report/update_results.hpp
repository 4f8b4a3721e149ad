#pragma once

#include "rbmo/report/outcome.hpp"
#include "rbmo/study/read_evidence.hpp"
#include "rbmo/updating/summary.hpp"

namespace rbmo::report {

// Each adds its part to the results, the summary and the files.

void add_marginals(Outcome& outcome, const updating::Posterior& posterior,
                   const std::vector<updating::Marginal>& marginals);

/// `spreads` has one for each quantity.
void add_predictions(Outcome& outcome, const updating::Posterior& posterior, const study::UpdateSettings& settings,
                     const std::vector<updating::Quantity>& quantities, const std::vector<updating::Spread>& spreads);

/// How well the method has converged, and the model runs.
void add_diagnostics(Outcome& outcome, const updating::Posterior& posterior, std::size_t model_runs);

}  // namespace rbmo::report
