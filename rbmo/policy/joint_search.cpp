#include "rbmo/policy/joint_search.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/policy/rule_pruning.hpp"
#include "sampling/asis.hpp"

namespace rbmo::policy {
namespace {

/// A part's own value function only has to be good enough to rank its options: the parts are many, and so are the
/// prices that are tried.
constexpr ValueIterationOptions effort_for_many{.beliefs = 32, .repaired_beliefs = 32, .sweeps = 2};
constexpr ValueIterationOptions effort_for_few{.beliefs = 96, .repaired_beliefs = 96, .sweeps = 3};
constexpr std::size_t few_models = 4;
/// Policies are compared on lives with this many parts in all.
constexpr double compared_part_lives = 6144, least_compared_lives = 320, most_compared_lives = 1024;
constexpr std::size_t price_iterations = 10, most_joint_verifications = 4;

class JointSearch {
 public:
  JointSearch(const PolicyProblem& problem, const JointProblem& process, const JointSearchOptions& options,
              RandomStream random, Context& context)
      : problem_(problem),
        process_(process),
        options_(options),
        random_(random),
        context_(context),
        limits_(problem, options.plan),
        multipliers_(limits_.size()),
        corrections_(limits_.size(), 1 + 2 * options.accuracy.error),
        tuning_{.effort = process.models.size() > few_models ? effort_for_many : effort_for_few} {
    for (const double time : options.fixed_campaigns)
      tuning_.calendar.push_back(static_cast<std::size_t>(std::lround(time / problem.step)));
  }

  JointSearchResult run() {
    // The fixed plan's campaigns are the best guess at those of a policy within the same limits.
    const AccessPrices fixed{1, 1, tuning_.calendar};
    Trial best = limits_.empty() ? tuned() : within_limits(solved(fixed, {}));
    if (!limits_.empty()) {
      multipliers_ = best.multipliers;
      Trial other = tuned();
      if (other.policy.values()->access() != fixed || other.policy.options() != JointOptions())
        best = better(std::move(best), within_limits(std::move(other)));
    }
    for (std::size_t round = 0;; ++round) {
      const bool is_last = round + 1 == most_joint_verifications || (round > 0 && ratio(best) > 1);
      const auto breaks_limit = [&](const PolicyMetrics& metrics) { return !is_last && limits_.is_broken_by(metrics); };
      PolicyVerification verified =
          verify(problem_, {&best.policy}, {.accuracy = options_.accuracy, .is_rejected = breaks_limit},
                 random_.child("verification").child(round), context_);
      if (is_last || worst_ratio(limits_.ratios(verified.metrics[0], &Estimate::high)) <= 1)
        return {best.policy, std::move(verified)};
      const std::vector<double> found = limits_.ratios(verified.metrics[0], &Estimate::value);
      for (std::size_t j = 0; j < found.size(); ++j) {
        // A year that is far from its limit says little.
        constexpr double far = 0.3;
        corrections_[j] = (1 + 3 * options_.accuracy.error) * std::max(found[j], far) / std::max(best.ratios[j], far);
      }
      best = within_limits(std::move(best));
    }
  }

 private:
  struct Trial {
    JointPolicy policy;
    double cost;
    std::vector<double> ratios, multipliers;
  };

  [[nodiscard]] PolicyMetrics simulated(const Policy& policy) const {
    context_.progress("comparing policies on simulated lives", 0);
    const double lives = std::clamp(compared_part_lives / static_cast<double>(problem_.parts.size()),
                                    least_compared_lives, most_compared_lives);
    return verify(problem_, {&policy},
                  {.accuracy = options_.accuracy, .lives = sampling::whole_batches(lives), .kept = &compared_lives_},
                  random_.child("comparison"), context_)
        .metrics[0];
  }

  [[nodiscard]] Trial tried(JointPolicy policy) const {
    const PolicyMetrics metrics = simulated(policy);
    return {std::move(policy), metrics.cost.value().total.value, limits_.ratios(metrics, &Estimate::value),
            multipliers_};
  }

  [[nodiscard]] Trial solved(const AccessPrices& access, const JointOptions& options) const {
    return tried({process_,
                  std::make_shared<const PartValues>(process_, limits_.prices(multipliers_), access, tuning_.effort,
                                                     random_.child("values")),
                  options});
  }

  /// At the present multipliers.
  [[nodiscard]] Trial tuned() {
    tuning_.risk_prices = limits_.prices(multipliers_);
    const auto score = [&](const Policy& policy) {
      const PolicyMetrics metrics = simulated(policy);
      Score result{metrics.cost.value().total.value, metrics.left_out_costs};
      const std::vector<double> ratios = limits_.ratios(metrics, &Estimate::value);
      for (std::size_t j = 0; j < ratios.size(); ++j) result.cost += multipliers_[j] * limits_.limit(j) * ratios[j];
      return result;
    };
    return tried(tuned_policy(process_, tuning_, score, random_.child("values")));
  }

  [[nodiscard]] double ratio(const Trial& trial) const { return worst_ratio(corrected(trial.ratios, corrections_)); }

  [[nodiscard]] Trial better(Trial first, Trial second) const {
    const auto rank = [&](const Trial& trial) { return std::pair(std::max(1.0, ratio(trial)), trial.cost); };
    return rank(second) < rank(first) ? std::move(second) : std::move(first);
  }

  /// The best of this policy and of its like at other multipliers.
  [[nodiscard]] Trial within_limits(Trial best) {
    const bool is_priced = worst_ratio(best.multipliers) > 0;
    if (!is_priced && ratio(best) <= 1) return best;
    Multipliers search = is_priced ? Multipliers(best.multipliers) : Multipliers(limits_, options_.fixed_cost);
    if (is_priced) search.update(corrected(best.ratios, corrections_));
    const AccessPrices access = best.policy.values()->access();
    const JointOptions options = best.policy.options();
    for (std::size_t k = 0; k < (is_priced ? price_iterations / 2 : price_iterations); ++k) {
      multipliers_ = search.values();
      Trial trial = solved(access, options);
      search.update(corrected(trial.ratios, corrections_));
      best = better(std::move(best), std::move(trial));
    }
    return best;
  }

  const PolicyProblem& problem_;
  const JointProblem& process_;
  const JointSearchOptions& options_;
  RandomStream random_;
  Context& context_;
  RiskLimits limits_;
  std::vector<double> multipliers_;
  /// For each limit, the verified risk, with a margin, over that of the compared lives.
  std::vector<double> corrections_;
  TuningOptions tuning_;
  mutable KeptLives compared_lives_{problem_};
};

}  // namespace

JointSearchResult search_joint_policy(const PolicyProblem& problem, const JointProblem& process,
                                      const JointSearchOptions& options, RandomStream random, Context& context) {
  return JointSearch(problem, process, options, random, context).run();
}

GridRule rule_of_thumb(const JointProblem& process, const JointPolicy& policy, std::size_t model,
                       std::size_t most_steps) {
  const ValueFunction& values = policy.values()->balanced(model);
  const Vectors belief = pooled_beliefs(pooled_scenarios(process.scenarios, 1), values.model().initial);
  return pruned(rule_of(values, belief), values.model(), values.prices(), belief, most_steps);
}

}  // namespace rbmo::policy
