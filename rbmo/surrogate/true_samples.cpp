#include "rbmo/surrogate/true_samples.hpp"

#include <algorithm>

#include "rbmo/risk/tally.hpp"
#include "sampling/asis.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::surrogate {
namespace {

using samples::Population;
using Kind = Population::Kind;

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
  const std::optional<Population> repaired = proposals.repairs ? Population::of_repairs(problem) : std::nullopt;
  const std::size_t runs_each = 1 + (!repaired ? 0 : problem.is_linked() ? plan.size() + 1 : 1);
  const std::size_t most = runs / runs_each / sampling::batch_count * sampling::batch_count;
  if (most < least_true_samples) return {};
  risk::Batches original(problem, timeline, Kind::original),
      repairs(problem, timeline, repaired ? repaired->kind() : Kind::repaired);
  risk::Verification direct{.proposals = proposals};
  const auto draw = [&](std::size_t /*first*/, std::size_t count) {
    original.draw({problem, Kind::original}, proposals.original, count, random.child(0));
    if (repaired) repairs.draw(*repaired, *proposals.repairs, count, random.child(1));
  };
  const auto check = [&](std::size_t /*total*/) {
    direct.metrics =
        risk::estimate_metrics(problem, timeline, original, repaired ? &repairs : nullptr, accuracy.confidence).metrics;
    risk::widen(direct.metrics, coverage_factor(accuracy.confidence) * problem.evidence_error);
    direct.samples = original.sample_count() + repairs.sample_count();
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
