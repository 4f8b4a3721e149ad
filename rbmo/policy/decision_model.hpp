#pragma once

// The maintenance of one part as a partially observed Markov decision process (POMDP) of finite horizon. The planners
// see nothing else, so they serve any damage model, and Markov chains as they are.

#include <Eigen/Core>
#include <compare>
#include <cstddef>
#include <vector>

namespace rbmo::policy {

using Eigen::Index;
/// A number for each hidden state. A belief is one: the probability of each state, given all results so far.
using Vector = Eigen::RowVectorXf;
/// Several of those. Single precision halves the planners' time, and no reported figure is worked out in it.
using Vectors = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

struct Action {
  enum class Kind { none, inspect, repair };
  Kind kind = Kind::none;
  std::size_t which = 0;  // The position of the method, or of the repair.

  [[nodiscard]] bool is_work() const { return kind != Kind::none; }
  [[nodiscard]] bool inspects() const { return kind == Kind::inspect; }
  [[nodiscard]] bool repairs() const { return kind == Kind::repair; }
  auto operator<=>(const Action&) const = default;
};

/// A decision epoch. A part gets one action in it. A repair acts first, then any time passes, and an inspection's
/// result comes last.
struct Epoch {
  bool inspects = true, repairs = true;  // Whether that may be done.
  bool advances = true;                  // Whether a step of time passes in it.
  double discount = 1;                   // Of the cost of work.
  double failure_discount = 1;           // Of the cost of a failure in its step.
  std::size_t campaign = 0;              // Epochs with the same number are one visit to the structure.
};

/// What one step of time does to a part of some age.
struct Transition {
  struct Move {
    Index from, to;
    float probability;
  };
  Vector stays;             // The probability of keeping the state.
  std::vector<Move> moves;  // Between whole states.
  Vector fails;             // The probability of failing; 0 for the failed state.
  Vector fails_in_last;     // The same in the last step of service, which may be shorter.

  /// Of a Markov chain: a row for each state before the step, and a column for each after it.
  [[nodiscard]] static Transition of_matrix(const Vectors& probabilities);
};

/// The hidden states of the parts of one population. The last state is failure.
struct States {
  std::vector<Transition> transitions;  // By age, in steps.
  /// By age and method, the probability of each result in each state.
  std::vector<std::vector<Vectors>> results;
  /// For each repair, the probability of each class of what it keeps (a row), in each state.
  std::vector<Vectors> kept_classes;
  /// Of a repaired population: the belief just after its repair, for each class of what that keeps.
  Vectors renewed;

  [[nodiscard]] Index count() const { return transitions.front().stays.size(); }
};

/// What is known of a part beside its belief. Beliefs can be compared only within one situation.
struct Situation {
  std::size_t population = 0;  // 0 for the part in service, and then one for each repair.
  std::size_t age = 0;         // The steps since it entered the plan.
  std::size_t rest = 0;        // The steps until it may be inspected again.

  auto operator<=>(const Situation&) const = default;
};

/// What an action in one epoch makes of some beliefs.
struct Prediction {
  std::size_t epoch;
  Action action;
  Situation during, after;
  Vectors worked;  // Just after the work.
  /// At the end of the epoch, for each result; there is one unless it inspects. Each sums to its result's probability.
  std::vector<Vectors> arriving;
};

struct PartModel {
  std::vector<Epoch> epochs;
  std::vector<States> populations;
  /// The belief at the start, for each scenario: a value of what is common to the parts of a structure.
  Vectors initial;
  std::vector<double> inspection_costs, repair_costs;
  double failure_cost = 0;
  /// Otherwise a failed part stays in service, unseen, until it is repaired. The failed state is empty if it does.
  bool failure_ends_service = true;
  std::size_t least_gap = 0;   // The steps from an inspection to the next.
  std::size_t first_rest = 0;  // Those that are left of the gap at the start.

  [[nodiscard]] Situation first_situation() const { return {.rest = first_rest}; }
  [[nodiscard]] const States& states(const Situation& situation) const { return populations[situation.population]; }
  /// Doing nothing comes first.
  [[nodiscard]] std::vector<Action> actions(std::size_t epoch, const Situation& situation) const;
  /// The present cost of the work itself.
  [[nodiscard]] double cost(std::size_t epoch, const Action& action) const;
  /// Whether the part was inspected in an earlier epoch of this campaign.
  [[nodiscard]] bool is_accessed(std::size_t epoch, const Situation& situation) const;

  /// The situation in which the part spends the epoch, which a repair changes.
  [[nodiscard]] static Situation during(const Situation& situation, const Action& action);
  /// The situation in the next epoch.
  [[nodiscard]] Situation after(std::size_t epoch, const Situation& situation, const Action& action) const;

  /// The beliefs that a repair makes of these.
  [[nodiscard]] Vectors repaired(const Situation& situation, std::size_t repair, const Vectors& beliefs) const;
  /// The beliefs at the end of the epoch, before any result. They lose what has left service.
  [[nodiscard]] Vectors advanced(std::size_t epoch, const Situation& during, Vectors beliefs) const;
  [[nodiscard]] Prediction predict(std::size_t epoch, const Situation& situation, const Action& action,
                                   const Vectors& beliefs) const;
  /// The probability of failing in the epoch, which must advance.
  [[nodiscard]] const Vector& failing(std::size_t epoch, const Situation& during) const;
  /// The probability of each result of an inspection that leads to this situation.
  [[nodiscard]] const Vectors& results(const Situation& after, std::size_t method) const {
    return states(after).results[after.age][method];
  }

  // These two are the transposes of `repaired` and `advanced`: from a value for each later state, they give its
  // expectation in each earlier one.
  [[nodiscard]] Vectors before_repair(const Situation& situation, std::size_t repair, const Vectors& values) const;
  [[nodiscard]] Vectors before_step(std::size_t epoch, const Situation& during, Vectors values) const;
};

/// What a planner counts beside the cost of work, as present values for each epoch. They stand for the cost of failure,
/// for a limit on the risk (its Lagrange multiplier), and for the rest of a structure.
struct Prices {
  std::vector<double> failing;                           // Of failing in the epoch.
  std::vector<double> failed;                            // Of spending it failed.
  std::vector<double> inspection_access, repair_access;  // The part's share in the cost of a campaign.

  /// Those of a part by itself, whose failure costs `failure_cost` and, in each epoch, `risk_prices` more.
  [[nodiscard]] static Prices of_part(const PartModel& model, const std::vector<double>& risk_prices = {});

  /// In each state, for the epoch alone.
  [[nodiscard]] Vector risk(const PartModel& model, std::size_t epoch, const Situation& during) const;
  /// The action's cost, with that of access.
  [[nodiscard]] double work(const PartModel& model, std::size_t epoch, const Situation& situation,
                            const Action& action) const;
};

}  // namespace rbmo::policy
