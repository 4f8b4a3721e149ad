#include "rbmo/policy/decision_model.hpp"

namespace rbmo::policy {
namespace {

/// For each move, adds its probability times the column `source` of `given` to the column `target` of `sums`.
void add_moves(const std::vector<Transition::Move>& moves, Index Transition::Move::*source,
               Index Transition::Move::*target, const Vectors& given, Vectors& sums) {
  if (moves.empty()) return;
  if (given.rows() == 1) {
    for (const Transition::Move& move : moves) sums(0, move.*target) += move.probability * given(0, move.*source);
    return;
  }
  const Eigen::MatrixXf columns = given;  // Stored by column, so that a move is one vector operation.
  Eigen::MatrixXf added = sums;
  for (const Transition::Move& move : moves) added.col(move.*target) += move.probability * columns.col(move.*source);
  sums = added;
}

}  // namespace

Transition Transition::of_matrix(const Vectors& probabilities) {
  const Index failed = probabilities.cols() - 1;
  Transition step{.stays = probabilities.diagonal().transpose(), .fails = probabilities.col(failed).transpose()};
  step.fails[failed] = 0;
  step.fails_in_last = step.fails;
  for (Index from = 0; from < failed; ++from) {
    for (Index to = 0; to < failed; ++to) {
      if (to != from && probabilities(from, to) > 0) step.moves.push_back({from, to, probabilities(from, to)});
    }
  }
  return step;
}

std::vector<Action> PartModel::actions(std::size_t epoch, const Situation& situation) const {
  std::vector<Action> allowed(1);
  for (std::size_t m = 0; epochs[epoch].inspects && situation.rest == 0 && m < inspection_costs.size(); ++m)
    allowed.push_back({Action::Kind::inspect, m});
  for (std::size_t r = 0; epochs[epoch].repairs && r < repair_costs.size(); ++r)
    allowed.push_back({Action::Kind::repair, r});
  return allowed;
}

double PartModel::cost(std::size_t epoch, const Action& action) const {
  if (!action.is_work()) return 0;
  return epochs[epoch].discount * (action.inspects() ? inspection_costs : repair_costs)[action.which];
}

bool PartModel::is_accessed(std::size_t epoch, const Situation& situation) const {
  return epoch > 0 && epochs[epoch - 1].campaign == epochs[epoch].campaign && least_gap > 0 &&
         situation.rest == least_gap;
}

Situation PartModel::during(const Situation& situation, const Action& action) {
  return action.repairs() ? Situation{1 + action.which, 0, situation.rest} : situation;
}

Situation PartModel::after(std::size_t epoch, const Situation& situation, const Action& action) const {
  Situation next = during(situation, action);
  if (epochs[epoch].advances) {
    ++next.age;
    if (next.rest > 0) --next.rest;
  }
  if (action.inspects()) next.rest = least_gap;
  return next;
}

Vectors PartModel::repaired(const Situation& situation, std::size_t repair, const Vectors& beliefs) const {
  const Vectors classes = beliefs * states(situation).kept_classes[repair].transpose();
  return classes * populations[1 + repair].renewed;
}

Prediction PartModel::predict(std::size_t epoch, const Situation& situation, const Action& action,
                              const Vectors& beliefs) const {
  Prediction next{epoch, action, during(situation, action), after(epoch, situation, action),
                  action.repairs() ? repaired(situation, action.which, beliefs) : beliefs};
  Vectors later = advanced(epoch, next.during, next.worked);
  if (!action.inspects()) {
    next.arriving.push_back(std::move(later));
    return next;
  }
  const Vectors& chances = results(next.after, action.which);
  for (Index z = 0; z < chances.rows(); ++z)
    next.arriving.emplace_back(later.array().rowwise() * chances.row(z).array());
  return next;
}

Vectors PartModel::before_repair(const Situation& situation, std::size_t repair, const Vectors& values) const {
  const Vectors by_class = values * populations[1 + repair].renewed.transpose();
  return by_class * states(situation).kept_classes[repair];
}

const Vector& PartModel::failing(std::size_t epoch, const Situation& during) const {
  const Transition& step = states(during).transitions[during.age];
  return epoch + 1 == epochs.size() ? step.fails_in_last : step.fails;
}

Vectors PartModel::advanced(std::size_t epoch, const Situation& during, Vectors beliefs) const {
  if (!epochs[epoch].advances) return beliefs;
  const Transition& step = states(during).transitions[during.age];
  Vectors later = beliefs.array().rowwise() * step.stays.array();
  add_moves(step.moves, &Transition::Move::from, &Transition::Move::to, beliefs, later);
  if (!failure_ends_service) later.rightCols(1).noalias() += beliefs * failing(epoch, during).transpose();
  return later;
}

Vectors PartModel::before_step(std::size_t epoch, const Situation& during, Vectors values) const {
  if (!epochs[epoch].advances) return values;
  const Transition& step = states(during).transitions[during.age];
  Vectors earlier = values.array().rowwise() * step.stays.array();
  add_moves(step.moves, &Transition::Move::to, &Transition::Move::from, values, earlier);
  if (!failure_ends_service) earlier.noalias() += values.rightCols(1) * failing(epoch, during);
  return earlier;
}

Prices Prices::of_part(const PartModel& model, const std::vector<double>& risk_prices) {
  const std::vector<double> none(model.epochs.size());
  Prices prices{risk_prices.empty() ? none : risk_prices, none, none, none};
  for (std::size_t e = 0; e < none.size(); ++e)
    prices.failing[e] += model.failure_cost * model.epochs[e].failure_discount;
  return prices;
}

Vector Prices::risk(const PartModel& model, std::size_t epoch, const Situation& during) const {
  if (!model.epochs[epoch].advances) return Vector::Zero(model.states(during).count());
  Vector price = static_cast<float>(failing[epoch]) * model.failing(epoch, during);
  price[price.size() - 1] += static_cast<float>(failed[epoch]);
  return price;
}

double Prices::work(const PartModel& model, std::size_t epoch, const Situation& situation, const Action& action) const {
  if (!action.is_work() || model.is_accessed(epoch, situation)) return model.cost(epoch, action);
  return model.cost(epoch, action) + (action.inspects() ? inspection_access : repair_access)[epoch];
}

}  // namespace rbmo::policy
