#include "rbmo/risk/failure_points.hpp"

#include <algorithm>
#include <numeric>

#include "rbmo/risk/event_tree.hpp"

namespace rbmo::risk {
namespace {

/// A good share of the proposals' samples fail, so this many place a risk's centre to a tenth of a standard deviation.
constexpr std::size_t sample_count = 2048;

}  // namespace

std::vector<samples::FailurePoints> failure_points(const samples::PlanningProblem& problem,
                                                   const maintenance::Schedule& plan,
                                                   const ByPopulation<sampling::Proposal>& proposals,
                                                   RandomStream random) {
  const Timeline timeline(problem, plan);
  EventTree event_tree(problem, timeline);
  std::vector<samples::FailurePoints> risks(plan.empty() ? 1 : 2);
  const auto add = [&](samples::FailurePoints& risk, const samples::Sample& sample, double probability) {
    if (!(sample.weight * probability > 0)) return;
    risk.points.emplace_back(sample.u).resize(problem.inputs.dimension());
    risk.weights.push_back(sample.weight * probability);
  };
  const auto count = [&](const samples::Population& population, const sampling::Proposal& proposal,
                         RandomStream stream) {
    const std::size_t earlier_repairs = std::min<std::size_t>(timeline.earlier_repairs(), 1);
    for (const samples::Sample& sample : population.draw_set(proposal, sample_count, earlier_repairs, stream).samples) {
      double failure = 0;
      for (const Event& event : event_tree.of(sample, population.kind(), population.repair())) {
        if (event.is_failure()) failure += event.probability;
      }
      add(risks[0], sample, failure);
      if (!plan.empty() && population.kind() == samples::Population::Kind::original) {
        add(risks[1], sample, sample.part.survival.failed_by(problem.horizon()));
      }
    }
  };
  count({problem, samples::Population::Kind::original}, proposals.original, random.child("original"));
  // The evidence bears on a repaired part only through the inputs that it keeps, or through its history.
  for (std::size_t p = 1; p < proposals.size(); ++p) {
    const PlanPopulation population(problem, timeline, p);
    if (population.kind() == samples::Population::Kind::linked)
      count(population, proposals[p], p == 1 ? random.child("repairs") : random.child("other repairs").child(p));
  }

  std::erase_if(risks, [](const samples::FailurePoints& risk) { return risk.points.empty(); });
  for (samples::FailurePoints& risk : risks) {
    const double total = std::accumulate(risk.weights.begin(), risk.weights.end(), 0.0);
    for (double& weight : risk.weights) weight /= total;
  }
  return risks;
}

}  // namespace rbmo::risk
