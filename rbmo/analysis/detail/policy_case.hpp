#pragma once

// What `find_policy` and `advise` share: the best fixed plan, the problem on its grid, and the search.

#include <memory>

#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/planning_case.hpp"
#include "rbmo/analysis/detail/structure_case.hpp"
#include "rbmo/analysis/policy.hpp"
#include "rbmo/policy/joint_search.hpp"
#include "rbmo/policy/rule_search.hpp"

namespace rbmo::analysis {

/// A row for each, with its branches, fills a page.
inline constexpr std::size_t steps_on_a_page = 30;

/// It refers to the run, and its members to each other.
class PolicyCase {
 public:
  /// Finds the best fixed plan, and prepares the search for a policy. Throws `InputError`.
  PolicyCase(AnalysisRun& run, const PolicyOptions& options);
  PolicyCase(const PolicyCase&) = delete;

  [[nodiscard]] const policy::PolicyProblem& problem() const { return problem_; }
  [[nodiscard]] const policy::JointProblem& process() const { return process_; }

  /// For a single part.
  [[nodiscard]] policy::RuleSearchResult search_rule(std::optional<std::size_t> printed_steps) const;
  /// For a structure.
  [[nodiscard]] policy::JointSearchResult search_joint_policy() const;

  [[nodiscard]] PolicyRisk risk_of(const policy::PolicyMetrics& metrics) const;
  /// Fills in all of the result from a policy's figures. For a structure they are the fixed plan's, if that is better.
  void describe(const policy::PolicyMetrics& metrics, std::size_t lives, const std::string& shortfall,
                AdaptiveResult& result);

  /// With the study's names, and times from the start of service.
  [[nodiscard]] PolicyRule named_rule(const policy::GridRule& rule, std::size_t kind) const;
  /// The location and the record of each group of parts, in the order of the problem's parts.
  [[nodiscard]] const std::vector<WorkOrder>& part_groups() const { return groups_; }
  [[nodiscard]] std::vector<WorkOrder> work_orders(std::span<const policy::Action> actions) const;
  /// The policy's visits for as long as all results are clear, up to the first one after now.
  [[nodiscard]] std::vector<PlannedVisit> first_visits(const policy::Policy& policy) const;
  [[nodiscard]] std::optional<PlannedVisit> first_fixed_visit() const;

 private:
  void prepare_part(const PolicyOptions& options);
  void prepare_structure(const PolicyOptions& options);
  void follow_fixed_plan(AdaptiveResult& result) const;
  [[nodiscard]] RandomStream random() const { return RandomStream(run_.study.seed).child("policy"); }

  AnalysisRun& run_;
  std::optional<PlanningCase> part_;
  std::optional<StructureCase> structure_;
  PlanResult fixed_;
  maintenance::Schedule fixed_schedule_;
  policy::PolicyProblem problem_;
  policy::JointProblem process_;
  std::vector<WorkOrder> groups_;
};

}  // namespace rbmo::analysis
