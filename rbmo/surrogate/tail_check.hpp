#pragma once

#include <optional>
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

/// One for each population that a plan has.
using TailChecks = std::vector<TailCheck*>;

/// The inputs of parts across the start of each tail that matters and that a surrogate could learn.
[[nodiscard]] std::vector<std::vector<double>> parts_in_tails(const TailChecks& checks, const risk::Problem& problem,
                                                              const risk::Figures& figures, double error,
                                                              RandomStream random);

/// Raises the upper end of every interval by what the tails could hide. If the figures then cannot be trusted, it
/// returns the words that continue "the budget is too small".
std::string allow_for_tails(const TailChecks& checks, const risk::Problem& problem, double error,
                            risk::Figures& figures);

/// The certificate's proposals with strata along the tails. None if even true samples would not settle those.
[[nodiscard]] std::optional<risk::ByPopulation<sampling::Proposal>> aims_into_tails(
    const TailChecks& checks, const risk::Problem& problem, const risk::Certificate& certificate, double error);

}  // namespace rbmo::surrogate
