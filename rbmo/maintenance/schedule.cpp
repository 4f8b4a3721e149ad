#include "rbmo/maintenance/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"

namespace rbmo::maintenance {

double round_time(double time) {
  // A double has nearly 16 digits, so 13 leave room for the error of some hundred operations.
  return std::isfinite(time) ? parse_number(fmt::format("{:.13g}", time)).value_or(time) : time;
}

Schedule delayed(const Schedule& schedule, const std::vector<double>& delays, double horizon) {
  Schedule result;
  for (std::size_t i = 0; i < schedule.size(); ++i) {
    const double time = round_time(std::max(0.0, schedule[i].time + delays.at(i)));
    if (time <= horizon) result.push_back({time, schedule[i].method});
  }
  std::ranges::sort(result);
  return result;
}

}  // namespace rbmo::maintenance
