#include "rbmo/inference/evidence.hpp"

#include <algorithm>

namespace rbmo::inference {

std::optional<double> Evidence::last_seen() const {
  std::optional<double> latest;
  for (const Observation& observation : observations) {
    if (observation.is_timed()) latest = std::max(latest.value_or(0), observation.of.at);
  }
  return latest;
}

}  // namespace rbmo::inference
