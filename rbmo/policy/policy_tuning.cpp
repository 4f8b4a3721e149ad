#include "rbmo/policy/policy_tuning.hpp"

#include <algorithm>

namespace rbmo::policy {
namespace {

class Tuner {
 public:
  Tuner(const JointProblem& problem, const TuningOptions& options, const Scorer& score, RandomStream random)
      : problem_(problem), options_(options), score_(score), random_(random) {}

  JointPolicy run() {
    const double alone = 1 / static_cast<double>(problem_.parts.size());
    try_access({alone, 0.7});
    if (problem_.campaign_cost > 0) {
      try_access({std::min(1.0, 2.5 * alone), 0.7});
      if (!options_.calendar.empty()) try_access({1, 1, options_.calendar});
    }
    return best_.value();
  }

 private:
  bool try_policy(JointPolicy policy) {
    Score score = score_(policy);
    if (best_ && !(score.cost < best_score_.cost)) return false;
    best_ = std::move(policy);
    best_score_ = std::move(score);
    return true;
  }

  bool try_access(AccessPrices access) {
    return try_policy({problem_, std::make_shared<const PartValues>(problem_, options_.risk_prices, std::move(access), options_.effort, random_),
                       best_ ? best_->options() : JointOptions()});
  }

  const JointProblem& problem_;
  const TuningOptions& options_;
  const Scorer& score_;
  RandomStream random_;
  std::optional<JointPolicy> best_;
  Score best_score_;
};

}  // namespace

JointPolicy tuned_policy(const JointProblem& problem, const TuningOptions& options, const Scorer& score,
                         RandomStream random) {
  return Tuner(problem, options, score, random).run();
}

}  // namespace rbmo::policy
