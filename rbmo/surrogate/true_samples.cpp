#include "rbmo/surrogate/true_samples.hpp"

#include <algorithm>

#include "rbmo/risk/tally.hpp"
#include "sampling/asis.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::surrogate {
namespace {

/// Eight samples in each batch are the fewest whose scatter gives a sound interval.
constexpr std::size_t least_true_samples = 512;
/// A round goes this far past the count that should just meet the accuracy, so that it is usually the last.
constexpr double true_sample_margin = 1.3;

}  // namespace

std::optional<risk::Verification> verify_on_true_model(const samples::PlanningProblem& problem,
                                                       const maintenance::Schedule& plan,
                                                       const risk::ByPopulation<sampling::Proposal>& proposals,
                                                       const Accuracy& accuracy, std::size_t runs,
                                                       RandomStream random) {
  const risk::Timeline timeline(problem, plan);
  const std::vector<risk::PlanPopulation> populations = risk::plan_populations(problem, timeline);
  // A drawn history may run the model twice for each repair, and again for the sample's own part after it.
  const std::size_t linked_runs =
      timeline.draws_histories() ? 3 * (1 + risk::most_repairs(problem, plan)) : plan.size() + 1;
  std::size_t runs_each = 0;
  std::vector<risk::Batches> batches;
  for (const risk::PlanPopulation& population : populations) {
    runs_each += population.kind() == samples::Population::Kind::linked ? linked_runs : 1;
    batches.emplace_back(problem, timeline, population);
  }
  const std::size_t most = runs / runs_each / sampling::batch_count * sampling::batch_count;
  if (most < least_true_samples) return {};
  risk::Verification direct{.proposals = proposals};
  const auto draw = [&](std::size_t /*first*/, std::size_t count) {
    for (std::size_t p = 0; p < batches.size(); ++p)
      batches[p].draw(populations[p], proposals[p], count, random.child(p));
  };
  const auto check = [&](std::size_t /*total*/) {
    direct.metrics =
        risk::estimate_metrics(problem, timeline, risk::addresses_of(batches), accuracy.confidence).metrics;
    risk::widen(direct.metrics, coverage_factor(accuracy.confidence) * problem.evidence_error);
    direct.samples = batches.size() * batches[0].sample_count();
    direct.rounds.push_back({direct.samples, direct.metrics.pof});
    return sampling::ErrorCheck{direct.metrics.worst_error(false) / accuracy.error};
  };
  sampling::until_accurate({.first_round = least_true_samples,
                            .most_samples = most,
                            .margin = true_sample_margin,
                            .batch = sampling::batch_count},
                           draw, check);
  return direct;
}

}  // namespace rbmo::surrogate
