#pragma once

#include <string>
#include <vector>

#include "rbmo/risk/certificate.hpp"
#include "sampling/tail_probes.hpp"

namespace rbmo::surrogate {

/// Probes the true model in the tails of one population's variables, as far out as a plan's figures require.
class TailCheck {
 public:
  /// Of a repaired part, only the variables that the repair changes are probed, unless there is evidence.
  TailCheck(const risk::Problem& problem, risk::Population::Kind kind);

  /// Makes the runs that the figures need, if `runs` allows. The problem's model is the surrogate.
  void probe(const risk::Problem& problem, const std::shared_ptr<const damage::DamageModel>& truth,
             const risk::Figures& figures, double error, std::size_t runs);

  /// The runs that it takes to probe far enough for the figures; 0 if that has been done.
  [[nodiscard]] std::size_t runs_needed(const risk::Figures& figures, double error) const;

  /// Where the surrogate is wrong, with the risk that each tail could add to the plan.
  [[nodiscard]] std::vector<sampling::UnexplainedTail> unexplained(const risk::Problem& problem,
                                                                   const risk::Figures& figures) const;

  /// "dice is below 1.1e-05"
  [[nodiscard]] std::string describe(const risk::Problem& problem, const sampling::UnexplainedTail& tail) const;

  [[nodiscard]] risk::Population::Kind kind() const { return kind_; }

 private:
  [[nodiscard]] const Joint& inputs_of(const risk::Problem& problem) const;
  [[nodiscard]] double parts_at_risk(const risk::Figures& figures) const;
  [[nodiscard]] sampling::Responder responder(const risk::Problem& problem, bool inspects) const;

  risk::Population::Kind kind_;
  std::vector<std::size_t> variables_;  // Their positions among the inputs.
  sampling::TailProbes probes_;
};

/// The probability that may be left beyond a probe: a small share of the error that the least risk is allowed.
[[nodiscard]] double negligible_risk(const risk::Figures& figures, double error);

/// Raises the upper end of every interval by what failures of this probability could add.
void allow_for_hidden_risk(risk::Figures& figures, const risk::Problem& problem, double probability);

}  // namespace rbmo::surrogate
