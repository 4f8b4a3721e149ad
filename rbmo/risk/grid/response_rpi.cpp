#include "rbmo/risk/grid/response_rpi.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "libcore/memory.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/risk/grid/course_walk.hpp"

namespace rbmo::risk {
namespace {

/// The finer grid has at most about this many steps, since the tables grow with them.
constexpr int most_fine_steps = 400;
/// A follow-up is near enough to the finer grid if rounding changes it by less than this share.
constexpr double follow_up_rounding = 0.03;
/// Rounding the delays to steps of half their standard deviation adds 2% to their variance.
constexpr double steps_per_time_sd = 2;
/// The figures are averaged over this many patterns of delays: a Latin hypercube and its mirror image.
constexpr std::size_t delay_patterns = 32;
/// Inspections that lie this many apart in a plan are delayed alike.
constexpr std::size_t distinct_delays = 64;
/// The original part keeps this many times more of its columns. It is followed once, and a repair from every visit,
/// whose errors then tend to cancel.
constexpr std::size_t finer_original = 8;
constexpr std::size_t schedules_in_a_chunk = 512;

/// A mean over several years would hide the worst of them.
bool spans_years(const samples::PlanningProblem& problem, double step) {
  return step > problem.service.year.value_or(infinity) * (1 + TimeGrid::rounding_slack);
}

int substeps_for(const samples::PlanningProblem& problem, const TimeGrid& grid) {
  const int most = std::max(1, most_fine_steps / (grid.last() + 1));
  for (int substeps = 1; substeps < most; ++substeps) {
    const double step = grid.step() / substeps;
    const auto fits = [&](double time) { return std::abs(std::remainder(time, step)) <= follow_up_rounding * time; };
    const auto follow_up_fits = [&](const maintenance::Response& response) { return fits(response.follow_up); };
    if (std::ranges::all_of(problem.responses, follow_up_fits) && (!problem.restart || fits(problem.now)) &&
        !spans_years(problem, step) && (problem.time_sd == 0 || step * steps_per_time_sd <= problem.time_sd))
      return substeps;
  }
  return most;
}

std::vector<std::vector<double>> draw_delays(RandomStream random) {
  constexpr std::size_t half = delay_patterns / 2;
  std::vector<std::vector<double>> delays(delay_patterns);
  std::vector<std::size_t> strata(half);
  std::iota(strata.begin(), strata.end(), 0);
  for (std::size_t i = 0; i < distinct_delays; ++i) {
    for (std::size_t k = 0; k < half; ++k) {
      std::swap(strata[k], strata[k + random.below(half - k)]);
      const double size = normal_quantile((static_cast<double>(strata[k]) + random.uniform()) / delay_patterns);
      delays[k].push_back(random.uniform() < 0.5 ? size : -size);
      delays[k + half].push_back(-delays[k].back());
    }
  }
  return delays;
}

/// The visits from `first` on, by the age of a part that starts at `start`.
std::vector<Visit> by_age(std::span<const Visit> visits, std::size_t first, double start) {
  std::vector<Visit> rest(visits.begin() + static_cast<std::ptrdiff_t>(first), visits.end());
  for (Visit& visit : rest) {
    visit.time -= start;
    visit.next_scheduled -= first;
    for (std::uint32_t& later : visit.follow_up) later -= static_cast<std::uint32_t>(first);
  }
  return rest;
}

}  // namespace

/// Some plans that one thread evaluates together, so that each block of a table is fetched once for all of them.
class ResponseRpi::Chunk {
 public:
  Chunk(const ResponseRpi& rpi, std::span<const GridPlan* const> plans, bool over_time)
      : rpi_(rpi),
        problem_(*rpi.problem_),
        kinds_(rpi.tables_.size() - 1),
        steps_(static_cast<std::size_t>(rpi.grid_.last()) + 1),
        over_time_(over_time),
        walk_(problem_, rpi.kernel_, rpi.tables_[0].block_size(), rpi.grid_.step()),
        totals_(plans.size(), CourseSums(over_time ? steps_ : 0, 0)) {
    for (std::size_t p = 0; p < plans.size(); ++p) {
      for (std::size_t pattern = 0; pattern < rpi.delays_.size(); ++pattern) add_schedule(p, *plans[p], pattern);
    }
  }

  void integrate() {
    const FlushDenormals flush;
    const bool is_linked = !rpi_.predecessors_.empty();
    // Under a restart one course serves every renewal, which cuts it short at its own end of service.
    for (Course& course : courses_) {
      const bool by_step = over_time_ || (problem_.restart && !course.is_original);
      course.sums.assign(
          course.is_original ? 1
          : is_linked        ? 0
                             : kinds_,
          CourseSums(by_step ? steps_ - static_cast<std::size_t>(course.start) : 0, course.visits.size() * kinds_));
    }
    for (std::size_t position = 0; position < (is_linked ? 1 : rpi_.tables_.size()); ++position) walk_courses(position);
    for (const Schedule& schedule : schedules_) add_renewals(schedule, is_linked);
    for (std::size_t repair = 0; is_linked && repair < kinds_; ++repair) follow_linked(repair);
  }

  [[nodiscard]] GridResult result_of(std::size_t p, GridPlan plan) const {
    const CourseSums& sums = totals_[p];
    if (!over_time_) return {.whole = {.pof = sums.pof}};
    const std::vector<double> none(Renewal::count(plan.size()));
    for (Slot& slot : plan) slot = slot_at(slot.time * rpi_.substeps_, slot.method);
    GridResult result = rpi_.metrics_.of(plan, {{}, none, sums.failed, sums.spent, sums.failed_at_renewal});
    result.whole.pof = sums.pof;
    if (problem_.time_sd > 0) result.accrued = {};  // A further inspection may come before the last of these.
    return result;
  }

 private:
  /// The service of a part from its renewal on. Plans share it where they agree from then on.
  struct Course {
    bool is_original;
    int start;                     // 0 under a restart.
    std::vector<Visit> visits;     // By age.
    std::vector<CourseSums> sums;  // For each repair; or for the original part.
  };
  /// A time at which repaired parts can start.
  struct Start {
    int time;
    std::size_t course;
    std::size_t first;      // The start that a repair at the course's first visit leads to, unless there is a restart.
    std::size_t scheduled;  // It rises along any history, so that each repair can have a predecessor of its own.
  };
  /// A plan with one pattern of delays.
  struct Schedule {
    std::size_t plan;
    Start original;
    std::vector<Start> starts;  // One for each visit, or under a restart for each step.
  };

  /// The course whose scheduled inspections are these. `make_visits` is called if it is new.
  template <class MakeVisits>
  std::size_t course_of(bool is_original, int start, std::span<const maintenance::Inspection> scheduled,
                        const MakeVisits& make_visits) {
    key_.assign(1, is_original ? -1 : start);
    for (const auto& [time, method] : scheduled)
      key_.insert(key_.end(), {static_cast<int>(time), static_cast<int>(method)});
    const auto [entry, is_new] = positions_.try_emplace(key_, courses_.size());
    if (is_new) courses_.push_back({is_original, start, make_visits()});
    return entry->second;
  }

  void add_schedule(std::size_t p, const GridPlan& plan, std::size_t pattern) {
    const maintenance::Schedule times = rpi_.in_steps(plan, pattern, false);
    const std::vector<Visit> visits = visits_of(times, rpi_.responses_, rpi_.end_);
    Schedule& schedule = schedules_.emplace_back(Schedule{p, {0, course_of(true, 0, times, [&] { return visits; })}});
    if (kinds_ == 0 || plan.empty()) return;
    if (problem_.restart) {
      const maintenance::Schedule ages = rpi_.in_steps(plan, pattern, true);
      const std::size_t course = course_of(false, 0, ages, [&] { return visits_of(ages, rpi_.responses_, rpi_.end_); });
      const std::size_t shortest = ages.empty() ? steps_ : static_cast<std::size_t>(ages[0].time);
      for (std::size_t step = 0; step < steps_; ++step)
        schedule.starts.push_back({static_cast<int>(step), course, 0, step / shortest});
      return;
    }
    for (const Visit& visit : visits) {
      const auto time = static_cast<int>(visit.time);
      const std::size_t course = course_of(false, time, std::span(times).subspan(visit.scheduled + 1),
                                           [&] { return by_age(visits, visit.next_scheduled, visit.time); });
      schedule.starts.push_back({time, course, visit.next_scheduled, visit.scheduled});
    }
  }

  /// The visits that a part with this start has before the end of service.
  [[nodiscard]] std::span<const Visit> visits_from(const Start& start) const {
    const std::vector<Visit>& visits = courses_[start.course].visits;
    return {visits.begin(), std::ranges::partition_point(visits, [&](const Visit& visit) {
              return start.time + visit.time < static_cast<double>(steps_);
            })};
  }

  /// The position of the start that a repair at this visit leads to.
  [[nodiscard]] std::size_t start_after(const Start& start, std::span<const Visit> visits, std::size_t visit) const {
    return problem_.restart ? static_cast<std::size_t>(start.time + visits[visit].time) : start.first + visit;
  }

  void walk_courses(std::size_t position) {
    const MissTable& table = rpi_.tables_[position];
    for (std::size_t block = 0; block < table.block_count(); ++block) {
      throw_if_cancelled();
      for (Course& course : courses_) {
        if (course.is_original != (position == 0)) continue;
        walk_.add_sums(table, block, table.weights(block), course.visits, course.start,
                       {course.sums[position == 0 ? 0 : position - 1]});
      }
    }
  }

  /// Adds what the part of one renewal does to the plan's totals, and its repairs to `repaired`.
  void add_course(const Start& start, const CourseSums& sums, double probability, CourseSums& totals,
                  std::vector<double>& repaired) const {
    const std::span<const Visit> visits = visits_from(start);
    for (std::size_t v = 0; v < visits.size() && !repaired.empty(); ++v) {
      for (std::size_t k = 0; k < kinds_; ++k)
        repaired[start_after(start, visits, v) * kinds_ + k] += probability * sums.repaired[v * kinds_ + k];
    }
    const auto first = static_cast<std::size_t>(start.time);
    // Of a course that is cut short, the last step counts in part.
    const std::size_t ages = steps_ - first;
    const bool is_cut = sums.failed.size() > ages;
    const double beyond = is_cut ? sums.failed[ages - 1] * (static_cast<double>(steps_) - rpi_.end_) : 0;
    totals.pof += probability * (is_cut ? std::accumulate(sums.failed.data(), sums.failed.data() + ages,
                                                          sums.failed_at_renewal[0] - beyond)
                                        : sums.pof);
    if (!over_time_) return;
    add_scaled(std::span(totals.failed).subspan(first), probability, sums.failed);
    add_scaled(std::span(totals.spent).subspan(first), probability, sums.spent);
    totals.failed.back() -= probability * beyond;
    totals.failed_at_renewal[first] += probability * sums.failed_at_renewal[0];
  }

  /// The renewal recursion. Linked repairs have their own.
  void add_renewals(const Schedule& schedule, bool is_linked) {
    CourseSums& totals = totals_[schedule.plan];
    repaired_.assign(is_linked ? 0 : schedule.starts.size() * kinds_, 0);
    add_course(schedule.original, courses_[schedule.original.course].sums[0], share(), totals, repaired_);
    for (std::size_t i = 0; i < repaired_.size(); ++i) {
      const Start& start = schedule.starts[i / kinds_];
      if (repaired_[i] > 0) add_course(start, courses_[start.course].sums[i % kinds_], repaired_[i], totals, repaired_);
    }
  }

  /// The renewal recursion within each linked sample of one repair, a block at a time.
  void follow_linked(std::size_t repair) {
    const MissTable& own = rpi_.tables_[1 + repair];
    const std::vector<MissTable>& predecessors = rpi_.predecessors_[repair];
    std::size_t most_starts = 0;
    for (const Schedule& schedule : schedules_) most_starts = std::max(most_starts, schedule.starts.size());
    WeightLists repaired(own.block_size(), rpi_.kernel_);
    for (std::size_t block = 0; block < own.block_count(); ++block) {
      for (const Schedule& schedule : schedules_) {
        throw_if_cancelled();
        if (schedule.starts.empty()) continue;
        repaired.clear(most_starts * kinds_);
        const auto pass_on = [&](const MissTable& table, const float* weights, const Start& start) {
          const std::span<const Visit> visits = visits_from(start);
          walk_.add_repairs(table, block, weights, visits, repaired,
                            [&](std::size_t visit) { return start_after(start, visits, visit) * kinds_; });
        };
        pass_on(predecessors[0], own.weights(block), schedule.original);
        for (std::size_t i = 0; i < schedule.starts.size() * kinds_; ++i) {
          const float* weights = repaired.find(i);
          if (weights == nullptr) continue;
          const Start& start = schedule.starts[i / kinds_];
          pass_on(predecessors[1 + (start.scheduled * kinds_ + i % kinds_) % (predecessors.size() - 1)], weights,
                  start);
          if (i % kinds_ != repair) continue;
          walk_.add_sums(own, block, weights, visits_from(start), start.time,
                         {totals_[schedule.plan], static_cast<std::size_t>(start.time), share()});
        }
      }
    }
  }

  /// Of each pattern of delays.
  [[nodiscard]] double share() const { return 1 / static_cast<double>(rpi_.delays_.size()); }

  const ResponseRpi& rpi_;
  const samples::PlanningProblem& problem_;
  std::size_t kinds_, steps_;  // The repairs that have a population, and the steps of the service.
  bool over_time_;
  CourseWalk walk_;
  std::vector<CourseSums> totals_;  // For each plan, by time.
  std::vector<Schedule> schedules_;
  std::vector<Course> courses_;
  std::map<std::vector<int>, std::size_t> positions_;  // Of the courses.
  std::vector<int> key_;
  std::vector<double> repaired_;
};

ResponseRpi::ResponseRpi(const samples::PlanningProblem& problem, const TimeGrid& grid,
                         const ByPopulation<const samples::SampleSet*>& sets, std::size_t thinning, RandomStream random)
    : problem_(&problem),
      substeps_(substeps_for(problem, grid)),
      grid_(grid.step() / substeps_, problem.horizon(), grid.methods()),
      end_(std::min<double>(problem.horizon() / grid_.step(), grid_.last() + 1)),
      metrics_(problem, grid_),
      kernel_(best_kernel()),
      responses_(problem.responses),
      delays_(problem.time_sd > 0 ? draw_delays(random.child("delays")) : std::vector<std::vector<double>>(1)) {
  using Kind = samples::Population::Kind;
  for (maintenance::Response& response : responses_)
    response.follow_up = std::max(1.0, std::round(response.follow_up / grid_.step()));
  const std::size_t rows = MissTable::outcome_count(problem);
  std::size_t count = 0;
  for (std::size_t p = 0; p < sets.size(); ++p) {
    const Kind kind = p == 0 ? Kind::original : samples::Population::of_repair(problem, p - 1).kind();
    const RandomStream own = random.child(p);
    const std::vector<Column> columns =
        thinned(columns_of(problem, *sets[p], kind, own), p == 0 ? thinning / finer_original : thinning,
                problem.horizon(), own.child("thinning"));
    const std::size_t predecessors = sets[p]->samples.front().predecessors.size();
    count += (1 + predecessors) * columns.size();
    check_memory(MissTable::bytes(grid_, count * rows), "the search's tables",
                 "take a larger plan.step or fewer methods");
    tables_.emplace_back(problem, grid_, columns, std::nullopt, own, rows);
    if (predecessors > 0) predecessors_.emplace_back();
    for (std::size_t i = 0; i < predecessors; ++i)
      predecessors_.back().emplace_back(problem, grid_, columns, i, own.child("predecessors").child(i), rows);
  }
}

bool ResponseRpi::is_needed(const samples::PlanningProblem& problem, const TimeGrid& grid) {
  return problem.repairs.size() != 1 || problem.has_follow_ups() || problem.departs_from_schedule() ||
         spans_years(problem, grid.step());
}

maintenance::Schedule ResponseRpi::in_steps(const GridPlan& plan, std::size_t pattern, bool is_restarted) const {
  maintenance::Schedule schedule;
  for (const Slot& slot : plan) schedule.push_back({static_cast<double>(slot.time * substeps_), slot.method});
  if (is_restarted) {
    schedule = restarted(schedule, std::round(problem_->now / grid_.step()));
    std::erase_if(schedule, [&](const maintenance::Inspection& planned) { return !is_before_end(planned.time, end_); });
  }
  if (problem_->time_sd == 0) return schedule;
  std::vector<double> delays;
  for (std::size_t i = 0; i < schedule.size(); ++i)
    delays.push_back(delays_[pattern][(i + (is_restarted ? distinct_delays / 2 : 0)) % distinct_delays]);
  schedule =
      scattered(std::move(schedule), problem_->time_sd / grid_.step(), delays, is_restarted ? 1 : 0, grid_.last());
  for (maintenance::Inspection& inspection : schedule) inspection.time = std::round(inspection.time);
  return schedule;
}

std::vector<GridResult> ResponseRpi::evaluate(std::span<const GridPlan* const> plans, bool over_time) const {
  Chunk chunk(*this, plans, over_time);
  chunk.integrate();
  std::vector<GridResult> results;
  for (std::size_t p = 0; p < plans.size(); ++p) results.push_back(chunk.result_of(p, *plans[p]));
  return results;
}

std::size_t ResponseRpi::largest_chunk() const { return schedules_in_a_chunk / delays_.size(); }

double ResponseRpi::work(std::size_t inspections) const {
  // An entry takes about twice as long as in the loops for one repair, which keep their weights in registers.
  constexpr double slowness = 2;
  auto visits = static_cast<double>(inspections);
  for (const maintenance::Response& response : responses_) {
    if (!response.repair && inspections > 0) visits += end_ / response.follow_up / 2;
  }
  visits = std::min(visits, end_);
  const bool is_linked = !predecessors_.empty();
  const double starts = problem_->restart ? (is_linked ? end_ / 2 : 1) : visits / 2;
  double entries = (visits + 1) * static_cast<double>(tables_[0].lives().size());
  for (std::size_t p = 1; p < tables_.size(); ++p)
    entries += starts * visits * static_cast<double>(tables_[p].lives().size() * (is_linked ? tables_.size() : 1));
  return slowness * entries * static_cast<double>(MissTable::outcome_count(*problem_) * delays_.size());
}

}  // namespace rbmo::risk
