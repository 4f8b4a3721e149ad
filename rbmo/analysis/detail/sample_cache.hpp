#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/samples.hpp"
#include "rbmo/risk/verification.hpp"
#include "rbmo/samples/sample_store.hpp"

namespace rbmo::analysis {

/// The samples of stage 1: the caller's where they fit, and new ones where they do not. The caller's are never changed.
class SampleCache {
 public:
  /// An empty one, for samples that no other analysis can use.
  SampleCache(const Study& study, Context& context);
  /// Starts from `given`, or else from what the storage has. Throws `OptionError` if `given` is of another study.
  SampleCache(const Study& study, const Samples& given, SampleStorage storage, Context& context);

  /// Draws what the problem lacks, and saves it. The study must have the fingerprint of the one that made this cache.
  void provide(const Study& study, const samples::PlanningProblem& problem, bool with_repairs);
  /// The sets for a problem that was provided for. Without `draws_linked`, those of linked repairs have their designs
  /// alone, which is all that a verification needs.
  [[nodiscard]] risk::ByPopulation<samples::SampleSet> sets(const samples::PlanningProblem& problem, bool with_repairs,
                                                            bool draws_linked = true) const;
  /// The same without copies. A set that is the store's own must not be changed.
  using SharedSets = risk::ByPopulation<std::shared_ptr<samples::SampleSet>>;
  [[nodiscard]] SharedSets shared_sets(const samples::PlanningProblem& problem, bool with_repairs,
                                       bool draws_linked) const;

  /// A copy that saves nothing.
  [[nodiscard]] SampleCache without_storage() const;
  [[nodiscard]] const samples::SampleStore& contents() const { return *store_; }
  /// Whether other analyses can use these samples.
  [[nodiscard]] bool is_reusable() const { return is_reusable_; }
  /// Empty unless they are reusable.
  [[nodiscard]] Samples reusable_samples() const { return is_reusable_ ? Samples(store_) : Samples(); }
  /// It has the repairs of this study alone. Others are kept for the studies that drew them.
  [[nodiscard]] StoreSummary summary(const Study& study) const;

 private:
  /// The name of the population of repaired parts; none where the original's samples serve.
  [[nodiscard]] static std::optional<std::string> repair_name(const samples::PlanningProblem& problem,
                                                              const maintenance::Repair& repair);
  /// Whether `provide` has met this demand before, so that it need not copy the store to find that out.
  [[nodiscard]] bool suffices(const Study& study, const samples::PlanningProblem& problem, bool with_repairs,
                              const std::string& demand) const;

  std::shared_ptr<samples::SampleStore> store_;  // It is copied before a change, if it is shared.
  SampleStorage storage_;
  Context* context_;
  bool is_reusable_ = false;
  bool is_reused_ = true;  // Whether no sample has been drawn.
};

}  // namespace rbmo::analysis
