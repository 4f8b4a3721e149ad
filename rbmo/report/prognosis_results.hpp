#pragma once

#include "rbmo/report/outcome.hpp"
#include "rbmo/study/read_prognosis.hpp"

namespace rbmo::report {

/// Adds the remaining life after each measurement to the results, the summary and the files.
void add_forecasts(Outcome& outcome, const std::vector<prognosis::Forecast>& forecasts,
                   const inference::Evidence& evidence, const study::PrognosisSettings& settings);

/// Adds how they compare with the settings' true life. `varied` names the input that the robustness is to.
void add_metrics(Outcome& outcome, const std::vector<prognosis::Forecast>& forecasts,
                 const study::PrognosisSettings& settings, double robustness, const std::string& varied);

}  // namespace rbmo::report
