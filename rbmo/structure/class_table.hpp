#pragma once

#include <vector>

#include "rbmo/risk/grid/time_grid.hpp"
#include "rbmo/risk/visits.hpp"
#include "rbmo/structure/structure_sampler.hpp"

namespace rbmo::structure {

/// The times and the draws of the parameters at which a search rates a structure.
struct SearchNodes {
  double step = 0;                          // It divides `plan.step`.
  int steps_per_slot = 1;                   // In one `plan.step`.
  int last_step = 0;                        // It ends with the service, and step 0 with now.
  std::vector<sampling::Point> parameters;  // As the locations' inputs take them.
  Array weights;                            // Of those. They sum to 1.

  /// An array over both has the steps of each draw together.
  [[nodiscard]] Index size() const { return weights.size() * (last_step + 1); }
  [[nodiscard]] Index at(Index node, int at_step) const { return node * (last_step + 1) + at_step; }
};

/// The columns of `PartEvents::Work::amounts` in a search. Only a fleet has the second.
struct CostColumn {
  enum : Index { work, failure };
};

/// The outcomes of every inspection at every age, for samples of one class of parts at each draw of the parameters.
/// They give a schedule's events by products and sums of columns, in single precision.
class ClassTable {
 public:
  /// `samples` is the count for each draw and each population. It refers to the nodes.
  ClassTable(const SampledStructure& structure, std::size_t of_class,
             const risk::ByPopulation<sampling::Proposal>& proposals, const SearchNodes& nodes, std::size_t samples,
             RandomStream random);

  /// Those of the class's average part. The plan's times are in `plan.step`, and its methods are the location's.
  [[nodiscard]] PartEvents events(const risk::GridPlan& plan, const Redundancy& redundancy) const;

  /// The bytes that one sample takes.
  [[nodiscard]] static std::size_t bytes_per_sample(const Location& location, const SearchNodes& nodes);

 private:
  struct Population {
    Eigen::ArrayXf weights;
    std::vector<Eigen::ArrayXXf> outcomes;  // For each method, a column for each age and outcome; 0 for a failed part.
    std::vector<Index> by_failure;          // The samples that fail, in the order in which they do.
    std::vector<int> failure_ages;          // Of those.
  };
  struct TablePart;
  class Walk;

  [[nodiscard]] Population tabulate(const std::vector<TablePart>& parts, const Location& location) const;

  const SearchNodes& nodes_;
  Index samples_;
  /// The class's first location, with its mean costs, and with follow-ups in steps.
  samples::PlanningProblem average_;
  std::optional<double> expected_flaws_;
  double now_, horizon_;  // In steps.
  bool is_retired_ = false;
  std::vector<Population> populations_;
};

}  // namespace rbmo::structure
