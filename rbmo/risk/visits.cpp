#include "rbmo/risk/visits.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/error.hpp"

namespace rbmo::risk {
namespace {

/// Times that differ by less than this share of the service are the same, but for the rounding of their sums.
constexpr double same_time = 1e-9;
/// Follow-ups of different lengths combine into many times, and each sample passes through them all.
constexpr std::size_t most_visits = 5000;

}  // namespace

std::vector<Visit> visits_of(const maintenance::Schedule& schedule, std::span<const maintenance::Response> responses,
                             double end) {
  const double slack = same_time * end;
  std::vector<Visit> visits;
  visits.reserve(schedule.size());
  for (std::size_t i = 0; i < schedule.size(); ++i) {
    const std::size_t first = visits.size();
    const double limit = (i + 1 < schedule.size() ? std::min(schedule[i + 1].time, end) : end) - slack;
    // The first of this interval's visits that is not before the time.
    const auto place_of = [&](double time) {
      return std::ranges::lower_bound(visits.begin() + static_cast<std::ptrdiff_t>(first) + 1, visits.end(),
                                      time - slack, {}, &Visit::time);
    };
    visits.push_back({schedule[i].time, schedule[i].method, i, false});
    for (std::size_t v = first; v < visits.size(); ++v) {
      for (const maintenance::Response& response : responses) {
        const double time = visits[v].time + response.follow_up;
        if (response.repair || time >= limit) continue;
        const auto place = place_of(time);
        if (place == visits.end() || place->time > time + slack)
          visits.insert(place, {time, schedule[i].method, i, true});
      }
      if (visits.size() > most_visits) {
        throw InputError(fmt::format(
            "the follow-ups of plan.responses can fall at more than {} times: lengthen them, or make each a multiple "
            "of the shortest",
            most_visits));
      }
    }
    for (std::size_t v = first; v < visits.size(); ++v) {
      visits[v].next_scheduled = visits.size();
      for (std::size_t r = 0; r < responses.size(); ++r) {
        if (responses[r].repair) continue;
        const double time = visits[v].time + responses[r].follow_up;
        visits[v].follow_up[r] =
            static_cast<std::uint32_t>((time >= limit ? visits.end() : place_of(time)) - visits.begin());
      }
    }
  }
  return visits;
}

maintenance::Schedule restarted(const maintenance::Schedule& plan, double now) {
  maintenance::Schedule by_age;
  for (const auto& [time, method] : plan) {
    if (now + time > 0) by_age.push_back({now + time, method});
  }
  return by_age;
}

bool is_before_end(double age, double end) { return age < end * (1 - same_time); }

maintenance::Schedule scattered(maintenance::Schedule schedule, double sd, std::span<const double> normals,
                                double first, double last) {
  for (std::size_t i = 0; i < std::min(schedule.size(), normals.size()); ++i)
    schedule[i].time = std::clamp(schedule[i].time + sd * normals[i], first, last);
  std::ranges::sort(schedule);
  return schedule;
}

}  // namespace rbmo::risk
