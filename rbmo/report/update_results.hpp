#pragma once

#include "rbmo/inference/marginals.hpp"
#include "rbmo/inference/prediction.hpp"
#include "rbmo/report/outcome.hpp"
#include "rbmo/study/read_evidence.hpp"

namespace rbmo::report {

// Each adds its part to the results, the summary and the files.

void add_marginals(Outcome& outcome, const inference::Posterior& posterior,
                   const std::vector<inference::Marginal>& marginals);

/// `spreads` has one for each quantity.
void add_predictions(Outcome& outcome, const inference::Posterior& posterior, const study::UpdateSettings& settings,
                     const std::vector<inference::Quantity>& quantities,
                     const std::vector<inference::SampleSummary>& spreads);

/// How well the method has converged, and the model runs.
void add_diagnostics(Outcome& outcome, const inference::Posterior& posterior, std::size_t model_runs);

}  // namespace rbmo::report
