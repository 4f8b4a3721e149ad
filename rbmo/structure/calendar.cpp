#include "rbmo/structure/calendar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "libcore/error.hpp"

namespace rbmo::structure {
namespace {

/// Times that differ by less than this share of the service are the same, but for the rounding of their sums.
constexpr double same_work_time = 1e-9;
/// Every part has figures for each time of work, at each draw of the parameters.
constexpr std::size_t most_work_times = 2000;
/// With more times of work than this, only the campaigns cut the cells.
constexpr std::size_t most_cuts = 200;

/// A part's failures in one cell move with the parameters, so its samples cannot be aimed at them as a single part's
/// are. Wider cells hold more. They are split where the single-flight risk changes fast.
constexpr double flight_cell_coarsening = 5;

/// Something for each of some times, of which near ones count as the same.
template <class Item>
class ByTime {
 public:
  explicit ByTime(double horizon) : slack_(same_work_time * horizon) {}

  /// Returns the item, and whether it is new.
  std::pair<Item&, bool> add(double time) {
    const auto near = items.lower_bound(time - slack_);
    if (near != items.end() && near->first <= time + slack_) return {near->second, false};
    if (items.size() == most_work_times) {
      throw InputError(fmt::format(
          "with its follow-ups and restarts, the plan can inspect at more than {} times: put the campaigns and the "
          "follow-ups on one grid of times",
          most_work_times));
    }
    return {items.emplace_hint(near, time, Item())->second, true};
  }

  std::map<double, Item> items;

 private:
  double slack_;
};

using Visits = std::vector<risk::Visit>;

/// For each time at which a part may be repaired, the visits that it then gets.
ByTime<Visits> restarted_visits(const StructureProblem& problem, const samples::PlanningProblem& part,
                                const maintenance::Schedule& schedule, const Visits& scheduled) {
  const double horizon = problem.whole.horizon();
  ByTime<Visits> restarted(horizon);
  if (!part.restart) return restarted;
  for (const risk::Visit& visit : scheduled) restarted.add(visit.time);
  // A restarted schedule adds only later times, which the loop then comes to.
  for (auto& [time, visits] : restarted.items) {
    visits = risk::visits_of(restarted_at(problem, schedule, time), part.responses, horizon);
    for (const risk::Visit& visit : visits) restarted.add(visit.time);
  }
  return restarted;
}

}  // namespace

maintenance::Schedule as_carried_out(const StructureProblem& problem, maintenance::Schedule schedule,
                                     std::span<const double> campaigns, std::span<const double> delays) {
  if (delays.empty()) return schedule;
  std::vector<double> own;
  for (const maintenance::Inspection& inspection : schedule)
    own.push_back(
        delays[static_cast<std::size_t>(std::ranges::lower_bound(campaigns, inspection.time) - campaigns.begin())]);
  return risk::scattered(std::move(schedule), problem.whole.time_sd, own, 0, problem.whole.horizon());
}

maintenance::Schedule restarted_at(const StructureProblem& problem, const maintenance::Schedule& schedule,
                                   double time) {
  maintenance::Schedule again;
  for (const auto& [age, method] : risk::restarted(schedule, problem.whole.now)) {
    if (risk::is_before_end(age, problem.whole.horizon() - time)) again.push_back({time + age, method});
  }
  return again;
}

Calendar::Calendar(const StructureProblem& problem, const StructurePlan& plan,
                   std::span<const risk::Timeline::Piece> pieces, std::span<const double> delays) {
  const double horizon = problem.whole.horizon();
  const std::vector<double> campaigns = campaign_times(plan);
  ByTime<std::size_t> times(horizon);
  std::vector<double> actual = campaigns;
  for (std::size_t c = 0; c < campaigns.size(); ++c)
    times.add(actual[c] = as_carried_out(problem, {{campaigns[c], 0}}, campaigns, delays)[0].time);

  std::map<std::tuple<maintenance::Schedule, std::vector<double>, bool>, std::size_t> known;
  std::vector<ByTime<Visits>> restarted;
  for (std::size_t l = 0; l < plan.size(); ++l) {
    const samples::PlanningProblem& part = problem.locations[l].part;
    std::vector<double> follow_ups;
    for (const maintenance::Response& response : part.responses) follow_ups.push_back(response.follow_up);
    const auto [entry, is_new] = known.try_emplace({plan[l], std::move(follow_ups), part.restart}, routes_.size());
    route_of_.push_back(entry->second);
    if (!is_new) continue;
    const Visits& visits = routes_.emplace_back().scheduled.visits =
        risk::visits_of(as_carried_out(problem, plan[l], campaigns, delays), part.responses, horizon);
    for (const risk::Visit& visit : visits) times.add(visit.time);
    for (const auto& item : restarted.emplace_back(restarted_visits(problem, part, plan[l], visits)).items)
      times.add(item.first);
  }

  for (auto& [time, position] : times.items) {
    position = work_times_.size();
    work_times_.push_back({time, 0, {}});
  }
  for (std::size_t c = campaigns.size(); c-- > 0;) work_times_[times.add(actual[c]).first].campaign = c;
  const auto place = [&](Route& route) {
    for (risk::Visit& visit : route.visits)
      visit.time = work_times_[route.work_times.emplace_back(times.add(visit.time).first)].time;
  };
  for (std::size_t r = 0; r < routes_.size(); ++r) {
    place(routes_[r].scheduled);
    for (auto& [time, visits] : restarted[r].items)
      place(routes_[r].restarted[times.add(time).first] = {std::move(visits)});
  }
  const risk::Timeline::Piece whole{horizon, 0, 0};
  cut_steps(pieces.empty() ? std::span(&whole, 1) : pieces, same_work_time * horizon);
}

void Calendar::cut_steps(std::span<const risk::Timeline::Piece> pieces, double slack) {
  steps_.push_back({0, 0, 0, true});
  auto piece = pieces.begin();
  const auto last = pieces.end() - 1;
  const auto run_until = [&](double time) {
    for (; piece != last && piece->end < time - slack; ++piece)
      steps_.push_back({piece->end, piece->cell, piece->year, false});
    if (time > steps_.back().end) steps_.push_back({time, piece->cell, piece->year, false});
    if (piece != last && piece->end <= time + slack) ++piece;
  };
  for (WorkTime& work : work_times_) {
    run_until(work.time);
    work.step = steps_.size() - 1;
    steps_.push_back({work.time, piece->cell, piece->year, true});
  }
  run_until(last->end);
}

risk::Timeline timeline_of(const StructureProblem& problem, const StructurePlan& plan) {
  const Calendar calendar(problem, plan, {});
  const bool cuts_at_all = problem.whole.time_sd == 0 && calendar.work_times().size() <= most_cuts;
  maintenance::Schedule cuts;
  for (const Calendar::WorkTime& work : calendar.work_times()) {
    if (cuts_at_all || work.campaign) cuts.push_back({work.time, 0});
  }
  return {{.service = problem.whole.service, .now = problem.whole.now}, std::move(cuts), flight_cell_coarsening};
}

}  // namespace rbmo::structure
