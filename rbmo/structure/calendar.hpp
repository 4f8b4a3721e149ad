#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "rbmo/risk/timeline.hpp"
#include "rbmo/structure/structure_problem.hpp"

namespace rbmo::structure {

/// The schedule as it is carried out if each campaign is `time_sd` times its normal later.
[[nodiscard]] maintenance::Schedule as_carried_out(const StructureProblem& problem, maintenance::Schedule schedule,
                                                   std::span<const double> campaigns, std::span<const double> delays);

/// Under `restart`, the schedule of a part that is repaired at this time.
[[nodiscard]] maintenance::Schedule restarted_at(const StructureProblem& problem, const maintenance::Schedule& schedule,
                                                 double time);

/// The times of a structure's plan, for given delays of its campaigns: when anything may be inspected, and the steps in
/// which failures are counted.
class Calendar {
 public:
  /// A time at which some part may be inspected.
  struct WorkTime {
    double time;
    std::size_t step;  // That which ends here. The next has no length, and holds failures at renewal.
    std::optional<std::size_t> campaign;  // None for the time of a follow-up or a restarted inspection alone.
  };
  /// It starts where the one before ends. Step 0 is all that lies before now, or at it.
  struct Step {
    double end;
    std::size_t cell, year;  // For a step of no length, those that follow.
    bool is_instant;
  };
  /// The visits that a part may get.
  struct Route {
    std::vector<risk::Visit> visits;
    std::vector<std::size_t> work_times;  // Of each visit.
  };
  struct Routes {
    Route scheduled;
    std::map<std::size_t, Route> restarted;  // By the time of work at which the part was repaired.
  };

  /// `pieces` are the cells and years, or empty for one of each. Throws `InputError` if there are too many times.
  Calendar(const StructureProblem& problem, const StructurePlan& plan, std::span<const risk::Timeline::Piece> pieces,
           std::span<const double> delays = {});

  [[nodiscard]] const std::vector<WorkTime>& work_times() const { return work_times_; }
  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
  [[nodiscard]] const Routes& routes(std::size_t location) const { return routes_[route_of_[location]]; }

 private:
  void cut_steps(std::span<const risk::Timeline::Piece> pieces, double slack);

  std::vector<WorkTime> work_times_;
  std::vector<Step> steps_;
  std::vector<Routes> routes_;  // Locations with the same schedule and follow-ups share theirs.
  std::vector<std::size_t> route_of_;
};

/// The cells of time in which the plan's risk is reported. They are cut at the times of work.
[[nodiscard]] risk::Timeline timeline_of(const StructureProblem& problem, const StructurePlan& plan);

}  // namespace rbmo::structure
