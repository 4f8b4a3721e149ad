#include "rbmo/risk/flight_spike.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "libcore/parallel.hpp"
#include "rbmo/risk/event_tree.hpp"
#include "sampling/asis.hpp"

namespace rbmo::risk {
namespace {

/// A rate of failure is estimated over at least one flight and `failures` failures, whose effective count must be half
/// that. Noise then makes it too high by `significant_factor` in fewer than one window of a million. The short window
/// serves for spikes that few samples hit.
struct Window {
  std::size_t failures;
  double significant_factor;
};
constexpr std::array windows = {Window{8, 15}, Window{64, 2.5}};

}  // namespace

std::string find_flight_spike(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                              const RiskMetrics& metrics, const samples::SampleSet& original) {
  const std::optional<Estimate>& claimed = metrics.max_sfpof;
  if (!claimed || problem.inputs.dimension() == 0) return "";
  const Timeline timeline(problem, plan);
  using Failures = std::vector<std::pair<double, double>>;  // Each time and probability.
  std::vector<Failures> by_batch(sampling::batch_count);
  parallel_for(by_batch.size(), [&](std::size_t batch) {
    EventTree event_tree(problem, timeline);
    for (std::size_t i = batch; i < original.samples.size(); i += by_batch.size()) {
      const samples::Sample& sample = original.samples[i];
      // A failure by a random peak load has no time of its own, and makes no spike.
      if (!has_failed(sample.part.survival.life(), problem.horizon())) continue;
      for (const Event& event : event_tree.of(sample, samples::Population::Kind::original)) {
        if (event.kind != Event::Kind::failed || event.time != sample.part.survival.life()) continue;
        if (problem.fails_in_single_flights() || event.probability > 0.5)
          by_batch[batch].emplace_back(event.time, sample.weight * event.probability);
      }
    }
  });
  Failures failures;
  for (const Failures& own : by_batch) failures.insert(failures.end(), own.begin(), own.end());
  double mass = 0;
  for (const samples::Sample& sample : original.samples) mass += sample.weight;
  std::ranges::sort(failures);

  double highest = 0, when = 0;
  for (const auto [window, significant_factor] : windows) {
    double next_start = 0;
    for (std::size_t first = 0; first + window <= failures.size(); ++first) {
      const double from = failures[first].first;
      if (from < next_start) continue;
      next_start = from + *problem.service.flight / 2;
      const double to = std::max(failures[first + window - 1].first, from + *problem.service.flight);
      double sum = 0, squares = 0;
      for (std::size_t i = first; i < failures.size() && failures[i].first <= to; ++i) {
        sum += failures[i].second;
        squares += failures[i].second * failures[i].second;
      }
      const double flights = (to - from) / *problem.service.flight;
      const double rate = sum / (is_conditioned(problem, samples::Population::Kind::original) ? mass : 1) / flights;
      if (2 * sum * sum < static_cast<double>(window) * squares ||
          !(rate > std::max(highest, significant_factor * claimed->high)))
        continue;
      highest = rate;
      when = problem.now + failures[first].first;
    }
  }
  if (highest == 0) return "";
  return fmt::format(
      "max_sfpof is too low: near time {:.6g} many parts fail within a few flights of each other, at a "
      "risk of {:.2g} or more in one flight. Give the life of that failure mode its scatter",
      when, highest);
}

}  // namespace rbmo::risk
