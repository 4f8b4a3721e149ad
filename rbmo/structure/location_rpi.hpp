#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "rbmo/risk/plan_populations.hpp"
#include "rbmo/structure/calendar.hpp"
#include "rbmo/structure/part_in_service.hpp"
#include "rbmo/structure/system_state.hpp"

namespace rbmo::structure {

/// The columns of `PartEvents::Work::amounts` in a verification. Costs are not discounted.
struct WorkColumn {
  enum : Index { inspections, inspection_cost, repairs, repair_cost, finds, count };
};

/// Weighted sums of what happens to one part and to those that replace it, for given parameters.
struct PartTally {
  /// The service from now, or from the repair of a failure, until the next failure.
  struct Period {
    Array failed;  // In each step.
    /// Done to a whole part. The scheduled inspections are left out, unless they were restarted.
    PartEvents::Work work;
  };
  /// A failure in a structure with spares, and the time of work at which it is repaired, if it is.
  struct Outage {
    std::size_t period, step;
    std::optional<std::size_t> repaired_at;
    double probability, inspection_cost;
  };

  /// By 0 for the first, and else by one more than the time of work at which it starts.
  std::map<std::size_t, Period> periods;
  std::vector<Outage> outages;
  Array uninspected;    // The failures in each step without any inspection.
  Array left_schedule;  // Under `restart`: the first part's failures and repairs, by the first step that lacks it.
  /// Of the record: its mean, that of one less it, and the squared error of each.
  double likelihood = 0, unlikelihood = 0, likelihood_variance = 0, unlikelihood_variance = 0;

  /// The mean of this tally and of an independent one.
  void average_with(const PartTally& other);
  /// Multiplies every probability.
  void scale(double factor);
};

/// How many parts to draw for one tally.
struct PartSampleSizes {
  std::size_t first = 4;  // Of the part in service.
  double repaired = 1;    // Of those that its repair makes, on average, unless repairs are common.
};

/// Recursive probability integration for one location, given the parameters. Each sample is followed through all its
/// outcomes. The repairs of all samples are then pooled, and some are drawn to make the next generation of parts. Every
/// sum is unbiased, however few the samples, and whatever a repair keeps.
///
/// `proposals` are on the axes that `source` takes for the part in service, and for each repair.
[[nodiscard]] PartTally integrate_location(const StructureProblem& problem, const PartSource& source,
                                           const Calendar& calendar, const Calendar::Routes& routes,
                                           const risk::ByPopulation<sampling::Proposal>& proposals,
                                           std::span<const double> parameters, const PartSampleSizes& sizes,
                                           RandomStream random);

}  // namespace rbmo::structure
