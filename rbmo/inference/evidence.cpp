#include "rbmo/inference/evidence.hpp"

#include <algorithm>

namespace rbmo::inference {

FleetCounts Evidence::fleet_counts() const {
  FleetCounts counts;
  for (const Finding& finding : findings) {
    const auto cracks = static_cast<double>(finding.sizes.size());
    (finding.missed ? counts.missed : counts.found) += cracks;
    counts.clear += finding.clear;
    counts.failed += finding.failed;
    counts.inspections += cracks + finding.clear;
  }
  for (const PartHistory& history : histories) {
    bool failed = false, found = false, missed = false;
    for (const Event& event : history.events) {
      failed |= event.outcome == Event::Outcome::failed;
      found |= event.outcome == Event::Outcome::found;
      missed |= event.size.has_value();
      if (event.outcome == Event::Outcome::found || event.outcome == Event::Outcome::clear) {
        counts.inspections += history.parts;
      }
      if (event.repair) counts.repairs += history.parts;
    }
    (failed ? counts.failed : found ? counts.found : missed ? counts.missed : counts.clear) += history.parts;
  }
  return counts;
}

std::vector<const Observation*> Evidence::repairs() const {
  std::vector<const Observation*> all;
  for (const Observation& observation : observations) {
    if (observation.repair) all.push_back(&observation);
  }
  std::ranges::stable_sort(all, {}, [](const Observation* one) { return one->of.at; });
  return all;
}

std::optional<double> Evidence::repaired_at() const {
  const std::vector<const Observation*> all = repairs();
  return all.empty() ? std::nullopt : std::optional(all.back()->of.at);
}

std::optional<double> Evidence::last_seen() const {
  std::optional<double> latest;
  for (const Observation& observation : observations) {
    if (observation.is_timed()) latest = std::max(latest.value_or(0), observation.of.at);
  }
  for (const auto& [name, records] : locations) {
    for (const PartHistory& record : records) {
      if (!record.events.empty()) latest = std::max(latest.value_or(0), record.events.back().time);
    }
  }
  return latest;
}

}  // namespace rbmo::inference
