#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "libcore/formula.hpp"
#include "rbmo/damage/model.hpp"

namespace rbmo::damage {

/// A Markov chain of condition states. The last state is failure, which nothing leaves.
struct Chain {
  using Transitions = std::vector<std::vector<double>>;  // A row for each state now, and a column for each next one.

  /// By how much probabilities may miss a sum of 1. They are then scaled to it.
  static constexpr double sum_tolerance = 1e-6;
  /// A table of this many probabilities takes 160 MB.
  static constexpr std::size_t most_tabled = 20'000'000;

  std::vector<double> sizes;             // What an inspection sees in each state but the last.
  std::vector<Formula> initial;          // The probability of each state at age 0, as a formula of the definitions.
  std::vector<Transitions> transitions;  // For each step from age 0. The last serves all later ones.
  double step = 1;                       // The time that one transition takes.
  /// So many steps are followed exactly. A part that outlasts them keeps its state, and the hazard of the last step.
  std::size_t steps = 1;

  /// How many probabilities the model tables for each step.
  [[nodiscard]] std::size_t tabled_per_step() const;
};

/// The state changes at the end of each step, so a part that enters the last one in step k has a life of k steps.
///
/// The last two inputs must be standard normals. The first gives the step of failure, by the inverse distribution
/// function of the first passage time. The second gives the path, conditional on that step, by backward sampling from
/// the forward filter. Failure is thus a half-space of one input, which importance sampling finds however rare it is.
class ChainModel : public DamageModel {
 public:
  static constexpr const char* own_inputs[] = {"chain_life", "chain_path"};

  ChainModel(std::vector<std::string> input_names, Definitions definitions, Chain chain);

  [[nodiscard]] ModelTraits traits() const override;

 private:
  struct Tables;
  [[nodiscard]] std::unique_ptr<Growth> run(std::span<const double> inputs) const override;
  /// The probability of each of the tables' starts.
  [[nodiscard]] std::vector<double> start_weights(std::span<const double> inputs) const;

  Definitions definitions_;
  std::shared_ptr<const Tables> tables_;
};

}  // namespace rbmo::damage
