#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/damage/chain_model.hpp"
#include "rbmo/io/study/model_readers.hpp"

namespace rbmo::io {
namespace {

using damage::Chain;

/// The chain is followed for so many service lives, so that safe parts still show the way towards failure.
constexpr double chain_reach = 5;
constexpr double chain_steps_without_service = 1000;
/// Each run draws a state for each step.
constexpr double most_chain_steps = 10'000;

std::vector<Formula> read_initial(const Node& list, const Study& study) {
  const std::vector<double> medians = study.definitions.extend(study.inputs.medians());
  std::vector<Formula> initial;
  double sum = 0;
  for (const Node& item : list.items()) {
    const double median = initial.emplace_back(item.formula(study.definitions.names()))(medians);
    const double rounding = initial.back().is_constant() ? 0 : Chain::sum_tolerance;
    if (!(median >= -rounding && median <= 1 + rounding)) {
      item.fail(fmt::format("is {}{}, but a probability must be from 0 to 1", median,
                            item.is_text() ? " at the variables' medians" : ""));
    }
    sum += median;
  }
  if (initial.size() < 2) list.fail("must have a probability for each of two states or more; the last is failure");
  if (std::abs(sum - 1) > Chain::sum_tolerance) list.fail(fmt::format("sums to {:.9g}, but it must sum to 1", sum));
  return initial;
}

/// `age` is empty, or continues "the row of state 2". Messages count states from 1, as condition ratings do.
Chain::Transitions read_transition_matrix(const Node& node, std::size_t states, const std::string& age) {
  Chain::Transitions matrix;
  if (node.items().size() != states)
    node.fail(fmt::format("has {} rows{}, but model.initial has {} states", node.items().size(), age, states));
  for (const Node& item : node.items()) {
    const std::string name = fmt::format("(the row of state {}{})", matrix.size() + 1, age);
    std::vector<double>& row = matrix.emplace_back();
    double sum = 0;
    for (const Node& entry : item.items()) {
      if (entry.finite() < 0)
        entry.fail(fmt::format("is {}, but a probability must be 0 or more {}", entry.finite(), name));
      sum += row.emplace_back(entry.finite());
    }
    if (row.size() != states)
      item.fail(fmt::format("{} has {} entries, but model.initial has {} states", name, row.size(), states));
    if (std::abs(sum - 1) > Chain::sum_tolerance)
      item.fail(fmt::format("{} sums to {:.9g}, but it must sum to 1: a row says where its state goes", name, sum));
    if (matrix.size() == states && std::abs(row.back() - 1) > Chain::sum_tolerance)
      item.fail(name + " must be 0, ..., 0, 1: the last state is failure, which only a repair ends");
  }
  return matrix;
}

std::vector<Chain::Transitions> read_transitions(const Node& list, const Chain& chain, double service_steps) {
  const std::size_t states = chain.initial.size();
  if (!list.descend("0.0").is_array()) return {read_transition_matrix(list, states, "")};
  std::vector<Chain::Transitions> matrices;
  for (const Node& item : list.items()) {
    const double age = static_cast<double>(matrices.size()) * chain.step;
    matrices.push_back(read_transition_matrix(item, states, fmt::format(" at age {:g}", age)));
  }
  if (static_cast<double>(matrices.size()) < service_steps) {
    list.fail(
        fmt::format("has matrices for {} steps, but the part serves for {}, until age {:g}. Give one for each "
                    "step, or a single matrix for all.",
                    matrices.size(), service_steps, service_steps * chain.step));
  }
  return matrices;
}

}  // namespace

void add_chain_inputs(const Node& root, Study& study) {
  std::vector<Input> inputs = study.inputs.inputs();
  for (const std::string name : damage::ChainModel::own_inputs) {
    for (const char* table : {"parameters", "variables"}) {
      if (root[table].has(name)) root[table][name].fail("has the name of one of a chain's own inputs; give it another");
    }
    inputs.push_back({name, Distribution("normal", {{"mean", 0}, {"sd", 1}})});
  }
  study.inputs = Joint(std::move(inputs), study.inputs.correlations());
}

std::shared_ptr<damage::DamageModel> read_chain_model(const Node& node, const Study& study) {
  node.check_keys();
  for (const char* key : {"sizes", "initial", "transitions"}) {
    if (!node[key]) node[key].fail("is missing: a chain needs the lists 'sizes', 'initial' and 'transitions'");
  }
  Chain chain{.initial = read_initial(node["initial"], study), .step = node["step"].number()};
  const std::size_t states = chain.initial.size();
  for (const Node& item : node["sizes"].items()) chain.sizes.push_back(item.number());
  if (chain.sizes.size() != states && chain.sizes.size() + 1 != states) {
    node["sizes"].fail(
        fmt::format("has {} entries, but model.initial has {} states: give one for each, or for each "
                    "but the last",
                    chain.sizes.size(), states));
  }
  chain.sizes.resize(states - 1);

  constexpr double rounding = 1e-8;  // Relative. It is above that by which a life falls short of its steps.
  const double service_steps = study.service ? std::floor(study.service->life / chain.step * (1 + rounding)) : 0;
  const double room = std::floor(double{Chain::most_tabled} / static_cast<double>(chain.tabled_per_step()));
  if (const double most = std::min(room, most_chain_steps); service_steps > most) {
    node["step"].fail(fmt::format("is {}, which gives {} steps in service, past the limit of {} for this chain",
                                  chain.step, service_steps, most));
  }
  chain.transitions = read_transitions(node["transitions"], chain, service_steps);
  chain.steps = static_cast<std::size_t>(
      std::min(room, study.service ? chain_reach * (service_steps + 1) : chain_steps_without_service));
  return std::make_shared<damage::ChainModel>(study.inputs.names(), study.definitions, std::move(chain));
}

}  // namespace rbmo::io
