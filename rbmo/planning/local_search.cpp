#include "rbmo/planning/local_search.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "libcore/memory.hpp"

namespace rbmo::planning {
namespace {

constexpr std::size_t few_inspections = 10;  // Up to here, a plan is rated fast enough to try many more moves.

GridPlan even_plan(std::size_t inspections, int first, int interval, std::size_t method) {
  GridPlan plan;
  for (int time = first; plan.size() < inspections; time += interval) plan.push_back(slot_at(time, method));
  return plan;
}

GridPlan shifted(GridPlan plan, std::size_t from, std::size_t to, int steps) {
  for (std::size_t i = from; i < to; ++i) plan[i] = slot_at(std::max(0, plan[i].time + steps), plan[i].method);
  return plan;
}

/// Scores the plans that the grid allows, and keeps the best if it beats `best`. Returns them, the best first.
std::vector<Candidate> try_plans(Objective& judge, std::vector<GridPlan> plans, Candidate& best) {
  std::erase_if(plans, [&](const GridPlan& plan) { return !judge.evaluator().grid().allows(plan); });
  std::vector<Candidate> tried = judge.score(plans);
  std::ranges::sort(tried, better);
  if (!tried.empty() && tried.front().score < best.score) best = tried.front();
  return tried;
}

/// Plans that make several of the helpful moves at once, which saves a long plan hundreds of rounds.
std::vector<GridPlan> joint_moves(const Candidate& start, const std::vector<Candidate>& moves) {
  std::vector<GridPlan> plans;
  GridPlan joint = start.plan;
  for (std::size_t rank = 1; rank <= moves.size() && moves[rank - 1].score < start.score; ++rank) {
    for (std::size_t i = 0; i < joint.size(); ++i) {
      if (joint[i] == start.plan[i]) joint[i] = moves[rank - 1].plan[i];
    }
    if (rank > 1) plans.push_back(joint);
  }
  return plans;
}

bool take_step(Objective& judge, Candidate& best, int size) {
  const Candidate start = best;
  const std::size_t count = start.plan.size();
  std::vector<GridPlan> singles, runs;
  for (std::size_t i = 0; i < count; ++i) {
    for (const int steps : {-size, size}) {
      singles.push_back(shifted(start.plan, i, i + 1, steps));
      runs.push_back(shifted(start.plan, i, count, steps));
      runs.push_back(shifted(start.plan, 0, i + 1, steps));
      for (std::size_t to = i + 2; count <= few_inspections && to < count; ++to)
        runs.push_back(shifted(start.plan, i, to, steps));
    }
    for (std::size_t method = 0; method < judge.evaluator().grid().methods(); ++method) {
      singles.emplace_back(start.plan)[i] = slot_at(start.plan[i].time, method);
    }
  }
  try_plans(judge, joint_moves(start, try_plans(judge, std::move(singles), best)), best);
  try_plans(judge, std::move(runs), best);
  return best.score < start.score;
}

/// Takes one inspection out and puts it anywhere else, which crosses a closed window or a ridge of risk.
bool relocate(Objective& judge, Candidate& best) {
  const Grid& grid = judge.evaluator().grid();
  const Candidate start = best;
  const std::size_t places = start.plan.size() <= few_inspections ? 100 : 10;
  std::vector<GridPlan> plans;
  for (std::size_t i = 0; i < start.plan.size(); ++i) {
    const std::size_t stride = (grid.times().size() + places - 1) / places;
    for (std::size_t place = i % stride; place < grid.times().size(); place += stride) {
      for (std::size_t method = 0; method < grid.methods(); ++method) {
        plans.emplace_back(start.plan)[i] = slot_at(grid.times()[place], method);
        std::ranges::sort(plans.back());
      }
    }
  }
  try_plans(judge, std::move(plans), best);
  return best.score < start.score;
}

}  // namespace

std::optional<Candidate> best_even_plan(Objective& judge, std::size_t inspections) {
  if (inspections == 0) return judge.score({GridPlan()}).front();
  const Grid& grid = judge.evaluator().grid();
  const int gaps = static_cast<int>(inspections) - 1, longest = gaps == 0 ? grid.gap() : (grid.last() - 1) / gaps;
  const auto plans_within = [&](int first, int interval, int reach, int first_stride, int interval_stride) {
    std::vector<GridPlan> plans;
    for (int step = std::max(grid.gap(), interval - reach); step <= std::min(longest, interval + reach);
         step += interval_stride) {
      for (int time = std::max(1, first - reach); time <= std::min(grid.last() - gaps * step, first + reach);
           time += first_stride) {
        for (std::size_t method = 0; method < grid.methods(); ++method)
          plans.push_back(even_plan(inspections, time, step, method));
      }
    }
    return plans;
  };

  // A fine grid is walked coarsely first. Windows may leave few even plans, so with them every one is looked at.
  const bool open = static_cast<int>(grid.times().size()) == grid.last();
  const int stride = open ? (grid.last() + 99) / 100 : 1;
  Candidate best;
  try_plans(judge, plans_within(0, 0, grid.last() + grid.gap(), stride, open ? (longest + 99) / 100 : 1), best);
  if (best.plan.empty()) return {};
  for (GridPlan centre; stride > 1 && centre != best.plan;) {
    centre = best.plan;
    try_plans(judge,
              plans_within(centre[0].time, gaps == 0 ? grid.gap() : centre[1].time - centre[0].time,
                           std::min(stride, 10), 1, 1),
              best);
  }
  return best;
}

Candidate refine(Objective& judge, Candidate start) {
  const std::size_t spacing = static_cast<std::size_t>(judge.evaluator().grid().last()) / (start.plan.size() + 1);
  do {
    for (auto size = static_cast<int>(std::bit_floor(spacing / 4 + 1)); size >= 1; size /= 2) {
      while (take_step(judge, start, size)) continue;
    }
  } while (relocate(judge, start));
  return start;
}

Candidate random_search(Objective& judge, std::size_t inspections, std::size_t count, std::vector<Candidate> starts,
                        RandomStream random) {
  const double plan_bytes = 400 + 16 * static_cast<double>(inspections);  // Four copies, with their figures.
  check_memory(static_cast<double>(count) * plan_bytes, "the search's plans", "lower plan.plans");
  std::vector<GridPlan> plans;
  for (std::size_t i = 0; i < count; ++i)
    plans.push_back(judge.evaluator().grid().random_plan(inspections, random.child(i)));
  std::vector<Candidate> tried = judge.score(plans);
  std::ranges::sort(tried, better);
  tried.erase(
      std::unique(tried.begin(), tried.end(), [](const Candidate& a, const Candidate& b) { return a.plan == b.plan; }),
      tried.end());
  starts.insert(starts.end(), tried.begin(), tried.begin() + std::min<std::ptrdiff_t>(std::ssize(tried), 4));
  std::ranges::sort(starts, better);
  if (inspections > few_inspections) starts.resize(1);
  for (Candidate& start : starts) start = refine(judge, start);
  return std::ranges::min(starts, better);
}

}  // namespace rbmo::planning
