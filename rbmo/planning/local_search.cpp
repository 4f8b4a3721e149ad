#include "rbmo/planning/local_search.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "libcore/memory.hpp"

namespace rbmo::planning {
namespace {

constexpr std::size_t few_inspections = 10;  // Up to here, a plan is evaluated fast enough to try many more moves.
// The counts below are empirical. Larger ones escape more local minima, and take longer.
constexpr std::size_t relocations_of_few = 100, relocations_of_many = 10;  // The times tried for each inspection.
constexpr std::ptrdiff_t refined_random_plans = 4;
constexpr int coarse_even_times = 100;  // The first times, and the intervals, of the coarse pass over even plans.
constexpr int even_reach = 10;          // In steps: how far each fine pass goes from the best even plan.

GridPlan even_plan(std::size_t inspections, int first, int interval, std::size_t method) {
  GridPlan plan;
  plan.reserve(inspections);
  for (int time = first; plan.size() < inspections; time += interval) plan.push_back(slot_at(time, method));
  return plan;
}

GridPlan shifted(GridPlan plan, std::size_t from, std::size_t to, int steps) {
  for (std::size_t i = from; i < to; ++i) plan[i] = slot_at(std::max(0, plan[i].time + steps), plan[i].method);
  return plan;
}

/// Scores the plans that the grid allows, and keeps the best if it beats `best`. Returns them.
std::vector<Candidate> score_allowed(Objective& objective, std::vector<GridPlan> plans, Candidate& best) {
  std::erase_if(plans, [&](const GridPlan& plan) { return !objective.evaluator().grid().allows(plan); });
  std::vector<Candidate> candidates = objective.score(std::move(plans));
  const auto least = std::ranges::min_element(candidates, better);
  if (least != candidates.end() && least->score < best.score) best = *least;
  return candidates;
}

/// Plans that make several of the helpful moves at once, which saves a long plan hundreds of rounds.
std::vector<GridPlan> joint_moves(const Candidate& start, std::vector<Candidate> moves) {
  std::ranges::sort(moves, better);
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

bool improve_by_step(Objective& objective, Candidate& best, int size) {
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
    for (std::size_t method = 0; method < objective.evaluator().grid().methods(); ++method) {
      singles.emplace_back(start.plan)[i] = slot_at(start.plan[i].time, method);
    }
  }
  score_allowed(objective, joint_moves(start, score_allowed(objective, std::move(singles), best)), best);
  score_allowed(objective, std::move(runs), best);
  return best.score < start.score;
}

/// Takes one inspection out and puts it anywhere else, which crosses a closed window or a ridge of risk.
bool relocate(Objective& objective, Candidate& best) {
  const Grid& grid = objective.evaluator().grid();
  const Candidate start = best;
  const std::size_t times = start.plan.size() <= few_inspections ? relocations_of_few : relocations_of_many;
  std::vector<GridPlan> plans;
  for (std::size_t i = 0; i < start.plan.size(); ++i) {
    const std::size_t stride = (grid.times().size() + times - 1) / times;
    for (std::size_t position = i % stride; position < grid.times().size(); position += stride) {
      for (std::size_t method = 0; method < grid.methods(); ++method) {
        plans.emplace_back(start.plan)[i] = slot_at(grid.times()[position], method);
        std::ranges::sort(plans.back());
      }
    }
  }
  score_allowed(objective, std::move(plans), best);
  return best.score < start.score;
}

}  // namespace

std::optional<Candidate> best_even_plan(Objective& objective, std::size_t inspections) {
  if (inspections == 0) return objective.score({GridPlan()}).front();
  const Grid& grid = objective.evaluator().grid();
  const int gaps = static_cast<int>(inspections) - 1, longest = gaps == 0 ? grid.gap() : (grid.last() - 1) / gaps;
  const auto plans_within = [&](int first, int interval, int reach, int first_stride, int interval_stride) {
    std::vector<GridPlan> plans;
    for (int time = std::max(1, first - reach); time <= std::min(grid.last(), first + reach); time += first_stride) {
      for (int step = std::max(grid.gap(), interval - reach);
           step <= std::min(longest, interval + reach) && time + gaps * step <= grid.last(); step += interval_stride) {
        for (std::size_t method = 0; method < grid.methods(); ++method)
          plans.push_back(even_plan(inspections, time, step, method));
      }
    }
    return plans;
  };

  // A fine grid is searched coarsely first. Windows may leave few even plans, so with them every one is scored.
  const bool open = static_cast<int>(grid.times().size()) == grid.last();
  const auto coarse_stride = [](int steps) { return (steps + coarse_even_times - 1) / coarse_even_times; };
  const int stride = open ? coarse_stride(grid.last()) : 1;
  Candidate best;
  score_allowed(objective, plans_within(0, 0, grid.last() + grid.gap(), stride, open ? coarse_stride(longest) : 1),
                best);
  if (best.plan.empty()) return {};
  for (GridPlan centre; stride > 1 && centre != best.plan;) {
    centre = best.plan;
    score_allowed(objective,
                  plans_within(centre[0].time, gaps == 0 ? grid.gap() : centre[1].time - centre[0].time,
                               std::min(stride, even_reach), 1, 1),
                  best);
  }
  return best;
}

Candidate refine(Objective& objective, Candidate start) {
  const std::size_t spacing = static_cast<std::size_t>(objective.evaluator().grid().last()) / (start.plan.size() + 1);
  do {
    for (auto size = static_cast<int>(std::bit_floor(spacing / 4 + 1)); size >= 1; size /= 2) {
      while (improve_by_step(objective, start, size)) continue;
    }
  } while (relocate(objective, start));
  return start;
}

Candidate random_search(Objective& objective, std::size_t inspections, std::size_t count, std::vector<Candidate> starts,
                        RandomStream random) {
  const double plan_bytes = 400 + 16 * static_cast<double>(inspections);  // Four copies, with their figures.
  check_memory(static_cast<double>(count) * plan_bytes, "the search's plans", "lower plan.plans");
  std::vector<GridPlan> plans;
  for (std::size_t i = 0; i < count; ++i)
    plans.push_back(objective.evaluator().grid().random_plan(inspections, random.child(i)));
  std::vector<Candidate> candidates = objective.score(std::move(plans));
  std::ranges::sort(candidates, better);
  candidates.erase(std::unique(candidates.begin(), candidates.end(),
                               [](const Candidate& a, const Candidate& b) { return a.plan == b.plan; }),
                   candidates.end());
  starts.insert(starts.end(), candidates.begin(),
                candidates.begin() + std::min(std::ssize(candidates), refined_random_plans));
  std::ranges::sort(starts, better);
  if (inspections > few_inspections) starts.resize(1);
  for (Candidate& start : starts) start = refine(objective, start);
  return std::ranges::min(starts, better);
}

}  // namespace rbmo::planning
