#pragma once

#include <functional>
#include <vector>

#include "libcore/context.hpp"
#include "libcore/estimate.hpp"
#include "rbmo/structure/class_proposals.hpp"
#include "rbmo/structure/conditional_risk.hpp"
#include "sampling/normal_mixture.hpp"

namespace rbmo::structure {

/// A structure with what stage 1 has found for it. All of its plans are worked out from this.
struct SampledStructure {
  StructureProblem problem;
  LocationClasses classes;  // They refer to the problem's records, so this is moved but never copied.
  ClassDesigns designs;

  explicit SampledStructure(StructureProblem given) : problem(std::move(given)), classes(classify_locations(problem)) {}
  SampledStructure(SampledStructure&&) = default;
};

/// One draw of what is common to the locations, with its weight.
struct CommonDraw {
  sampling::Point at;
  double weight = 0;                                  // With the evidence, and up to a factor that is the same for all.
  double likelihood = 0, pof = 0, part_failures = 0;  // The last two are given the draw.
};

/// Weighted sums of the structure's figures, in batches of equal size.
struct SampledFigures {
  std::vector<Array> batches;
  std::vector<CommonDraw> draws;

  [[nodiscard]] Array total() const;
};

/// Importance sampling of a structure's plan, on two levels: of what is common to the locations, and within each such
/// draw of every location's parts. It refers to the structure and the plan.
class StructureSampler {
 public:
  /// Each batch is a stratified sample by itself, so few batches lose little, and fewer make each one finer.
  static constexpr std::size_t batch_count = 32;

  /// Fits the proposals of both levels, and the sizes of the samples.
  StructureSampler(SampledStructure& structure, const StructurePlan& plan, const Accuracy& accuracy,
                   RandomStream random, Context& context);

  /// Adds this many draws to each batch.
  void draw(std::size_t each, RandomStream random, SampledFigures& figures) const;
  /// So many stratified draws, as one batch.
  [[nodiscard]] SampledFigures draw_nodes(std::size_t count, RandomStream random);
  /// The relative bias that parts with shared samples would have without its correction. What is left is about its
  /// square.
  [[nodiscard]] static double corrected_bias(const Array& sums);
  /// Sets the sizes of the parts' samples from these sums. Returns whether those that they came from were too small.
  bool choose_sizes(const Array& sums);
  /// Gives half of the parts' samples to draws of the parameters that add little to the mean risk.
  void serve_all_parameters(RandomStream random);

  [[nodiscard]] ConditionalRisk& risk() { return risk_; }
  [[nodiscard]] const ConditionalRisk& risk() const { return risk_; }
  [[nodiscard]] const ClassProposals& proposals() const { return proposals_; }
  [[nodiscard]] const sampling::StratifiedMixture& common() const { return common_; }
  /// The samples of parts in service that one draw takes.
  [[nodiscard]] std::size_t parts_per_draw() const;

 private:
  void fit_parts(const CommonImportance& importance, RandomStream random);
  void fit_common(RandomStream random);
  SampledFigures run_pilot(RandomStream random);
  void record(const ConditionalFigures& given, CommonDraw& draw, Array& sums) const;
  void check_evidence(RandomStream random);

  SampledStructure& structure_;
  Accuracy accuracy_;
  ConditionalRisk risk_;
  ClassProposals proposals_;
  sampling::StratifiedMixture common_;
  double log_scale_ = 0;      // It is taken from each log weight, to keep the weights near 1.
  double shared_growth_ = 1;  // Of the samples that parts share, to keep their bias small.
  std::vector<CommonDraw> pilot_;
};

}  // namespace rbmo::structure
