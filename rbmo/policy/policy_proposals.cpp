#include "rbmo/policy/policy_proposals.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/policy/simulated_life.hpp"
#include "sampling/gaussian_fit.hpp"

namespace rbmo::policy {
namespace {

constexpr std::size_t fitting_rounds = 2, fitting_lives = 2048;
/// The failures of early years lie farther out than those of late ones, so each band of years has its own components.
constexpr std::size_t year_bands = 4;
constexpr double least_effective_failures = 40, fitted_failure_share = 0.6;

/// A band's share goes with the root of its risk, so that no year is left with a wide interval.
std::vector<sampling::Component> fitted_components(const std::vector<std::vector<FailingSample>>& lives,
                                                   std::size_t population, std::size_t years, RandomStream random) {
  std::vector<std::vector<sampling::WeightedPoint>> bands(year_bands);
  for (const std::vector<FailingSample>& life : lives) {
    for (const FailingSample& sample : life) {
      for (const SampleOrigin* origin = sample.origin.get(); origin != nullptr; origin = origin->repaired.get()) {
        if (origin->population == population)
          bands[sample.year * year_bands / years].push_back({&origin->normals, sample.weight});
      }
    }
  }
  std::vector<sampling::Component> components;
  for (std::size_t b = 0; b < bands.size(); ++b) {
    double risk = 0, shares = 0;
    for (const sampling::WeightedPoint& point : bands[b]) risk += point.weight;
    if (static_cast<double>(bands[b].size()) < least_effective_failures) continue;
    const std::vector<sampling::Component> fitted =
        sampling::fit_gaussians(bands[b], least_effective_failures, random.child(b));
    for (const sampling::Component& component : fitted) shares += component.share;
    for (const sampling::Component& component : fitted)
      components.push_back({std::sqrt(risk) * component.share / shares, component.shape});
  }
  return components;
}

}  // namespace

PolicyProblem with_fitted_proposals(PolicyProblem problem, const std::vector<const Policy*>& policies,
                                    RandomStream random) {
  const TimeCells cells(problem);
  risk::ByPopulation<sampling::Proposal>& proposals = problem.kinds[0].proposals;
  const risk::ByPopulation<sampling::Proposal> first = proposals;
  for (std::size_t round = 0; round < fitting_rounds; ++round) {
    std::vector<std::vector<FailingSample>> lives(fitting_lives);
    parallel_for(lives.size(), [&](std::size_t i) {
      const RandomStream own = random.child(round).child(i);
      lives[i] = failing_samples(problem, cells, *policies[i % policies.size()], LifeStart(problem, 0, 1, own),
                                 own.child("results"));
    });
    for (std::size_t p = 0; p <= proposals.repairs.size(); ++p) {
      if (first[p].dimension() == 0) continue;
      std::vector<sampling::Component> components =
          fitted_components(lives, p, cells.cells.back().year + 1, random.child("fit").child(round).child(p));
      if (!components.empty())
        proposals[p] = first[p].mixed_with({first[p].dimension(), std::move(components)}, fitted_failure_share);
    }
  }
  return problem;
}

}  // namespace rbmo::policy
