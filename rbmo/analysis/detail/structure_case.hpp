#pragma once

#include <optional>
#include <vector>

#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/structure_designs.hpp"
#include "rbmo/analysis/detail/structure_locations.hpp"
#include "rbmo/analysis/plan_risk.hpp"
#include "rbmo/structure/structure_planner.hpp"

namespace rbmo::analysis {

/// Puts the options of a search into the study of a structure.
void set_campaign_search(Study& study, std::optional<std::size_t> campaigns,
                         std::optional<planning::SearchKind> search);

/// A study's structure as a problem, with the designs that serve all of its plans. It refers to the run.
class StructureCase {
 public:
  /// Throws `InputError`.
  StructureCase(AnalysisRun& run, StructureRequest request);

  [[nodiscard]] const structure::StructureProblem& problem() const { return sampled_ ? sampled_->problem : problem_; }
  [[nodiscard]] const Study& part_study(std::size_t location) const {
    return parts_[problem().locations[location].kind];
  }
  [[nodiscard]] Assumptions assumptions() const;

  /// Every location at these times, or else the rows of a table. Throws `InputError`.
  [[nodiscard]] structure::StructurePlan given_plan(const std::vector<double>& at,
                                                    const std::optional<PlanTable>& table) const;

  /// Stage 1, which the next three need.
  const ProvidedDesigns& provide(const Samples& given, const SampleStorage& storage);
  [[nodiscard]] structure::SampledStructure& sampled() { return sampled_.value(); }
  [[nodiscard]] structure::VerifiedPlan assess(const structure::StructurePlan& plan);
  /// By the study's `plan` as it is now.
  [[nodiscard]] structure::PlannedStructure optimize(bool compares);

  /// Passes on the models' warnings, and returns the count of all their runs.
  std::size_t finish() const;

 private:
  void add_locations();
  void add_common_evidence();
  [[nodiscard]] maintenance::Inspection inspection_of(std::size_t location, double time,
                                                      const std::string& method) const;

  AnalysisRun& run_;
  StructureRequest request_;
  std::vector<Study> parts_;  // For each kind of location.
  structure::StructureProblem problem_;
  std::optional<structure::SampledStructure> sampled_;  // It takes the problem over.
  ProvidedDesigns provided_;
};

}  // namespace rbmo::analysis
