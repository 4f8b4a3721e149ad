#include "rbmo/policy/joint_policy.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/normal.hpp"
#include "rbmo/policy/joint_belief.hpp"
#include "rbmo/policy/running_failure_count.hpp"
#include "rbmo/risk/grid/kernel.hpp"

namespace rbmo::policy {
namespace {

/// Best responses seldom change after two rounds over the parts.
constexpr std::size_t most_response_rounds = 4;

/// What a part could do now, with the best that can follow at one price of its risk.
struct Option {
  Action action;
  std::size_t level;
  double cost;      // At that price, and with no share in this campaign.
  Profile profile;  // Only if there are several levels. Its work includes the action's.
};

/// A cohort's options, by level and then by action.
struct Options {
  Vectors belief;  // Over all scenarios.
  std::vector<Option> all;
  std::size_t actions = 0;

  [[nodiscard]] std::size_t best_at(std::size_t level) const {
    const auto first = all.begin() + static_cast<std::ptrdiff_t>(level * actions);
    return static_cast<std::size_t>(
        std::ranges::min_element(first, first + static_cast<std::ptrdiff_t>(actions), {}, &Option::cost) - all.begin());
  }
  [[nodiscard]] std::size_t waiting_for(std::size_t option) const { return option - option % actions; }
};

struct Choice {
  std::size_t part, cohort, option;
};

class JointDecider final : public Decider {
 public:
  JointDecider(const JointProblem& problem, const PartValues& values, const JointOptions& options)
      : problem_(problem), values_(values), options_(options), belief_(problem) {}

  void decide(std::span<Action> actions) override {
    std::ranges::fill(actions, Action());
    const std::size_t epoch = belief_.epoch();
    if (epoch < next_decision_ || belief_.cohorts().empty()) return;
    const risk::FlushDenormals flushed;
    list_options();
    if (std::ranges::all_of(cohorts_, [](const Options& options) { return options.actions == 1; })) return;
    choices_ = values_.level_count() > 1 ? fitted_choices() : uniform_choices(0);
    keep_to_capacity();
    if (problem_.campaign_cost > 0 && paid_campaign_ != problem_.epochs()[epoch].campaign) {
      next_decision_ = best_campaign_epoch();
      if (next_decision_ > epoch) return;
    }
    for (const Choice& choice : choices_) actions[choice.part] = option_of(choice).action;
  }

  void observe(std::span<const Action> actions, std::span<const std::size_t> results) override {
    const risk::FlushDenormals flushed;
    const Epoch& epoch = problem_.epochs()[belief_.epoch()];
    if (std::ranges::any_of(actions, &Action::is_work)) {
      paid_campaign_ = epoch.campaign;
      next_decision_ = 0;
    }
    if (epoch.advances && rest_ > 0) --rest_;
    if (std::ranges::any_of(actions, &Action::inspects)) rest_ = problem_.models.front().least_gap;
    belief_.update(actions, results);
  }

  void retire(std::size_t part) override { belief_.remove(part); }

 private:
  [[nodiscard]] const Option& option_of(const Choice& choice) const {
    return cohorts_[choice.cohort].all[choice.option];
  }

  /// The least gap holds between campaigns, and not only between the inspections of one part.
  [[nodiscard]] static std::vector<Action> actions_of(const PartModel& model, std::size_t epoch, Situation situation,
                                                      std::size_t rest) {
    situation.rest = std::max(situation.rest, rest);
    return model.actions(epoch, situation);
  }

  void list_options() {
    const std::size_t epoch = belief_.epoch();
    const Vectors pools = values_.risk_scenarios(belief_.scenarios());
    scenario_weights_ = pools.rowwise().sum();
    cohorts_.clear();
    for (const JointBelief::Cohort& cohort : belief_.cohorts()) {
      const PartModel& model = problem_.models[cohort.model];
      const std::vector<Action> actions = actions_of(model, epoch, cohort.situation, rest_);
      const Vectors beliefs = pooled_beliefs(pools, cohort.beliefs);
      Options& options = cohorts_.emplace_back(Options{scenario_weights_.transpose() * beliefs, {}, actions.size()});
      for (std::size_t j = 0; j < values_.level_count(); ++j) {
        const PartValues::Level& level = values_.at(cohort.model, j);
        for (const Action& action : actions) {
          const Backup backup = level.values.back_up(epoch, cohort.situation, action, options.belief)[0];
          const double work = model.cost(epoch, action) * (action.repairs() ? options_.repair_factor : options_.inspection_factor);
          Option& option = options.all.emplace_back(Option{action, j, backup.cost + work});
          if (!level.profiles) continue;
          option.profile = level.profiles->of(epoch, cohort.situation, backup.plan, beliefs, scenario_weights_);
          option.profile.work += work;
        }
      }
    }
  }

  /// Each part does what is best for it at this level.
  [[nodiscard]] std::vector<Choice> uniform_choices(std::size_t level) const {
    std::vector<Choice> choices;
    for (std::size_t c = 0; c < cohorts_.size(); ++c) {
      const std::size_t option = cohorts_[c].best_at(level);
      for (const std::size_t part : belief_.cohorts()[c].parts) choices.push_back({part, c, option});
    }
    return choices;
  }

  /// Starts from the best level for all, and lets each part in turn make its best response to the plans of the others.
  [[nodiscard]] std::vector<Choice> fitted_choices() const {
    const Eigen::ArrayXd weights = options_.risk_factor * values_.risk_weights(belief_.epoch(), scenario_weights_);
    std::vector<Choice> best;
    RunningFailureCount count(weights.size(), problem_.spares);
    double least = infinity;
    for (std::size_t level = 0; level < values_.level_count(); ++level) {
      std::vector<Choice> choices = uniform_choices(level);
      RunningFailureCount own(weights.size(), problem_.spares);
      double cost = 0;
      for (const Choice& choice : choices) {
        own.add(option_of(choice).profile.failed);
        cost += option_of(choice).profile.work;
      }
      cost += (weights * own.beyond_spares()).sum();
      if (!best.empty() && !(cost < least)) continue;
      least = cost;
      best = std::move(choices);
      count = std::move(own);
    }
    for (std::size_t round = 0; round < most_response_rounds && respond(weights, best, count);) ++round;
    return best;
  }

  /// One round of best responses. Returns whether any part changed its choice.
  bool respond(const Eigen::ArrayXd& weights, std::vector<Choice>& choices, RunningFailureCount& count) const {
    bool has_changed = false;
    const Choice* settled = nullptr;  // A part like the last, which has kept its choice, would keep its own too.
    Eigen::ArrayXd prices;
    for (Choice& choice : choices) {
      if (settled != nullptr && settled->cohort == choice.cohort && settled->option == choice.option) continue;
      count.remove(option_of(choice).profile.failed);
      prices = weights * count.critical();
      const std::vector<Option>& options = cohorts_[choice.cohort].all;
      const auto cost_of = [&](std::size_t k) {
        return options[k].profile.work + (prices * options[k].profile.failed).sum();
      };
      settled = &choice;
      double least = cost_of(choice.option) * (1 - 1e-6);
      for (std::size_t k = 0; k < options.size(); ++k) {
        const double cost = cost_of(k);
        if (!(cost < least)) continue;
        least = cost;
        choice.option = k;
        settled = nullptr;
        has_changed = true;
      }
      count.add(option_of(choice).profile.failed);
    }
    return has_changed;
  }

  [[nodiscard]] std::size_t capacity() const {
    const double share = std::ceil(options_.inspected_share * static_cast<double>(problem_.parts.size()));
    return std::min(problem_.capacity.value_or(problem_.parts.size()), static_cast<std::size_t>(share));
  }

  /// The inspections that gain least wait.
  void keep_to_capacity() {
    std::vector<std::pair<double, Choice*>> gains;
    for (Choice& choice : choices_) {
      const Options& options = cohorts_[choice.cohort];
      if (option_of(choice).action.inspects())
        gains.emplace_back(options.all[options.waiting_for(choice.option)].cost - option_of(choice).cost, &choice);
    }
    std::ranges::stable_sort(gains, std::greater(), &std::pair<double, Choice*>::first);
    for (std::size_t k = capacity(); k < gains.size(); ++k) {
      Choice& choice = *gains[k].second;
      choice.option = cohorts_[choice.cohort].waiting_for(choice.option);
    }
  }

  /// The epoch of the next campaign: this one, a later one, or the count of epochs for none. Each is costed with nothing
  /// done before it, and with each part at the price of risk that it has chosen.
  [[nodiscard]] std::size_t best_campaign_epoch() const {
    const std::vector<Epoch>& epochs = problem_.epochs();
    const std::size_t now = belief_.epoch();
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> counts;  // By cohort and level.
    for (const Choice& choice : choices_) ++counts[{choice.cohort, option_of(choice).level}];
    std::vector<double> costs(epochs.size() + 1);
    std::vector<std::vector<double>> gains(epochs.size());  // Of each inspection.
    for (const auto& [key, count] : counts) {
      const JointBelief::Cohort& cohort = belief_.cohorts()[key.first];
      const ValueFunction& values = values_.at(cohort.model, key.second).values;
      const PartModel& model = values.model();
      Situation situation = cohort.situation;
      Vectors belief = cohorts_[key.first].belief;
      double waited = 0;
      for (std::size_t e = now, rest = rest_; e < epochs.size(); ++e) {
        double waiting = 0, without_inspection = infinity, least = infinity;
        for (const Action& action : actions_of(model, e, situation, rest)) {
          const double cost = values.back_up(e, situation, action, belief)[0].cost + model.cost(e, action) * belief.sum();
          if (!action.is_work()) waiting = cost;
          least = std::min(least, cost);
          if (!action.inspects()) without_inspection = std::min(without_inspection, cost);
        }
        (void)waiting;
        costs[e] += static_cast<double>(count) * (waited + without_inspection);
        if (least < without_inspection) gains[e].insert(gains[e].end(), count, without_inspection - least);
        waited += belief.row(0).dot(values.prices().risk(model, e, situation));
        belief = model.advanced(e, situation, std::move(belief));
        situation = model.after(e, situation, {});
        if (epochs[e].advances && rest > 0) --rest;
      }
      costs.back() += static_cast<double>(count) * waited;
    }
    std::size_t best = epochs.size();
    double later_campaigns = 0;
    for (std::size_t e = epochs.size(); e-- > now;) {
      if (e + 1 < epochs.size() && epochs[e + 1].campaign != epochs[e].campaign &&
          std::ranges::count(values_.access().calendar, epochs[e + 1].campaign) > 0)
        later_campaigns += problem_.campaign_cost * epochs[e + 1].discount;
      std::ranges::sort(gains[e], std::greater());
      gains[e].resize(std::min(gains[e].size(), capacity()));
      costs[e] += problem_.campaign_cost * epochs[e].discount + later_campaigns -
                  std::accumulate(gains[e].begin(), gains[e].end(), 0.0);
      if (costs[e] < costs[best]) best = e;
    }
    return best;
  }

  const JointProblem& problem_;
  const PartValues& values_;
  const JointOptions& options_;
  JointBelief belief_;
  std::size_t next_decision_ = 0;  // Until the next campaign nothing is learnt, so there is nothing to decide again.
  std::size_t rest_ = 0;
  std::optional<std::size_t> paid_campaign_;

  // Of the decision in hand.
  Eigen::VectorXf scenario_weights_;
  std::vector<Options> cohorts_;
  std::vector<Choice> choices_;
};

}  // namespace

std::unique_ptr<Decider> JointPolicy::start() const {
  return std::make_unique<JointDecider>(*problem_, *values_, options_);
}

}  // namespace rbmo::policy
