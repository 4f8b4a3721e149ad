#include "rbmo/risk/plan_populations.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "sampling/asis.hpp"

namespace rbmo::risk {
namespace {

samples::Population designed_population(const samples::PlanningProblem& problem, std::size_t position) {
  if (position == 0) return {problem, samples::Population::Kind::original};
  return samples::Population::of_repair(problem, position - 1);
}

}  // namespace

PlanPopulation::PlanPopulation(const samples::PlanningProblem& problem, const Timeline& timeline, std::size_t position)
    : Population(position > 0 && timeline.draws_histories() ? Population(problem, Kind::linked, position - 1)
                                                            : designed_population(problem, position)),
      designed_(designed_population(problem, position)),
      predecessor_axes_(position > 0 ? predecessor_inputs(problem, timeline).size() : 0),
      delays_(problem.time_sd > 0 ? timeline.plan().size() : 0) {}

sampling::Proposal PlanPopulation::from_design(const sampling::Proposal& design) const {
  sampling::Proposal on_time = with_axes(kind() == designed_.kind() ? design : adopt(design), axes());
  if (delays_ == 0) return on_time;
  // A part may fail only when an inspection is far from its time, which no design has looked for.
  constexpr double delayed_share = 0.3, wide_sd = 2.5, usual_distance = 2;
  std::vector<sampling::Component> delayed;
  sampling::Gaussian wide{sampling::Point(axes())};
  for (std::size_t axis = axes() - delays_; axis < axes(); ++axis) {
    sampling::Point& late = wide.axes.emplace_back(axes());
    late[axis] = 1;
    wide.sds.push_back(wide_sd);
    delayed.push_back({2 / static_cast<double>(delays_), sampling::stratify(late, usual_distance)});
  }
  delayed.push_back({1, std::move(wide)});
  return on_time.mixed_with({axes(), std::move(delayed)}, delayed_share);
}

sampling::Proposal PlanPopulation::to_design(const sampling::Proposal& proposal) const {
  const std::size_t count = designed_.dimension();
  return count == axes() ? proposal : proposal.restricted(dimension() - count, count);
}

std::vector<PlanPopulation> plan_populations(const samples::PlanningProblem& problem, const Timeline& timeline) {
  std::vector<PlanPopulation> populations;
  for (std::size_t position = 0; position <= (timeline.plan().empty() ? 0 : problem.repair_populations()); ++position)
    populations.emplace_back(problem, timeline, position);
  return populations;
}

std::vector<std::size_t> predecessor_inputs(const samples::PlanningProblem& problem, const Timeline& timeline) {
  if (!timeline.draws_histories() || most_repairs(problem, timeline.plan()) < 2) return {};
  std::set<std::size_t> inputs;
  for (const maintenance::Repair& repair : problem.repairs) {
    const std::vector<std::size_t> redrawn = repair.redrawn();
    inputs.insert(redrawn.begin(), redrawn.end());
  }
  return {inputs.begin(), inputs.end()};
}

sampling::Proposal with_axes(const sampling::Proposal& proposal, std::size_t axes) {
  if (proposal.dimension() == axes) return proposal;
  std::vector<sampling::Point> basis(proposal.dimension(), sampling::Point(axes));
  for (std::size_t i = 0; i < basis.size(); ++i) basis[i][i] = 1;
  return proposal.embedded(basis, axes);
}

std::size_t most_repairs(const samples::PlanningProblem& problem, const maintenance::Schedule& plan) {
  if (!problem.restart || plan.empty()) return plan.size();
  const maintenance::Schedule by_age = restarted(plan, problem.now);
  constexpr double countless = 1e9;
  return 1 + (by_age.empty() ? 0 : static_cast<std::size_t>(std::min(problem.horizon() / by_age[0].time, countless)));
}

}  // namespace rbmo::risk
