#pragma once

#include <vector>

#include "rbmo/risk/evaluator.hpp"

namespace rbmo::risk {

/// The draws come from this many independent stratified designs, whose scatter gives a quantile's interval.
inline constexpr std::size_t exceedance_designs = 8;

struct ExceedanceOptions {
  Accuracy accuracy;
  std::size_t draws = 256;        // Of the parameters; rounded up to a multiple of 8.
  bool evidence_of_part = false;  // Whether the problem's evidence bears on more than the parameters.
};

struct ParameterDraw {
  std::vector<double> parameters;
  Estimate pof;
  double weight = 1;
  std::size_t design = 0;  // The design that it is from.
};

/// How the plan's risk would turn out, were the parameters known.
struct Exceedance {
  ParameterDraw nominal;             // At the parameters' medians.
  std::vector<ParameterDraw> draws;  // By rising risk.
  std::string shortfall;

  /// The risk that is not exceeded with this probability. Its interval comes from the scatter between the designs,
  /// and from the verification of the draw at each end.
  [[nodiscard]] Estimate quantile(double probability, double confidence) const;
};

/// Verifies the plan at each of many draws of the parameters. `starts` are the designs of stage 1, with the repaired
/// parts' own in place of a linked one.
[[nodiscard]] Exceedance exceedance(const samples::PlanningProblem& problem, Evaluator& evaluator,
                                    const maintenance::Schedule& plan, const ByPopulation<sampling::Proposal>& starts,
                                    const ExceedanceOptions& options, RandomStream random, Context& context);

}  // namespace rbmo::risk
