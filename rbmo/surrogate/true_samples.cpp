#include "rbmo/surrogate/true_samples.hpp"

#include <algorithm>

#include "rbmo/risk/tally.hpp"
#include "sampling/asis.hpp"

namespace rbmo::surrogate {
namespace {

using samples::Population;
using Kind = Population::Kind;

constexpr std::size_t least_true_samples = 512;

}  // namespace

std::optional<risk::Verification> sample_truth(const samples::PlanningProblem& problem,
                                               const maintenance::Schedule& plan,
                                               const risk::ByPopulation<sampling::Proposal>& proposals,
                                               const Accuracy& accuracy, std::size_t runs, RandomStream random) {
  const risk::Timeline timeline(problem, plan);
  const std::optional<Population> repaired = proposals.repairs ? Population::of_repairs(problem) : std::nullopt;
  const std::size_t runs_each = 1 + (!repaired ? 0 : problem.is_linked() ? plan.size() + 1 : 1);
  const std::size_t most = runs / runs_each / sampling::batch_count * sampling::batch_count;
  if (most < least_true_samples) return {};
  risk::Batches original(problem, timeline, Kind::original),
      repairs(problem, timeline, repaired ? repaired->kind() : Kind::repaired);
  risk::Verification direct{.proposals = proposals};
  for (std::size_t count = least_true_samples;;) {
    const std::size_t more = count - original.sample_count();
    original.draw({problem, Kind::original}, proposals.original, more, random.child(0));
    if (repaired) repairs.draw(*repaired, *proposals.repairs, more, random.child(1));
    direct.metrics =
        risk::estimate_metrics(problem, timeline, original, repaired ? &repairs : nullptr, accuracy.confidence).metrics;
    risk::widen(direct.metrics, coverage_factor(accuracy.confidence) * problem.evidence_error);
    direct.samples = original.sample_count() + repairs.sample_count();
    direct.rounds.push_back({direct.samples, direct.metrics.pof});
    const double excess = direct.metrics.worst_error(false) / accuracy.error;
    if (excess <= 1 || count == most) return direct;
    count = std::min(most, sampling::whole_batches(static_cast<double>(count) * std::min(4.0, 1.3 * excess * excess)));
  }
}

}  // namespace rbmo::surrogate
