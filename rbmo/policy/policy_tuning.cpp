#include "rbmo/policy/policy_tuning.hpp"

#include <algorithm>
#include <cmath>

#include "sampling/jackknife.hpp"

namespace rbmo::policy {
namespace {

/// A factor is doubled or halved, or the like in later rounds, at most this many times in a row.
constexpr int most_strides = 4;

bool is_better(const Score& score, const Score& best) {
  if (!(score.cost < best.cost)) return false;
  std::vector<std::vector<double>> gains;
  for (std::size_t b = 0; b < score.left_out.size(); ++b) gains.push_back({best.left_out[b] - score.left_out[b]});
  return best.cost - score.cost > std::sqrt(sampling::jackknife(gains)[0]);
}

class Tuner {
 public:
  Tuner(const JointProblem& problem, const TuningOptions& options, const Scorer& score, RandomStream random)
      : problem_(problem), options_(options), score_(score), random_(random) {}

  JointPolicy run() {
    const double alone = 1 / static_cast<double>(problem_.parts.size());
    constexpr double first_repair_share = 0.7;  // Few repairs come in one campaign.
    try_access({alone, first_repair_share});
    if (problem_.campaign_cost > 0) {
      try_access({std::min(1.0, 2.5 * alone), first_repair_share});
      if (!options_.calendar.empty()) try_access({1, 1, options_.calendar});
    }
    for (std::size_t k = 0; k < options_.restarts; ++k)
      try_values(best_->values()->access(), random_.child("restart").child(k));
    for (std::size_t round = 0; round < options_.rounds; ++round) {
      const double stride = std::pow(2.0, std::pow(0.6, round));
      tune_first_campaign(stride);
      tune_weights(stride);
      if (problem_.campaign_cost > 0) tune_access(stride);
    }
    return best_.value();
  }

 private:
  bool try_policy(JointPolicy policy) {
    Score score = score_(policy);
    if (best_ && !is_better(score, best_score_)) return false;
    best_ = std::move(policy);
    best_score_ = std::move(score);
    return true;
  }

  bool try_access(AccessPrices access) {
    if (std::ranges::count(tried_, access) > 0) return false;
    tried_.push_back(access);
    return try_values(std::move(access), random_);
  }

  bool try_values(AccessPrices access, RandomStream random) {
    return try_policy(
        {problem_,
         std::make_shared<const PartValues>(problem_, options_.risk_prices, std::move(access), options_.effort, random),
         best_ ? best_->options() : JointOptions()});
  }

  bool try_options(const JointOptions& options) {
    return options != best_->options() && try_policy({problem_, best_->values(), options});
  }

  /// `improves` tries the best policy with one of its numbers scaled.
  static void line_search(double stride, const std::function<bool(double)>& improves) {
    for (const double factor : {stride, 1 / stride}) {
      int strides = 0;
      while (strides < most_strides && improves(factor)) ++strides;
      if (strides > 0) return;
    }
  }

  /// The epoch of the policy's first inspections, and their count; none if repairs come before them.
  [[nodiscard]] JointOptions::FirstCampaign first_inspections() const {
    const std::unique_ptr<Decider> decider = best_->start();
    std::vector<Action> actions(problem_.parts.size());
    for (std::size_t e = 0; e < problem_.epochs().size(); ++e) {
      decider->decide(actions);
      if (std::ranges::any_of(actions, &Action::repairs)) break;
      if (const auto count = std::ranges::count_if(actions, &Action::inspects); count > 0)
        return {e, std::size_t(count)};
      decider->observe(actions, {});
    }
    return {};
  }

  /// Its time is moved until two in a row are no better, since the cost is not smooth in it.
  void tune_first_campaign(double stride) {
    JointOptions::FirstCampaign first = first_inspections();
    if (first.parts == 0) return;
    const std::vector<Epoch>& epochs = problem_.epochs();
    const auto improves = [&](JointOptions::FirstCampaign other) {
      JointOptions options = best_->options();
      options.first_campaign = other;
      if (!try_options(options)) return false;
      first = other;
      return true;
    };
    const auto tune_count = [&] {
      line_search(stride, [&](double factor) {
        const auto count = static_cast<std::size_t>(std::lround(factor * static_cast<double>(first.parts)));
        const std::size_t parts = std::clamp<std::size_t>(count, 1, problem_.parts.size());
        return parts != first.parts && improves({first.epoch, parts});
      });
    };
    tune_count();
    const std::size_t start = first.epoch;
    for (const std::ptrdiff_t direction : {1, -1}) {
      std::size_t misses = 0;
      for (auto e = std::ptrdiff_t(start) + direction; e >= 0 && e < std::ssize(epochs) && misses < 2; e += direction) {
        if (epochs[std::size_t(e)].inspects) misses = improves({std::size_t(e), first.parts}) ? 0 : misses + 1;
      }
      if (first.epoch != start) return tune_count();
    }
  }

  void tune_weights(double stride) {
    const auto tune = [&](double JointOptions::*member, double power) {
      line_search(std::pow(stride, power), [&](double factor) {
        JointOptions options = best_->options();
        options.*member *= factor;
        return try_options(options);
      });
    };
    if (problem_.spares > 0) tune(&JointOptions::risk_factor, 0.6);
    tune(&JointOptions::inspection_factor, 0.3);
  }

  void tune_access(double stride) {
    for (double AccessPrices::*share : {&AccessPrices::inspection_share, &AccessPrices::repair_share}) {
      line_search(stride, [&](double factor) {
        AccessPrices access = best_->values()->access();
        access.*share = std::min(1.0, access.*share * factor);
        return try_access(std::move(access));
      });
    }
  }

  const JointProblem& problem_;
  const TuningOptions& options_;
  const Scorer& score_;
  RandomStream random_;
  std::vector<AccessPrices> tried_;
  std::optional<JointPolicy> best_;
  Score best_score_;
};

}  // namespace

JointPolicy tuned_policy(const JointProblem& problem, const TuningOptions& options, const Scorer& score,
                         RandomStream random) {
  return Tuner(problem, options, score, random).run();
}

}  // namespace rbmo::policy
