#pragma once

// The parts of `read_evidence`.

#include <string>

#include "rbmo/analysis/study.hpp"
#include "rbmo/io/study/location_log.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {

/// What "size", "life" or a formula names. Throws `KeyError`, with an empty key.
[[nodiscard]] inference::Quantity read_quantity(const std::string& text, const Study& study);

/// Each adds what its list holds to the evidence, with any warnings.
void read_observations(const Node& list, const Study& study, inference::Evidence& evidence, LocationLogs& logs);
void read_findings(const Node& list, const Study& study, inference::Evidence& evidence, LocationLogs& logs);

}  // namespace rbmo::io
