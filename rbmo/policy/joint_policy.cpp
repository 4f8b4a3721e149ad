#include "rbmo/policy/joint_policy.hpp"

#include <algorithm>
#include <mutex>
#include <unordered_map>
#include <utility>

#include "libcore/normal.hpp"
#include "rbmo/risk/grid/kernel.hpp"

namespace rbmo::policy {
namespace {

/// Later and later campaigns are costed until this many in a row are no better than the best.
constexpr std::size_t most_worse_campaigns = 4;
/// The decisions that are remembered may have this many bytes in their histories and actions.
constexpr std::size_t most_remembered_bytes = 100'000'000;

/// The next work, if nothing is learnt before it.
struct NextWork {
  std::size_t epoch = 0;
  std::vector<Action> actions;  // Empty if there is none.
};

/// Each campaign is costed with nothing done before it.
NextWork best_campaign(JointBelief belief, const PartValues& values, const JointOptions& options) {
  const JointProblem& problem = belief.problem();
  const std::vector<Epoch>& epochs = problem.epochs();
  const std::vector<Action> nothing(problem.parts.size());
  const auto later_campaigns = [&](std::size_t epoch) {
    double cost = 0;
    for (std::size_t e = epoch + 1; e < epochs.size(); ++e) {
      if (epochs[e].campaign != epochs[e - 1].campaign &&
          std::ranges::count(values.access().calendar, epochs[e].campaign) > 0)
        cost += problem.campaign_cost * epochs[e].discount;
    }
    return cost;
  };
  NextWork best;
  double least = infinity, waited = 0;
  std::size_t worse = 0;
  for (std::size_t e = belief.epoch(); e < epochs.size() && waited < least; ++e) {
    const bool is_planned = std::ranges::count(values.access().calendar, epochs[e].campaign) > 0;
    if ((worse < most_worse_campaigns || is_planned) && belief.may_work()) {
      JointChoice choice = choose_actions(belief, values, options);
      const double cost = waited + choice.cost + problem.campaign_cost * epochs[e].discount + later_campaigns(e);
      if (choice.actions != nothing && cost < least) {
        least = cost;
        best = {e, std::move(choice.actions)};
        worse = 0;
      } else if (least < infinity && epochs[e].advances) {
        ++worse;
      }
    }
    waited += waiting_cost(belief, values, options);
    belief.update(nothing, {});
  }
  return waited < least ? NextWork{epochs.size()} : best;
}

}  // namespace

/// Most lives start alike, so each decision is kept under the history that led to it. It follows from that alone, so no
/// digit depends on which thread made it first.
class JointPolicy::Memory {
 public:
  std::shared_ptr<const NextWork> find(const std::string& history) {
    const std::scoped_lock lock(guard_);
    const auto known = decisions_.find(history);
    return known == decisions_.end() ? nullptr : known->second;
  }

  void keep(const std::string& history, const std::shared_ptr<const NextWork>& decision) {
    const std::scoped_lock lock(guard_);
    constexpr std::size_t overhead = 160;
    bytes_ += history.size() + decision->actions.size() * sizeof(Action) + overhead;
    if (bytes_ < most_remembered_bytes) decisions_.emplace(history, decision);
  }

 private:
  std::mutex guard_;
  std::unordered_map<std::string, std::shared_ptr<const NextWork>> decisions_;
  std::size_t bytes_ = 0;
};

class JointPolicy::Follower final : public Decider {
 public:
  explicit Follower(const JointPolicy& policy) : policy_(policy), problem_(*policy.problem_) {}

  void decide(std::span<Action> actions) override {
    if (!next_ || next_->epoch < epoch_) {
      const std::string key = history_ + std::to_string(epoch_);
      next_ = policy_.memory_->find(key);
      if (!next_) policy_.memory_->keep(key, next_ = std::make_shared<const NextWork>(next_work()));
    }
    std::ranges::fill(actions, Action());
    if (next_->epoch == epoch_) std::ranges::copy(next_->actions, actions.begin());
  }

  void observe(std::span<const Action> actions, std::span<const std::size_t> results) override {
    if (std::ranges::any_of(actions, &Action::is_work)) {
      history_ += std::to_string(epoch_) + ':';
      for (std::size_t i = 0; i < actions.size(); ++i) {
        history_ += static_cast<char>(actions[i].kind);
        if (actions[i].is_work()) history_ += std::to_string(actions[i].which) + ' ';
        if (actions[i].inspects()) history_ += static_cast<char>(results[i]);
      }
      unread_.push_back({epoch_, {actions.begin(), actions.end()}, {results.begin(), results.end()}});
      paid_campaign_ = problem_.epochs()[epoch_].campaign;
      next_ = nullptr;
    }
    ++epoch_;
  }

  void retire(std::size_t part) override {
    history_ += std::to_string(epoch_) + '-' + std::to_string(part) + ' ';
    unread_.push_back({.epoch = epoch_, .retired = part});
    next_ = nullptr;
  }

 private:
  /// Work that was done, or a part that has left service.
  struct Event {
    std::size_t epoch;
    std::vector<Action> actions;
    std::vector<std::size_t> results;
    std::optional<std::size_t> retired;
  };

  /// The belief is brought up to date only when a decision has to be worked out.
  const JointBelief& belief() {
    if (!belief_) belief_.emplace(problem_);
    const std::vector<Action> nothing(problem_.parts.size());
    const auto wait_until = [&](std::size_t epoch) {
      while (belief_->epoch() < epoch) belief_->update(nothing, {});
    };
    for (const Event& event : std::exchange(unread_, {})) {
      wait_until(event.epoch);
      if (event.retired) {
        belief_->remove(*event.retired);
      } else {
        belief_->update(event.actions, event.results);
      }
    }
    wait_until(epoch_);
    return *belief_;
  }

  NextWork next_work() {
    const risk::FlushDenormals flushed;
    const auto [first_epoch, first_parts] = policy_.options_.first_campaign;
    const bool is_fixed = first_parts > 0 && epoch_ <= first_epoch && !paid_campaign_;
    if (is_fixed && epoch_ < first_epoch) return {first_epoch - 1};
    if (!is_fixed && problem_.campaign_cost > 0 && paid_campaign_ != problem_.epochs()[epoch_].campaign)
      return best_campaign(belief(), *policy_.values_, policy_.options_);
    if (!belief().may_work()) return {epoch_};
    return {epoch_, choose_actions(belief(), *policy_.values_, policy_.options_).actions};
  }

  const JointPolicy& policy_;
  const JointProblem& problem_;
  std::size_t epoch_ = 0;
  std::string history_;
  std::optional<std::size_t> paid_campaign_;
  std::shared_ptr<const NextWork> next_;
  std::optional<JointBelief> belief_;
  std::vector<Event> unread_;
};

JointPolicy::JointPolicy(const JointProblem& problem, std::shared_ptr<const PartValues> values, JointOptions options)
    : problem_(&problem), values_(std::move(values)), options_(options), memory_(std::make_shared<Memory>()) {}

std::unique_ptr<Decider> JointPolicy::start() const { return std::make_unique<Follower>(*this); }

}  // namespace rbmo::policy
