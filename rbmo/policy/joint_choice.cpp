#include "rbmo/policy/joint_choice.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "rbmo/policy/running_failure_count.hpp"

namespace rbmo::policy {
namespace {

/// Best responses seldom change after two rounds over the parts.
constexpr std::size_t most_response_rounds = 4;

/// What a part could do now, with the best that can follow at one price of its risk.
struct Option {
  Action action;
  double cost;      // At that price.
  Profile profile;  // Only if there are several levels. Its work includes the action's.
};

/// A cohort's options, by level and then by action.
struct Options {
  std::vector<Option> all;
  std::size_t actions = 0;

  /// `inspects` may ask for an inspection, or for none. If none is allowed, it returns the option that does nothing.
  [[nodiscard]] std::size_t best_at(std::size_t level, std::optional<bool> inspects = {}) const {
    std::optional<std::size_t> best;
    for (std::size_t k = level * actions; k < (level + 1) * actions; ++k) {
      if (inspects && all[k].action.inspects() != *inspects) continue;
      if (!best || all[k].cost < all[*best].cost) best = k;
    }
    return best.value_or(level * actions);
  }
};

/// One part's option.
struct Selection {
  std::size_t part, cohort, option;
};
using Selections = std::vector<Selection>;

class Chooser {
 public:
  Chooser(const JointBelief& belief, const PartValues& values, const JointOptions& options)
      : problem_(belief.problem()), belief_(belief), values_(values), options_(options) {
    const Vectors pools = values.risk_scenarios(belief.scenarios());
    scenario_weights_ = pools.rowwise().sum();
    for (const JointBelief::Cohort& cohort : belief.cohorts())
      add_options(cohort, pooled_beliefs(pools, cohort.beliefs));
    if (values.level_count() > 1)
      weights_ = options.risk_factor * values.risk_weights(belief.epoch(), scenario_weights_);
  }

  [[nodiscard]] JointChoice choose() const {
    Selections selections = values_.level_count() > 1 ? fitted() : at_level(0);
    const std::size_t capacity = problem_.capacity.value_or(problem_.parts.size());
    const auto [first_epoch, first_parts] = options_.first_campaign;
    const bool is_first = first_parts > 0 && belief_.epoch() == first_epoch;
    limit_inspections(selections, is_first ? first_parts : 0, is_first ? std::min(capacity, first_parts) : capacity);
    JointChoice choice{std::vector<Action>(problem_.parts.size()), cost_of(selections)};
    for (const Selection& selection : selections) choice.actions[selection.part] = option_of(selection).action;
    return choice;
  }

 private:
  [[nodiscard]] const Option& option_of(const Selection& selection) const {
    return cohorts_[selection.cohort].all[selection.option];
  }

  void add_options(const JointBelief::Cohort& cohort, const Vectors& beliefs) {
    const std::size_t epoch = belief_.epoch();
    const PartModel& model = problem_.models[cohort.model];
    const std::vector<Action> actions = belief_.actions(cohort);
    const Vectors mean = scenario_weights_.transpose() * beliefs;
    Options& options =
        cohorts_.emplace_back(Options{std::vector<Option>(values_.level_count() * actions.size()), actions.size()});
    for (std::size_t k = 0; k < actions.size(); ++k) {
      const Prediction overall = model.predict(epoch, cohort.situation, actions[k], mean);
      std::optional<Prediction> by_scenario;
      if (beliefs.rows() > 1) by_scenario = model.predict(epoch, cohort.situation, actions[k], beliefs);
      const double work = model.cost(epoch, actions[k]) * (actions[k].inspects() ? options_.inspection_factor : 1);
      for (std::size_t j = 0; j < values_.level_count(); ++j) {
        const PartValues::Level& level = values_.at(cohort.model, j);
        const Backup backup = std::move(level.values.back_up(overall)[0]);
        Option& option = options.all[j * actions.size() + k] = {actions[k], backup.cost + work};
        if (!level.profiles) continue;
        option.profile = level.profiles->of(backup.plan, by_scenario ? *by_scenario : overall, scenario_weights_);
        option.profile.work += work;
      }
    }
  }

  /// Each part does what is best for it at this level.
  [[nodiscard]] Selections at_level(std::size_t level) const {
    Selections selections;
    for (std::size_t c = 0; c < cohorts_.size(); ++c) {
      const std::size_t option = cohorts_[c].best_at(level);
      for (const std::size_t part : belief_.cohorts()[c].parts) selections.push_back({part, c, option});
    }
    return selections;
  }

  [[nodiscard]] RunningFailureCount failures_of(const Selections& selections) const {
    RunningFailureCount count(weights_.size(), problem_.spares);
    for (const Selection& selection : selections) count.add(option_of(selection).profile.failed);
    return count;
  }

  [[nodiscard]] double cost_of(const Selections& selections) const {
    const bool is_fitted = values_.level_count() > 1;
    double cost = is_fitted ? (weights_ * failures_of(selections).beyond_spares()).sum() : 0;
    for (const Selection& selection : selections)
      cost += is_fitted ? option_of(selection).profile.work : option_of(selection).cost;
    return cost;
  }

  [[nodiscard]] Selections fitted() const {
    std::vector<double> costs;
    for (std::size_t level = 0; level < values_.level_count(); ++level) costs.push_back(cost_of(at_level(level)));
    Selections best = at_level(std::size_t(std::ranges::min_element(costs) - costs.begin()));
    RunningFailureCount count = failures_of(best);
    for (std::size_t round = 0; round < most_response_rounds && respond(best, count);) ++round;
    return best;
  }

  /// One round of best responses. Returns whether any part changed its option.
  bool respond(Selections& selections, RunningFailureCount& count) const {
    bool has_changed = false;
    const Selection* settled = nullptr;  // A part like the last, which has kept its option, would keep its own too.
    Eigen::ArrayXd prices;
    for (Selection& selection : selections) {
      if (settled != nullptr && settled->cohort == selection.cohort && settled->option == selection.option) continue;
      count.remove(option_of(selection).profile.failed);
      prices = weights_ * count.critical();
      const std::vector<Option>& options = cohorts_[selection.cohort].all;
      const auto cost_with = [&](std::size_t k) {
        return options[k].profile.work + (prices * options[k].profile.failed).sum();
      };
      settled = &selection;
      constexpr double rounding = 1e-6;
      double least = cost_with(selection.option);
      least -= rounding * std::abs(least);
      for (std::size_t k = 0; k < options.size(); ++k) {
        const double cost = cost_with(k);
        if (!(cost < least)) continue;
        least = cost;
        selection.option = k;
        settled = nullptr;
        has_changed = true;
      }
      count.add(option_of(selection).profile.failed);
    }
    return has_changed;
  }

  /// Adds or drops inspections, where that loses least, until their count is within these bounds.
  void limit_inspections(Selections& selections, std::size_t least, std::size_t most) const {
    const auto inspects = [&](const Selection& selection) { return option_of(selection).action.inspects(); };
    const auto count = static_cast<std::size_t>(std::ranges::count_if(selections, inspects));
    if (count >= least && count <= most) return;
    const bool adds = count < most;
    struct Change {
      double loss;
      Selection* selection;
      std::size_t option;
    };
    std::vector<Change> changes;
    for (Selection& selection : selections) {
      if (inspects(selection) == adds || option_of(selection).action.repairs()) continue;
      const Options& options = cohorts_[selection.cohort];
      const std::size_t other = options.best_at(selection.option / options.actions, adds);
      if (options.all[other].action.inspects() == adds)
        changes.push_back({options.all[other].cost - option_of(selection).cost, &selection, other});
    }
    std::ranges::stable_sort(changes, {}, &Change::loss);
    changes.resize(std::min(changes.size(), adds ? std::min(least, most) - count : count - most));
    for (const Change& change : changes) change.selection->option = change.option;
  }

  const JointProblem& problem_;
  const JointBelief& belief_;
  const PartValues& values_;
  const JointOptions& options_;
  Eigen::VectorXf scenario_weights_;
  std::vector<Options> cohorts_;
  Eigen::ArrayXd weights_;  // As `PartValues::risk_weights` gives them.
};

}  // namespace

JointChoice choose_actions(const JointBelief& belief, const PartValues& values, const JointOptions& options) {
  return Chooser(belief, values, options).choose();
}

double waiting_cost(const JointBelief& belief, const PartValues& values, const JointOptions& options) {
  const JointProblem& problem = belief.problem();
  const std::size_t epoch = belief.epoch();
  if (!problem.epochs()[epoch].advances) return 0;
  const Vectors pools = values.risk_scenarios(belief.scenarios());
  const Eigen::VectorXf weights = pools.rowwise().sum();
  RunningFailureCount count(2 * weights.size(), problem.spares);
  double priced = 0;
  for (const JointBelief::Cohort& cohort : belief.cohorts()) {
    const PartModel& model = problem.models[cohort.model];
    const Vectors beliefs = pooled_beliefs(pools, cohort.beliefs);
    if (values.level_count() == 1) {
      const Vector risk = values.at(cohort.model, 0).values.prices().risk(model, epoch, cohort.situation);
      priced += static_cast<double>(cohort.parts.size()) * weights.dot(beliefs * risk.transpose());
      continue;
    }
    const Eigen::VectorXf failed = beliefs.rightCols(1),
                          failing = beliefs * model.failing(epoch, cohort.situation).transpose();
    Eigen::ArrayXd both(2 * weights.size());
    both << failed.cast<double>(), (failed + failing).cast<double>();
    for (std::size_t k = 0; k < cohort.parts.size(); ++k) count.add(both);
  }
  const Eigen::ArrayXd added = count.beyond_spares().tail(weights.size()) - count.beyond_spares().head(weights.size());
  return priced + options.risk_factor * values.failure_price(epoch) * (added * weights.cast<double>().array()).sum();
}

}  // namespace rbmo::policy
