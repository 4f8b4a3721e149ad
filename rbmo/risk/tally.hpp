#pragma once

#include <span>
#include <vector>

#include "rbmo/risk/event_tree.hpp"
#include "rbmo/risk/plan_populations.hpp"

namespace rbmo::risk {

/// What a plan leads to, as probabilities.
struct EventProbabilities {
  std::vector<double> repaired;           // At each visit, with each repair. Empty if histories are drawn.
  std::vector<double> failed;             // In each cell.
  std::vector<double> failed_at_renewal;  // At the start of each interval.
  std::vector<double> failed_in_year;
  std::vector<Work> work;           // By `WorkItem`.
  std::vector<double> uninspected;  // Failures in each cell if there were no inspections.
  /// For each input, the failures' sum of score^2 - 1: the derivative of the risk by the logarithm of the standard
  /// deviation of the input's normal score.
  std::vector<double> sensitivities;
  double discounted_failures = 0;  // Each failure counts with the discount at its time.
};

/// Weighted sums of the events of some samples of one population.
class Tally {
 public:
  Tally(const samples::PlanningProblem& problem, const Timeline& timeline, samples::Population::Kind kind);

  void add(const samples::Sample& sample, double weight, const std::vector<Event>& events);
  /// Adds `factor` times the other's sums.
  void add(const Tally& other, double factor);

  friend EventProbabilities integrate(const ByPopulation<Tally>& tallies);
  friend std::vector<double> risks_after_repair(const ByPopulation<Tally>& tallies);

  /// Settles whether the weights are divided by their sum. Copies keep the choice, as the jackknife needs.
  /// Throws `TargetError` if no sample has survived until now.
  void choose_normalisation();

 private:
  // A row, for each renewal: repairs | failures by cell | failures at renewal | failures by year | counts of work |
  // costs of work | sensitivities | discounted failures.
  struct Layout {
    Layout(const samples::PlanningProblem& problem, const Timeline& timeline);
    std::size_t cells, renewals, years, counts, costs, sensitivities, width;  // Where each starts.
  };

  /// Only independent repairs have more than one row.
  [[nodiscard]] std::span<const double> row(Renewal renewal) const {
    return std::span(sums_).subspan(kind_ == samples::Population::Kind::repaired ? renewal.number * at_.width : 0,
                                    at_.width);
  }
  [[nodiscard]] double weight_factor() const { return normalised_ && weight_ > 0 ? 1 / weight_ : 1; }

  const samples::PlanningProblem* problem_;
  const Timeline* timeline_;
  samples::Population::Kind kind_;
  Layout at_;
  std::vector<double> sums_, uninspected_;
  double weight_ = 0;
  double failing_weight_ = 0;  // Of the parts that would fail without inspection.
  bool normalised_ = false;
};

/// Recursive probability integration: the events of the original part and of all repairs that follow.
[[nodiscard]] EventProbabilities integrate(const ByPopulation<Tally>& tallies);
/// The risk that follows each repair at each visit, in the order of `repaired`. The repairs must be independent.
[[nodiscard]] std::vector<double> risks_after_repair(const ByPopulation<Tally>& tallies);

/// The batches are joined into this many replicates, whose scatter gives the intervals. Each has its own scrambling of
/// Sobol's points. Fewer and larger ones would be more even, but would measure their own error less well.
inline constexpr std::size_t replicate_count = 32;

/// The tallies of one population, one for each batch of its samples.
class Batches {
 public:
  Batches(const samples::PlanningProblem& problem, const Timeline& timeline, samples::Population::Kind kind,
          std::size_t repair = 0);
  Batches(const samples::PlanningProblem& problem, const Timeline& timeline, const samples::Population& population)
      : Batches(problem, timeline, population.kind(), population.repair()) {}

  /// Counts stored samples.
  void count(const std::vector<samples::Sample>& samples);
  /// Draws and counts `count` more samples, a whole number of batches, without storing them. With the same `random`,
  /// they continue the sequences of the earlier ones.
  void draw(const samples::Population& population, const sampling::Proposal& proposal, std::size_t count,
            RandomStream random);

  [[nodiscard]] std::size_t sample_count() const { return sample_count_; }
  [[nodiscard]] Tally total() const;
  /// The total as the other replicates estimate it.
  [[nodiscard]] Tally without(const Tally& total, std::size_t replicate) const;

 private:
  const samples::PlanningProblem* problem_;
  const Timeline* timeline_;
  samples::Population::Kind kind_;
  std::size_t repair_;
  std::vector<Tally> tallies_;  // With weights that average 1.
  std::size_t sample_count_ = 0;
};

/// `batches` are in the order of `ByPopulation`.
[[nodiscard]] ByPopulation<const Batches*> addresses_of(const std::vector<Batches>& batches);

}  // namespace rbmo::risk
