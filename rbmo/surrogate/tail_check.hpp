#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/risk/verification.hpp"
#include "sampling/tail_probes.hpp"

namespace rbmo::surrogate {

/// Probes the true model in the tails of one population's variables, as far out as a plan's figures require.
class TailCheck {
 public:
  /// Of a repaired part, only the variables that the repair changes are probed, unless there is evidence.
  TailCheck(const samples::PlanningProblem& problem, samples::Population::Kind kind, std::string repair = "");

  /// Makes the runs that the figures need, if `runs` allows. The problem's model is the surrogate.
  void probe(const samples::PlanningProblem& problem, const std::shared_ptr<const damage::DamageModel>& truth,
             const risk::RiskMetrics& metrics, double error, std::size_t runs);

  /// The runs that it takes to probe far enough for the figures; 0 if that has been done.
  [[nodiscard]] std::size_t runs_needed(const risk::RiskMetrics& metrics, double error) const;

  /// Where the surrogate is wrong, with the risk that each tail could add to the plan.
  [[nodiscard]] std::vector<sampling::UnexplainedTail> unexplained(const samples::PlanningProblem& problem,
                                                                   const risk::RiskMetrics& metrics) const;

  /// "dice is below 1.1e-05"
  [[nodiscard]] std::string describe(const samples::PlanningProblem& problem,
                                     const sampling::UnexplainedTail& tail) const;

  /// The position of its population in a `ByPopulation` of this problem.
  [[nodiscard]] std::size_t position_in(const samples::PlanningProblem& problem) const;
  /// The inputs of the population's part with these standard normals.
  [[nodiscard]] std::vector<double> values_at(const samples::PlanningProblem& problem, sampling::Point u) const;

 private:
  [[nodiscard]] const Joint& inputs_of(const samples::PlanningProblem& problem) const;
  [[nodiscard]] double parts_at_risk(const risk::RiskMetrics& metrics) const;
  [[nodiscard]] sampling::ProbeFunction responder(const samples::PlanningProblem& problem, bool inspects) const;

  samples::Population::Kind kind_;
  std::string repair_;                  // Its name, since a trade-off's problems each have their own list.
  std::vector<std::size_t> variables_;  // Their positions among the inputs.
  sampling::TailProbes probes_;
};

/// One for each population that a plan has.
using TailChecks = std::vector<TailCheck*>;

/// The inputs of parts across the start of each tail that matters and that is smooth enough to fit.
[[nodiscard]] std::vector<std::vector<double>> parts_in_tails(const TailChecks& checks,
                                                              const samples::PlanningProblem& problem,
                                                              const risk::RiskMetrics& metrics, double error,
                                                              RandomStream random);

/// Raises the upper end of every interval by what the tails could hide. If the figures then cannot be trusted, it
/// returns the words that continue "the budget is too small".
std::string allow_for_tails(const TailChecks& checks, const samples::PlanningProblem& problem, double error,
                            risk::RiskMetrics& metrics);

/// The verification's proposals with strata along the tails. None if even true samples would not settle those.
[[nodiscard]] std::optional<risk::ByPopulation<sampling::Proposal>> proposals_with_tails(
    const TailChecks& checks, const samples::PlanningProblem& problem, const maintenance::Schedule& schedule,
    const risk::Verification& verification, double error);

}  // namespace rbmo::surrogate
