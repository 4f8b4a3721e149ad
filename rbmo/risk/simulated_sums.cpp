#include "rbmo/risk/simulated_sums.hpp"

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::risk {
namespace {

/// A round has at least so many parts, which takes a fraction of a second.
constexpr std::size_t least_round_parts = 50'000;
/// Each round adds this share of the parts so far. A count of few failures is too noisy to size a larger step by.
constexpr double round_growth = 0.25;
/// A round is summed in this many fixed parts, so that the digits do not depend on the threads.
constexpr std::size_t simulation_chunks = 256;

}  // namespace

void add_annual_risks(const samples::PlanningProblem& problem, const Record& at, const WeightedSums& sums,
                      double confidence, RiskMetrics& metrics) {
  // The largest of several noisy figures is too high, so its lower bound must hold for all years at once.
  const double joint_confidence = 1 - (1 - confidence) / static_cast<double>(at.width - at.first_year);
  Estimate worst{0, 0, 0};
  double surviving = 1;
  for (std::size_t i = at.first_year; i < at.width; ++i) {
    const Estimate failed = sums.chance(i, confidence);
    const auto given = [&](double chance) { return surviving > chance ? chance / surviving : chance > 0 ? 1.0 : 0.0; };
    const double end =
        (at.first_year_number + static_cast<double>(i - at.first_year + 1)) * problem.service.year.value();
    const Estimate risk{given(failed.value), given(failed.low), given(failed.high)};
    if (risk.value > worst.value) metrics.worst_year = metrics.years.size();
    metrics.years.push_back({std::min(end, problem.service.life) - problem.now, risk});
    worst = {std::max(worst.value, risk.value), std::max(worst.low, given(sums.chance(i, joint_confidence).low)),
             std::max(worst.high, risk.high)};
    surviving -= failed.value;
  }
  metrics.max_annual_pof = worst;
}

Simulation repeat_trial(const Trial& trial, const SimulationOptions& options, RandomStream random, Context& context) {
  const std::size_t width = trial.width, most = options.parts.value_or(options.most_parts);
  WeightedSums sums(width);
  Simulation result;
  const auto draw = [&](std::size_t first, std::size_t count) {
    std::vector<WeightedSums> partial(simulation_chunks, WeightedSums(width));
    parallel_for(simulation_chunks, [&](std::size_t chunk) {
      std::vector<double> record;
      WeightedSums own(width);
      for (std::size_t i = chunk; i < count; i += simulation_chunks) {
        throw_if_cancelled();
        record.assign(width, 0);
        const double weight = trial.run(random.child(first + i), record);
        own.add(weight, record);
      }
      partial[chunk] = std::move(own);
    });
    for (const WeightedSums& part : partial) sums.add(part);
  };
  const auto check = [&](std::size_t parts) {
    if (!(sums.weights > 0)) throw TargetError("no simulated part survives until plan.now");
    result.parts = parts;
    result.metrics = trial.metrics(sums);
    double error =
        std::max(result.metrics.pof.relative_error(), result.metrics.pof_without_inspection.relative_error());
    if (result.metrics.expected_repairs.value > 0)
      error = std::max(error, result.metrics.expected_repairs.relative_error());
    if (result.metrics.max_annual_pof) error = std::max(error, result.metrics.max_annual_pof->relative_error());
    const double ratio = error / options.accuracy.error, spent = static_cast<double>(parts) / static_cast<double>(most);
    result.converged = ratio <= 1;
    context.progress("simulating", options.parts ? spent : std::max(spent, std::pow(ratio, -2)));
    return sampling::ErrorCheck{.ratio = ratio, .reliable = !options.parts};  // A stated count is drawn in full.
  };
  const auto least_round =
      static_cast<std::size_t>(std::max<double>(simulation_chunks, least_round_parts / trial.parts));
  sampling::until_accurate({.first_round = least_round,
                            .most_samples = most,
                            .least_growth = round_growth,
                            .most_growth = round_growth,
                            .least_round = least_round,
                            .room = options.room},
                           draw, check);
  return result;
}

}  // namespace rbmo::risk
