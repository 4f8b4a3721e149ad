#include "rbmo/policy/rule_search.hpp"

#include <algorithm>
#include <deque>

#include "rbmo/policy/lower_bound.hpp"
#include "rbmo/policy/rule_polishing.hpp"
#include "rbmo/policy/rule_pruning.hpp"
#include "rbmo/policy/value_iteration.hpp"

namespace rbmo::policy {
namespace {

// Each takes a sweep of value iteration. Yearly limits have many multipliers, which settle more slowly.
constexpr std::size_t single_limit_iterations = 12, yearly_limit_iterations = 36;
constexpr std::size_t most_verifications = 5, most_prunings = 6;
/// A limit is met too dearly if the search had taken the risk for this many times what it is.
constexpr double dear_ratio = 1.15;
/// The search aims this far below a limit, beside the interval's width, so that the next verification keeps it too.
constexpr double limit_margin = 0.5;
constexpr std::size_t bound_expansions = 40'000;

/// The schedule with the problem's responses, in which a follow-up is left to the next planned inspection.
GridRule rule_of_schedule(const PolicyProblem& problem, const PartModel& model, const maintenance::Schedule& schedule) {
  const PartKind& kind = problem.kinds[0];
  std::vector<GridRule::Step> steps;
  std::size_t next = GridRule::end;
  for (auto inspection = schedule.rbegin(); inspection != schedule.rend(); ++inspection) {
    const auto time = static_cast<std::size_t>(std::lround(inspection->time / problem.step));
    const ResultClasses& classes = kind.results[inspection->method];
    GridRule::Step step{PolicyProblem::inspection_epoch(time), {Action::Kind::inspect, inspection->method}};
    if (time >= problem.steps() || time < model.first_rest) continue;
    step.next.assign(std::size_t(model.results({}, inspection->method).rows()), next);
    for (std::size_t k = 0; k < classes.from.size(); ++k) {
      const double size = classes.from.size() > 1 ? classes.from[k] : infinity;
      std::optional<std::size_t> repair;
      for (const maintenance::Response& response : kind.problem->responses) {
        if (response.from <= size) repair = response.repair;
      }
      if (!repair) continue;
      step.next[ResultClasses::first_find + k] = steps.size();
      steps.push_back({PolicyProblem::repair_epoch(time), {Action::Kind::repair, *repair}, {next}});
    }
    next = steps.size();
    steps.push_back(std::move(step));
  }
  return {steps, next};
}

class RuleSearch {
 public:
  RuleSearch(const PolicyProblem& problem, const PartModel& model, const RuleSearchOptions& options,
             RandomStream random, Context& context)
      : problem_(problem),
        model_(model),
        options_(options),
        random_(random),
        context_(context),
        limits_(problem, options.plan),
        corrections_(limits_.size(), 1 + (1 + limit_margin) * options.accuracy.error) {}

  RuleSearchResult run() {
    solve(std::vector<double>(limits_.size()), ValueIterationOptions());
    unlimited_ = values_;
    add(rule_of_schedule(problem_, model_, options_.fixed_plan), multipliers_);
    std::optional<RuleSearchResult> kept;  // The last that met the limits.
    for (std::size_t round = 0;; ++round) {
      const bool is_limited = !is_feasible(candidates_.front());
      if (is_limited) meet_limits();
      const Candidate& printed = printable();
      const Candidate& best = cheapest(GridRule::end);
      std::vector<const Candidate*> chosen{&best};
      std::vector<const Policy*> policies{&best.rule};
      if (printed.rule != best.rule) {
        chosen.push_back(&printed);
        policies.push_back(&printed.rule);
      }
      const double expected = std::max(ratio(best), ratio(*chosen.back()));
      const bool gives_up = round + 1 == most_verifications || (round > 0 && expected > 1);
      const auto breaks_limit = [&](const PolicyMetrics& metrics) {
        return !gives_up && limits_.is_broken_by(metrics);
      };
      const PolicyVerification verified = verify(
          problem_, policies, {.accuracy = options_.accuracy, .in_full = policies.size(), .is_rejected = breaks_limit},
          random_.child("verification").child(round), context_);
      RuleSearchResult result{.best = {best.rule, verified.metrics.front()},
                              .printed = {printed.rule, verified.metrics.back()},
                              .unlimited = unlimited_,
                              .multipliers = best.multipliers,
                              .lives = verified.lives,
                              .shortfall = verified.shortfall};

      double reached = 0;
      for (const PolicyMetrics& metrics : verified.metrics)
        reached = std::max(reached, worst_ratio(limits_.ratios(metrics, &Estimate::high)));
      correct(chosen, verified.metrics);
      const bool is_dear = round == 0 && is_limited && expected > dear_ratio * reached;
      if (reached <= 1 || (gives_up && !kept)) kept = std::move(result);
      if ((reached <= 1 && !is_dear) || gives_up) break;
    }
    const bool has_prices = worst_ratio(kept->multipliers) > 0;
    if (has_prices) solve(kept->multipliers, {.sweeps = 2});
    kept->values = has_prices ? values_ : unlimited_;
    return std::move(kept).value();
  }

 private:
  struct Candidate {
    GridRule rule;
    double cost;
    std::vector<double> ratios;  // Of its risks on the model's states to their limits.
    std::vector<double> multipliers;
    bool is_pruned = false;  // Whether it has been, into another candidate.
  };

  [[nodiscard]] double ratio(const Candidate& candidate) const {
    return worst_ratio(corrected(candidate.ratios, corrections_));
  }
  [[nodiscard]] bool is_feasible(const Candidate& candidate) const { return ratio(candidate) <= 1; }

  Candidate& add(GridRule rule, const std::vector<double>& multipliers) {
    const RuleEvaluation evaluation = evaluate(rule, model_, Prices::of_part(model_), model_.initial);
    return candidates_.emplace_back(
        Candidate{std::move(rule), evaluation.total(), limits_.ratios(evaluation.failing), multipliers});
  }

  const Candidate& solve(std::vector<double> multipliers, const ValueIterationOptions& effort) {
    context_.progress("searching for the best policy", 0);
    multipliers_ = std::move(multipliers);
    values_ = std::make_shared<const ValueFunction>(
        iterate_values(model_, Prices::of_part(model_, limits_.prices(multipliers_)), model_.initial, effort,
                       random_.child(candidates_.size()), values_.get()));
    return add(rule_of(*values_, model_.initial), multipliers_);
  }

  void meet_limits() {
    if (!search_) search_.emplace(limits_, std::max(options_.fixed_cost, candidates_.front().cost));
    for (std::size_t k = 0; k < (limits_.size() == 1 ? single_limit_iterations : yearly_limit_iterations); ++k)
      search_->update(corrected(solve(search_->values(), {.sweeps = 1}).ratios, corrections_));
  }

  /// The cheapest that is within the limits and has no more steps, or else the nearest to the limits.
  Candidate& cheapest(std::size_t most_steps) {
    const auto rank = [&](const Candidate& candidate) {
      return std::tuple(candidate.rule.steps().size() > most_steps, std::max(1.0, ratio(candidate)), candidate.cost);
    };
    return *std::ranges::min_element(candidates_, {}, rank);
  }

  /// Pruning adds risk, so under a limit it tries safer and safer rules.
  const Candidate& printable() {
    const std::size_t steps = options_.printed_steps;
    double allowed = 1;
    for (std::size_t k = 0; k < most_prunings; ++k) {
      const auto rank = [&](const Candidate& one) { return std::pair(std::max(allowed, ratio(one)), one.cost); };
      Candidate* source = nullptr;
      for (Candidate& candidate : candidates_) {
        if (!candidate.is_pruned && (source == nullptr || rank(candidate) < rank(*source))) source = &candidate;
      }
      if (source == nullptr) break;
      source->is_pruned = true;
      const Prices prices = Prices::of_part(model_, limits_.prices(source->multipliers));
      Candidate& small = add(pruned(source->rule, model_, prices, model_.initial, steps), source->multipliers);
      small.is_pruned = true;
      if (is_feasible(small) && (limits_.empty() || is_feasible(candidates_.front()) || k > 0)) break;
      allowed = std::min(allowed, ratio(*source) / std::max(1.0, ratio(small)));
    }
    const Candidate& best = cheapest(steps);
    if (!is_feasible(best)) return best;
    const auto is_allowed = [&](const RuleEvaluation& evaluation) {
      return is_feasible({.ratios = limits_.ratios(evaluation.failing)});
    };
    const Prices limited = Prices::of_part(model_, limits_.prices(multipliers_));
    add(polished(best.rule, model_, Prices::of_part(model_), limited, model_.initial, is_allowed), multipliers_)
        .is_pruned = true;
    return cheapest(steps);
  }

  /// From now on, a candidate's risks are taken to be off by as much as those of the verified ones were.
  void correct(const std::vector<const Candidate*>& verified, const std::vector<PolicyMetrics>& metrics) {
    std::ranges::fill(corrections_, 0);
    for (std::size_t k = 0; k < metrics.size(); ++k) {
      const std::vector<double> found = limits_.ratios(metrics[k], &Estimate::value);
      for (std::size_t j = 0; j < found.size(); ++j) {
        // A year that is far from its limit says little, and may have no risk at all on the model's states.
        constexpr double far = 0.02;
        const double factor = std::max(found[j], far) / std::max(verified[k]->ratios[j], far);
        corrections_[j] = std::max(corrections_[j], factor * (1 + (1 + limit_margin) * options_.accuracy.error));
      }
    }
  }

  const PolicyProblem& problem_;
  const PartModel& model_;
  const RuleSearchOptions& options_;
  RandomStream random_;
  Context& context_;
  RiskLimits limits_;
  std::vector<double> corrections_;   // For each limit, the verified risk, with a margin, over that on the states.
  std::deque<Candidate> candidates_;  // The first is the best without limits.
  std::optional<Multipliers> search_;
  std::shared_ptr<const ValueFunction> unlimited_, values_;  // The second is the latest, with its multipliers.
  std::vector<double> multipliers_;
};

}  // namespace

RuleSearchResult search_rule(const PolicyProblem& problem, const PartModel& model, const RuleSearchOptions& options,
                             RandomStream random, Context& context) {
  return RuleSearch(problem, model, options, random, context).run();
}

double bound_ratio(const PolicyProblem& problem, const RuleSearchResult& result, const planning::PlanOptions& plan) {
  const PartModel& model = result.values->model();
  std::vector<bool> measures;
  for (std::size_t m = 0; m < problem.kinds[0].methods.size(); ++m)
    measures.push_back(problem.kinds[0].method(m).sizing.sd > 0);
  // By weak duality, the least cost at any multipliers, less what the limits are worth at them, is a bound too.
  const RiskLimits limits(problem, plan);
  double bound = lower_bound(*result.values, model.initial, measures, bound_expansions), worth = 0;
  for (std::size_t j = 0; j < limits.size(); ++j) worth += result.multipliers[j] * limits.limit(j);
  if (worth > 0)
    bound = std::max(bound - worth, lower_bound(*result.unlimited, model.initial, measures, bound_expansions));
  const double cost = evaluate(result.best.rule, model, Prices::of_part(model), model.initial).total();
  return cost > 0 ? std::clamp(bound / cost, 0.0, 1.0) : 1;
}

}  // namespace rbmo::policy
