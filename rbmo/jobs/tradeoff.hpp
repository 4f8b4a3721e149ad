#pragma once

#include <string>
#include <vector>

#include "rbmo/jobs/planning_case.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::jobs {

struct TradeoffRequest {
  std::size_t most_inspections = 4;
  std::vector<std::string> methods, repairs;
  std::string key;  // A key of the study to sweep, or empty.
  std::vector<std::string> values;
  bool verify = true;
  bool fresh = false;
};

/// The best plan for each count of inspections, method, repair and value of the swept key.
[[nodiscard]] Outcome tradeoff(const study::Study& study, const TradeoffRequest& request, Context& context);

}  // namespace rbmo::jobs
