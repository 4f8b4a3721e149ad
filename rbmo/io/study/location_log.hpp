#pragma once

#include <map>
#include <vector>

#include "rbmo/io/study/evidence_row.hpp"
#include "rbmo/io/study/fleet_log.hpp"

namespace rbmo::io {

/// The rows of evidence that name a location of a structure, by its position.
struct LocationLogs {
  LocationIndex index;
  std::map<std::size_t, std::vector<inference::Observation>> observations;
  std::map<std::size_t, std::vector<FleetRow>> findings;
};

/// Gives the evidence a history for each part of a location that has been seen. A row that gives one result for all of
/// a location's parts belongs to each of them. Throws `InputError`, with the lines, for rows that contradict each
/// other.
void add_location_records(LocationLogs logs, const Study& study, inference::Evidence& evidence);

}  // namespace rbmo::io
