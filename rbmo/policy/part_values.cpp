#include "rbmo/policy/part_values.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/policy/running_failure_count.hpp"

namespace rbmo::policy {
namespace {

/// The prices of the levels, over the balanced one. They are close together where most decisions are made.
constexpr std::array level_factors{1 / 27.0, 1 / 6.0, 1 / 2.0, 1.0, 2.0, 5.0, 18.0, 100.0};
/// If the profiles of all levels would take more memory than this, the planner makes do with the balanced prices.
constexpr double most_profile_bytes = 1.5e9;
constexpr std::size_t balancing_rounds = 8;
/// More would sharpen the estimate of the risk that the planner sees, and slow each decision in proportion.
constexpr Index most_risk_scenarios = 6;
/// A value function is fitted to the beliefs of this many pooled scenarios, beside their mean.
constexpr Index most_starts = 8;

Prices with_access(Prices prices, const JointProblem& problem, const AccessPrices& access) {
  for (std::size_t e = 0; e < problem.epochs().size(); ++e) {
    const Epoch& epoch = problem.epochs()[e];
    if (std::ranges::count(access.calendar, epoch.campaign) > 0) continue;
    prices.inspection_access[e] = access.inspection_share * problem.campaign_cost * epoch.discount;
    prices.repair_access[e] = access.repair_share * problem.campaign_cost * epoch.discount;
  }
  return prices;
}

Prices with_risk_scaled(Prices prices, double factor) {
  for (double& price : prices.failing) price *= factor;
  for (double& price : prices.failed) price *= factor;
  return prices;
}

}  // namespace

Vectors pooled_scenarios(const Eigen::VectorXd& scenarios, Index count) {
  count = std::min(count, scenarios.size());
  Vectors pools = Vectors::Zero(count, scenarios.size());
  constexpr float least = 1e-20F;  // A pool that has been ruled out still needs a belief.
  for (Index g = 0; g < scenarios.size(); ++g)
    pools(g * count / scenarios.size(), g) = std::max(least, static_cast<float>(scenarios[g]));
  return pools;
}

Vectors pooled_beliefs(const Vectors& pools, const Vectors& beliefs) {
  Vectors pooled = pools * beliefs;
  for (Index h = 0; h < pooled.rows(); ++h) pooled.row(h) /= pools.row(h).sum();
  return pooled;
}

PartValues::PartValues(const JointProblem& problem, const std::vector<double>& risk_prices, AccessPrices access,
                       const ValueIterationOptions& options, RandomStream random)
    : problem_(&problem),
      access_(std::move(access)),
      failure_prices_(Prices::of_part(problem.models.front(), risk_prices).failing),
      levels_(problem.models.size()) {
  std::vector<Prices> prices;
  for (const PartModel& model : problem.models)
    prices.push_back(with_access(Prices::of_part(model, risk_prices), problem, access_));
  if (problem.spares > 0) balance(prices, options, random.child("balance"));
  parallel_for(prices.size(), [&](std::size_t m) {
    levels_[m].resize(1);
    levels_[m][0] = solve(m, prices[m], levels_[m][0].get(), options, random.child(m));
  });
  if (problem.spares > 0) add_levels(prices, options, random.child("levels"));
}

std::unique_ptr<PartValues::Level> PartValues::solve(std::size_t model, const Prices& prices, const Level* guide,
                                                     const ValueIterationOptions& options, RandomStream random) const {
  const PartModel& part = problem_->models[model];
  const Index pools = problem_->scenarios.size() > 1 ? std::min(most_starts, problem_->scenarios.size()) : 0;
  Vectors starts(1 + pools, part.initial.cols());
  starts.row(0) = pooled_beliefs(pooled_scenarios(problem_->scenarios, 1), part.initial);
  if (pools > 0) starts.bottomRows(pools) = pooled_beliefs(pooled_scenarios(problem_->scenarios, pools), part.initial);
  return std::make_unique<Level>(
      Level{iterate_values(part, prices, starts, options, random, guide != nullptr ? &guide->values : nullptr)});
}

void PartValues::balance(std::vector<Prices>& prices, const ValueIterationOptions& options, RandomStream random) {
  const Vectors pools = risk_scenarios(problem_->scenarios);
  const Eigen::VectorXf weights = pools.rowwise().sum();
  ValueIterationOptions quick = options;
  quick.sweeps = 1;
  // At first a failure is taken to be the structure's one time in twenty. The risk of the others goes with a high power
  // of their own, so the steps must be short.
  for (Prices& own : prices) own = with_risk_scaled(own, 0.05);
  for (std::size_t round = 0; round < balancing_rounds; ++round) {
    std::vector<Profile> profiles(prices.size());
    parallel_for(prices.size(), [&](std::size_t m) {
      levels_[m].resize(1);
      levels_[m][0] = solve(m, prices[m], levels_[m][0].get(), quick, random.child(round).child(m));
      const ValueFunction& values = levels_[m][0]->values;
      const Situation first = values.model().first_situation();
      const Vectors beliefs = pooled_beliefs(pools, values.model().initial);
      const ConditionalPlan& plan =
          values.at(0, first).plans[values.best_plan(0, first, weights.transpose() * beliefs)];
      profiles[m] = FailureProfiles(values).of(plan, values.model().predict(0, first, plan.action, beliefs), weights);
    });
    RunningFailureCount all(profiles[0].failed.size(), problem_->spares);
    for (const std::size_t m : problem_->parts) all.add(profiles[m].failed);
    const double stride = 1 / (1 + std::min(3.0, 0.5 * static_cast<double>(problem_->spares + round)));
    for (std::size_t m = 0; m < prices.size(); ++m) {
      RunningFailureCount others = all;
      others.remove(profiles[m].failed);
      const Index times = profiles[m].failed.size() / weights.size();
      for (std::size_t e = 0, step = 0; e < failure_prices_.size(); ++e) {
        if (!problem_->epochs()[e].advances) continue;
        // A scenario counts as far as this part fails in it.
        double sum = 0, at_start = 0, at_end = 0;
        for (Index h = 0; h < weights.size(); ++h) {
          const Index start = h * times + 2 * Index(step);
          const double weight = weights[h] * (profiles[m].failed[start + 1] + 1e-30);
          sum += weight;
          at_start += weight * others.critical()[start];
          at_end += weight * others.critical()[start + 1];
        }
        constexpr double least_chance = 1e-15;
        const double critical = std::max(least_chance, at_end / sum), price = failure_prices_[e] * critical;
        prices[m].failing[e] = std::pow(prices[m].failing[e], 1 - stride) * std::pow(price, stride);
        prices[m].failed[e] = prices[m].failing[e] * std::max(0.0, (at_end - at_start) / sum) / critical;
        ++step;
      }
    }
  }
}

void PartValues::add_levels(const std::vector<Prices>& prices, const ValueIterationOptions& options,
                            RandomStream random) {
  double bytes = 0;
  for (const auto& levels : levels_) bytes += FailureProfiles::bytes(levels[0]->values) * level_factors.size();
  if (bytes > most_profile_bytes) return;
  for (std::size_t m = 0; m < prices.size(); ++m) {
    const std::unique_ptr<Level> balanced = std::move(levels_[m][0]);
    levels_[m].resize(level_factors.size());
    parallel_for(level_factors.size(), [&](std::size_t j) {
      levels_[m][j] =
          solve(m, with_risk_scaled(prices[m], level_factors[j]), balanced.get(), options, random.child(m).child(j));
      levels_[m][j]->profiles.emplace(levels_[m][j]->values);
    });
  }
}

const ValueFunction& PartValues::balanced(std::size_t model) const {
  const auto level = static_cast<std::size_t>(std::ranges::find(level_factors, 1.0) - level_factors.begin());
  return at(model, level_count() > 1 ? level : 0).values;
}

Vectors PartValues::risk_scenarios(const Eigen::VectorXd& scenarios) const {
  return pooled_scenarios(scenarios, problem_->ignores_dependence || problem_->spares == 0 ? 1 : most_risk_scenarios);
}

Eigen::ArrayXd PartValues::risk_weights(std::size_t epoch, const Eigen::VectorXf& scenario_weights) const {
  std::vector<double> weights;
  for (const float scenario : scenario_weights) {
    for (std::size_t e = epoch; e < failure_prices_.size(); ++e) {
      if (!problem_->epochs()[e].advances) continue;
      weights.insert(weights.end(), {-scenario * failure_prices_[e], scenario * failure_prices_[e]});
    }
  }
  return Eigen::Map<const Eigen::ArrayXd>(weights.data(), std::ssize(weights));
}

}  // namespace rbmo::policy
