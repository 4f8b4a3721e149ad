#include "rbmo/structure/structure_verification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sampling/until_accurate.hpp"

namespace rbmo::structure {
namespace {

constexpr std::size_t structure_batches = StructureSampler::batch_count;
/// With fewer strata in a batch, their scatter is no sound guide to the next round.
constexpr std::size_t least_strata = 8;
/// Stopping at the first interval that happens to be narrow enough would favour luck.
constexpr double round_margin = 1.3;
/// Sampling gives up at a variance of so many times the squared mean for one draw, and at a count of parts that takes
/// some minutes, unless the structure is so large that this is only a few rounds.
constexpr double worst_draw_variance = 100, most_sampled_parts = 2e8, least_draw_limit = 4096;
/// Finer cells or larger samples of parts start the sampling again, at most so often.
constexpr std::size_t most_fresh_starts = 8;

std::size_t most_draws(const StructureSampler& sampler, const Accuracy& accuracy) {
  const double for_accuracy = worst_draw_variance * std::pow(coverage_factor(accuracy.confidence) / accuracy.error, 2);
  const double limit = std::max(
      least_draw_limit, std::min(for_accuracy, most_sampled_parts / static_cast<double>(sampler.parts_per_draw())));
  return structure_batches * static_cast<std::size_t>(limit / structure_batches);
}

}  // namespace

StructureVerification verify(StructureSampler& sampler, const Accuracy& accuracy, RandomStream random,
                             Context& context) {
  const samples::PlanningProblem& whole = sampler.risk().problem().whole;
  const double posterior_error = coverage_factor(accuracy.confidence) * whole.evidence_error;
  for (std::size_t start = 0;; ++start) {
    SampledFigures figures;
    StructureVerification result;
    bool starts_again = false;
    const auto draw = [&](std::size_t /*first*/, std::size_t count) {
      sampler.draw(count / structure_batches, random.child(start), figures);
    };
    const auto check = [&](std::size_t draws) {
      StructureEstimates estimates = estimate_structure(sampler.risk(), figures.batches, accuracy.confidence);
      const Array total = figures.total();
      const double sampled_error = estimates.metrics.worst_error(false), bias = StructureSampler::corrected_bias(total);
      const double other_error = std::hypot(posterior_error, bias * bias);
      widen(estimates.metrics, other_error);
      result.metrics = std::move(estimates.metrics);
      result.samples = draws * sampler.parts_per_draw();
      result.rounds.push_back({result.samples, result.metrics.pof});
      if (start < most_fresh_starts) {
        const bool has_peak = result.metrics.max_sfpof && result.metrics.max_sfpof->value >= samples::least_risk;
        starts_again = (has_peak && sampler.risk().split(estimates.flights.too_coarse(sampler.risk().timeline()))) ||
                       (bias * bias > accuracy.error / 4 && sampler.choose_sizes(total));
      }
      // Sampling gets the error that the others leave, but at least half.
      const double ratio =
          std::min(result.metrics.worst_error(false) / accuracy.error, 2 * sampled_error / accuracy.error);
      context.progress("verifying on fresh samples", std::min(1.0, std::pow(ratio, -2)));
      return sampling::ErrorCheck{.ratio = starts_again ? 0 : ratio};
    };
    sampling::until_accurate({.first_round = least_strata * structure_batches,
                              .most_samples = most_draws(sampler, accuracy),
                              .margin = round_margin,
                              .least_round = least_strata * structure_batches,
                              .batch = structure_batches},
                             draw, check);
    if (starts_again) continue;
    result.draws = std::move(figures.draws);
    if (const std::string missed = result.metrics.missed(accuracy.error, false); !missed.empty())
      result.shortfall =
          fmt::format("accuracy.error = {} was not met in {} samples: {}", accuracy.error, result.samples, missed);
    return result;
  }
}

}  // namespace rbmo::structure
