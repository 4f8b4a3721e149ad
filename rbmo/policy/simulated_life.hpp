#pragma once

#include "rbmo/policy/part_particles.hpp"
#include "rbmo/policy/policy.hpp"

namespace rbmo::policy {

/// The positions in the record of one simulated life.
struct LifeRecord {
  enum : Index {
    weight,
    inspection_cost,
    repair_cost,
    campaign_cost,
    failure_cost,
    inspections,
    repairs,
    campaigns,
    first_cell  // The probability of failing in each cell.
  };
};

/// The service in cells, which end at each time of the grid and at the end of each year.
struct TimeCells {
  struct Cell {
    double start, end;
    std::size_t step, year;
    double start_discount, end_discount;
  };
  std::vector<Cell> cells;
  std::vector<double> year_ends;  // Empty without `service.year`.

  explicit TimeCells(const PolicyProblem& problem);

  /// The size of a life's record.
  [[nodiscard]] Index record_size() const { return LifeRecord::first_cell + std::ssize(cells); }
};

/// What is drawn once for a life, and serves each policy that is tried on it.
struct LifeStart {
  std::vector<PartParticles> parts;
  double log_weight = 0;

  /// It is in the stratum `stratum` of `strata` of the common parameters.
  LifeStart(const PolicyProblem& problem, std::size_t stratum, std::size_t strata, RandomStream random);

  /// Over the exponential of `log_scale`, and capped so that its square is still a double.
  [[nodiscard]] double weight(double log_scale = 0) const;
};

/// Follows a policy through one service life with random results. No failure of the structure is drawn: its probability
/// is worked out, given the results so far (Rao-Blackwellisation). Adds the life's figures, times `weight`, to
/// `record`.
///
/// In some lives each kind of result has a chance of at least `least_chance`, shared among the classes of size, or the
/// risk after a rare find would go unseen. In others one part's results are those of its samples that would fail, since
/// failures come of cracks that are measured just too small. Weights make up for both.
void simulate_life(const PolicyProblem& problem, const TimeCells& cells, const Policy& policy, const LifeStart& start,
                   double weight, double least_chance, RandomStream random, Eigen::ArrayXd& record);

/// Follows a policy for a single part through one life, and gives the samples that its risk comes from.
[[nodiscard]] std::vector<FailingSample> failing_samples(const PolicyProblem& problem, const TimeCells& cells,
                                                         const Policy& policy, const LifeStart& start,
                                                         RandomStream random);

}  // namespace rbmo::policy
