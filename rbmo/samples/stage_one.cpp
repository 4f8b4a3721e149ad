#include "rbmo/samples/stage_one.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "libcore/memory.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/samples/failure_regions.hpp"
#include "rbmo/samples/history.hpp"
#include "rbmo/samples/resolution.hpp"
#include "sampling/asis.hpp"
#include "sampling/mixture_strata.hpp"
#include "sampling/pilot.hpp"

namespace rbmo::samples {
namespace {

using sampling::Branch;

/// Two branches whose directions are within about 25 degrees are served by one set of strata.
constexpr double same_branch_cosine = 0.9;
/// A share of the design is a wide normal, which bounds the weights wherever the pilot has missed a branch.
constexpr double defensive_share = 0.08, defensive_scale = 2;
/// Where the pilot has found no failure, half of the design is wider still.
constexpr double blind_share = 0.5, blind_scale = 3;
/// A search needs more samples than the uninspected risk does, and most of all for a risk in single flights.
constexpr std::size_t least_search_samples = 4096, least_search_samples_with_flights = 16384;
/// Stage 1 gives up at a variance of 30 times the squared mean for one sample, and within a count that fits in memory.
constexpr double worst_stage_one_variance = 30, least_stage_one_limit = 1e5, greatest_stage_one_limit = 2e6;
/// Neyman's rule serves the uninspected risk alone, so it gets less than usual and leaves more for the plans.
constexpr double stage_one_neyman_share = 0.6;
/// Where the first samples have no failure at all, there are this many times as many before the risk counts as none.
constexpr std::size_t blind_sample_factor = 4;
/// If they leave the risk a larger relative error than this, their design is poor.
constexpr double poor_design_error = 0.2;
/// A sample's history has some 60 knots, which the store copies, and each of its inputs is kept in several forms.
constexpr double bytes_per_history = 1500, bytes_per_input = 48;

/// The pilot's branches, each turned to the surrogate's mean gradient at its failures. For a plane that is its very
/// normal, where the chains' centre is off by some degrees, which blurs the boundary across the strata.
std::vector<Branch> along_gradients(const sampling::PilotResult& pilot, const sampling::LimitState& surrogate) {
  constexpr std::size_t most_points = 64;
  constexpr double step = 0.05;  // In standard deviations.
  std::vector<Branch> branches = pilot.branches;
  std::vector<sampling::Point> descents(branches.size(), sampling::Point(surrogate.dimension));
  for (std::size_t i = 0; i < pilot.failures.size() && !branches.empty();
       i += pilot.failures.size() / most_points + 1) {
    const double here = surrogate.g(pilot.failures[i]);
    sampling::Point descent(surrogate.dimension);
    for (std::size_t axis = 0; axis < descent.size(); ++axis) {
      sampling::Point beside = pilot.failures[i];
      beside[axis] += step;
      descent[axis] = here - surrogate.g(beside);
    }
    add_scaled(descents[pilot.branch_of[i]], 1, unit(descent));
  }
  for (std::size_t k = 0; k < branches.size(); ++k) {
    if (dot(unit(descents[k]), branches[k].direction) > same_branch_cosine) branches[k].direction = unit(descents[k]);
  }
  return branches;
}

/// The surrogate's branches, and any more that a short pilot on the true model finds.
std::vector<Branch> find_branches(const Population& population, const sampling::LimitState& surrogate,
                                  RandomStream random) {
  std::array<sampling::PilotResult, 2> pilots;
  parallel_for(pilots.size(), [&](std::size_t i) {
    pilots[i] = i == 0 ? sampling::find_failure_regions(surrogate, {}, random.child("surrogate"))
                       : short_pilot(population, random.child("truth"));
  });
  std::vector<Branch> branches = along_gradients(pilots[0], surrogate);
  for (const Branch& found : pilots[1].branches) {
    const auto same = [&](const Branch& known) { return dot(known.direction, found.direction) > same_branch_cosine; };
    if (std::ranges::none_of(branches, same)) branches.push_back(found);
  }
  return branches;
}

sampling::Proposal first_design(const std::vector<Branch>& branches, std::size_t dimension) {
  const std::vector<sampling::Component> components = stratify_branches(branches);
  if (components.empty()) {  // The life is flat, so only a very wide scatter can find a failure.
    sampling::Point any(dimension);
    any[0] = 1;
    return sampling::Proposal(dimension, {{1, sampling::stratify(any, 0)}})
        .mixed_with(sampling::Proposal::normal(dimension, blind_scale), blind_share);
  }
  return sampling::Proposal(dimension, components)
      .mixed_with(sampling::Proposal::normal(dimension, defensive_scale), defensive_share);
}

sampling::AsisOptions asis_options(const PlanningProblem& problem, std::size_t dimension, const Accuracy& accuracy) {
  if (dimension == 0) return {accuracy, sampling::batch_count, sampling::batch_count};
  const double samples_per_variance = std::pow(coverage_factor(accuracy.confidence) / accuracy.error, 2);
  return {accuracy,
          least_samples(problem.fails_in_single_flights() ? least_search_samples_with_flights : least_search_samples,
                        accuracy),
          static_cast<std::size_t>(std::clamp(worst_stage_one_variance * samples_per_variance, least_stage_one_limit,
                                              greatest_stage_one_limit))};
}

/// The design with Neyman's allocation for the surrogate's failures. The samples' own would bias their weights.
sampling::Proposal allocated_on(const sampling::LimitState& surrogate, const sampling::Proposal& design,
                                RandomStream random) {
  constexpr std::size_t first_points = 1024, most_points = 4096;
  const auto failure = [&](const std::vector<sampling::Point>& points) {
    std::vector<double> values = sampling::evaluate(surrogate, points);
    for (double& value : values) value = value <= 0 ? 1 : 0;
    return values;
  };
  return sampling::allocated(design, failure, {{.error = 1e-3}, first_points, most_points}, stage_one_neyman_share,
                             random);
}

/// Returns whether any history lacked its depth. Lives and sizes stay as they are, so other plans keep their digits.
bool add_depths(const Population& source, double horizon, std::vector<Sample>& samples) {
  std::vector<Sample*> lacking;
  for (Sample& sample : samples) {
    if (dynamic_cast<const History&>(*sample.part.growth).lacks_depth()) lacking.push_back(&sample);
  }
  parallel_for(lacking.size(), [&](std::size_t i) {
    Part& part = lacking[i]->part;
    const auto& stored = dynamic_cast<const History&>(*part.growth);
    const History again = History::of(*source.draw(lacking[i]->u, 0, RandomStream(0)).part.growth, horizon, true);
    part.growth = std::make_shared<History>(stored.life(), stored.curve(damage::Dimension::size),
                                            again.curve(damage::Dimension::depth));
  });
  return !lacking.empty();
}

}  // namespace

bool sample_population(const PlanningProblem& problem, const Population& source, const Accuracy& accuracy,
                       RandomStream random, Context& context, SampledPopulation& population, bool with_depth) {
  const std::size_t dimension = source.dimension();
  std::vector<Sample>& samples = population.set.samples;
  const std::size_t before = samples.size();
  const bool gains_depths = with_depth && add_depths(source, problem.horizon(), samples);
  sampling::AsisOptions options = asis_options(problem, dimension, accuracy);

  sampling::AsisResult asis{.design = population.set.design};
  if (samples.empty() && dimension == 0) {
    asis.design = sampling::Proposal::normal(0);
  } else if (samples.empty()) {
    context.progress("training the surrogate", 0);
    population.surrogate = kriging::train_near_limit_state(limit_state_of(source), {}, random.child("kriging"));
    context.progress("finding the failure region", 0.2);
    asis.design = first_design(find_branches(source, population.surrogate.surrogate, random.child("pilot")), dimension);
    asis.design = sampling::with_strata(asis.design, sampling::mixture_strata(*source.inputs()));
    options.later_design = [surrogate = std::exchange(population.surrogate.surrogate, {}), design = asis.design,
                            random] { return allocated_on(surrogate, design, random.child("allocation")); };
  }
  const auto failure_of = [&](const Sample& sample) {
    return sample.factor * sample.part.survival.failed_by(problem.horizon());
  };
  for (const Sample& sample : samples) {
    asis.points.push_back(sample.u);
    asis.failures.push_back(failure_of(sample));
  }

  const Population compact = source.compact(with_depth);
  const auto run_round = [&](const std::vector<sampling::Point>& points) {
    const std::size_t first = samples.size();
    const double sample_bytes =
        (with_depth ? 2 : 1) * bytes_per_history + bytes_per_input * static_cast<double>(problem.inputs.names().size());
    check_memory(static_cast<double>(first + points.size()) * sample_bytes,
                 fmt::format("{} samples", first + points.size()), "ask for a looser accuracy.error");
    samples.resize(first + points.size());
    std::vector<double> failures(points.size());
    parallel_for(points.size(), [&](std::size_t i) {
      if (i % 256 == 0 && i < points.size() / thread_count()) {  // One thread's share stands for the whole.
        context.progress("sampling", static_cast<double>(i * thread_count()) / static_cast<double>(points.size()));
      }
      samples[first + i] = compact.draw(points[i], 0, random);
      failures[i] = failure_of(samples[first + i]);
    });
    return failures;
  };
  RandomStream stream = random.child("asis");
  if (before == 0 && dimension > 0) {
    const auto sample_up_to = [&](std::size_t count) {
      asis = sampling::asis(std::move(asis), run_round, {accuracy, count, count}, stream);
    };
    sample_up_to(options.least_samples);
    if (asis.pof.value == 0) sample_up_to(blind_sample_factor * options.least_samples);
    if (asis.pof.value > least_risk && asis.pof.relative_error() > std::max(poor_design_error, accuracy.error)) {
      // The surrogate has missed where these failures lie. They show it, and are then dropped like any pilot's.
      asis = {.design = sampling::reallocated(asis, stage_one_neyman_share)};
      samples.clear();
      options.later_design = {};
      stream = random.child("reallocated");
    }
  }
  asis = sampling::asis(std::move(asis), run_round, options, stream);

  population.set.design = asis.design;
  population.pof = asis.pof;
  population.converged = asis.converged || asis.pof.high < least_risk;
  parallel_for(samples.size(), [&](std::size_t i) { samples[i].weight = samples[i].factor * asis.weight(i); });
  return gains_depths || samples.size() > before;
}

}  // namespace rbmo::samples
