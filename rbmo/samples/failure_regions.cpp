#include "rbmo/samples/failure_regions.hpp"

#include <cmath>

#include "sampling/asis.hpp"

namespace rbmo::samples {
namespace {

/// Enough to find a direction of failure; the pilot's probability is not used.
constexpr std::size_t short_pilot_samples_per_level = 500;
/// Added to the root of each branch's share, since a pilot may rate a branch far too low.
constexpr double least_branch_weight = 0.1;

}  // namespace

sampling::LimitState limit_state_of(const Population& population) {
  return {population.dimension(), [&population](std::span<const double> u) {
            return population.log_margin({u.begin(), u.end()});
          }};
}

sampling::PilotResult short_pilot(const Population& population, RandomStream random) {
  if (population.dimension() == 0) return {};
  return sampling::find_failure_regions(limit_state_of(population),
                                        {.samples_per_level = short_pilot_samples_per_level}, random);
}

std::vector<sampling::Component> stratify_branches(const std::vector<sampling::Branch>& branches) {
  std::vector<sampling::Component> components;
  components.reserve(branches.size());
  for (const sampling::Branch& branch : branches) {
    components.push_back(
        {least_branch_weight + std::sqrt(branch.share), sampling::stratify(branch.direction, branch.distance)});
  }
  return components;
}

}  // namespace rbmo::samples
