#pragma once

#include "rbmo/inference/evidence.hpp"
#include "rbmo/report/describe/common.hpp"

namespace rbmo::report {

/// The field `findings`, and a line that says how many parts the fleet's findings were read as.
void add_fleet_counts(Description& description, const inference::FleetCounts& counts);

}  // namespace rbmo::report
