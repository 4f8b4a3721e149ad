#pragma once

#include <span>
#include <vector>

#include "rbmo/risk/event_tree.hpp"

namespace rbmo::risk {

/// What a plan leads to, as probabilities.
struct Outcomes {
  std::vector<double> found;              // At each inspection.
  std::vector<double> failed;             // In each cell.
  std::vector<double> failed_at_renewal;  // At each renewal.
  std::vector<double> uninspected;        // Failures in each cell if there were no inspections.
  std::vector<double> spread;             // For each input, the failures' sum of score^2 - 1.
  double discounted_failures = 0;
};

/// Weighted sums of the events of some samples of one population.
class Tally {
 public:
  Tally(const samples::PlanningProblem& problem, const Timeline& timeline, samples::Population::Kind kind);

  void add(const samples::Sample& sample, double weight, const std::vector<Event>& events);
  /// Adds `factor` times the other's sums.
  void add(const Tally& other, double factor);

  /// Recursive probability integration: the outcomes of the original part and of all repairs that follow.
  /// `repairs` is null for the ideal repair.
  friend Outcomes integrate(const Tally& original, const Tally* repairs);
  /// The risk that follows a repair at each inspection.
  [[nodiscard]] std::vector<double> risk_after_repair() const;

  /// The weights are scaled to sum to 1 where they must be, or where most parts fail, which lessens the scatter.
  void choose_scaling();

 private:
  // A row, for each renewal: finds | failures by cell | failures at renewal | spread | discounted failures.
  [[nodiscard]] std::size_t cells_at() const { return inspections_; }
  [[nodiscard]] std::size_t renewals_at() const { return cells_at() + cells_; }
  [[nodiscard]] std::size_t spread_at() const { return renewals_at() + inspections_ + 1; }
  [[nodiscard]] std::span<const double> row(std::size_t renewal) const {
    return std::span(sums_).subspan(renewal * width_, width_);
  }

  const samples::PlanningProblem* problem_;
  const Timeline* timeline_;
  samples::Population::Kind kind_;
  std::size_t inspections_, cells_, width_;
  std::vector<double> sums_, uninspected_;
  double mass_ = 0, failing_mass_ = 0;
  bool scaled_ = false;
};

Outcomes integrate(const Tally& original, const Tally* repairs);

/// The tallies of one population, one for each batch of its samples.
class Batches {
 public:
  Batches(const samples::PlanningProblem& problem, const Timeline& timeline, samples::Population::Kind kind);

  /// Counts stored samples.
  void count(const std::vector<samples::Sample>& samples);
  /// Draws, counts and forgets `count` more samples, a whole number of batches.
  void draw(const samples::Population& population, const sampling::Proposal& proposal, std::size_t count,
            RandomStream random);

  [[nodiscard]] std::size_t sample_count() const { return sample_count_; }
  [[nodiscard]] Tally total() const;
  /// The total as the other batches estimate it.
  [[nodiscard]] Tally without(const Tally& total, std::size_t batch) const;

 private:
  const samples::PlanningProblem* problem_;
  const Timeline* timeline_;
  samples::Population::Kind kind_;
  std::vector<Tally> tallies_;  // With weights that average 1.
  std::size_t sample_count_ = 0;
};

}  // namespace rbmo::risk
