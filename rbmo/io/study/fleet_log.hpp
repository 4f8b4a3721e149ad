#pragma once

#include <memory>
#include <string>
#include <vector>

#include "rbmo/inference/evidence.hpp"
#include "rbmo/io/study/part_log.hpp"

namespace rbmo::io {

/// One row of a file of findings, or one entry of them.
struct FleetRow {
  inference::Finding finding;
  std::string part;              // Empty if it names none.
  std::string entry;             // The key of its entry, such as "findings.0".
  double unsized = 0;            // Parts with a find that was not measured.
  double unseen = 0;             // Parts that were repaired without an inspection.
  std::vector<double> clear_at;  // Rising, and before its time.
  std::shared_ptr<const maintenance::Repair> repair;

  [[nodiscard]] double parts() const {
    return static_cast<double>(finding.sizes.size()) + finding.clear + finding.failed + unsized + unseen;
  }
};

/// Gives the evidence the rows as the histories of their parts, and as plain findings where a part was seen only once.
/// `has_peak_loads` makes histories of those too, since only a history allows for peak loads.
/// Throws `InputError`, with the lines, for rows that contradict each other.
void add_fleet_rows(std::vector<FleetRow> rows, bool has_peak_loads, inference::Evidence& evidence,
                    HistoryRules rules = {});

}  // namespace rbmo::io
