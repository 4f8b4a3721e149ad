#include <algorithm>

#include "rbmo/analysis/detail/policy_case.hpp"
#include "rbmo/analysis/plan.hpp"
#include "rbmo/analysis/policy.hpp"

namespace rbmo {
namespace analysis {
namespace {

using policy::Action;
using Policies = std::vector<std::shared_ptr<const policy::Policy>>;

/// Does the given work now, and from then on what another policy says. After inspections, that one chooses the repairs.
class StartingWith final : public policy::Policy {
 public:
  StartingWith(std::vector<Action> work, const Policy& later) : work_(std::move(work)), later_(later) {}

  [[nodiscard]] std::unique_ptr<policy::Decider> start() const override { return std::make_unique<Follower>(*this); }

 private:
  class Follower final : public policy::Decider {
   public:
    explicit Follower(const StartingWith& policy) : work_(policy.work_), later_(policy.later_.start()) {}

    void decide(std::span<Action> actions) override {
      const bool inspects = std::ranges::any_of(work_, &Action::inspects);
      if (epoch_ > (inspects ? 0U : 1U)) return later_->decide(actions);
      for (std::size_t i = 0; i < actions.size(); ++i)
        actions[i] = work_[i].inspects() == (epoch_ == 0) && !is_retired_[i] ? work_[i] : Action();
    }
    void observe(std::span<const Action> actions, std::span<const std::size_t> results) override {
      later_->observe(actions, results);
      ++epoch_;
    }
    void retire(std::size_t part) override {
      is_retired_[part] = true;
      later_->retire(part);
    }

   private:
    const std::vector<Action>& work_;
    std::unique_ptr<Decider> later_;
    std::vector<bool> is_retired_ = std::vector<bool>(work_.size());
    std::size_t epoch_ = 0;
  };

  std::vector<Action> work_;
  const Policy& later_;
};

/// Doing nothing, and each inspection and repair that is possible now, with the best rule that starts so.
Policies part_choices(const policy::ValueFunction& values) {
  const policy::PartModel& model = values.model();
  Policies choices;
  const auto add = [&](const std::vector<Action>& first) {
    choices.push_back(std::make_shared<policy::GridRule>(policy::rule_of(values, model.initial, first)));
  };
  for (const Action& action : model.actions(1, model.first_situation())) add({Action(), action});
  for (const Action& action : model.actions(0, model.first_situation())) {
    if (action.is_work()) add({action});
  }
  return choices;
}

/// Doing nothing, inspecting all that can be, and repairing every crack that is known of.
Policies structure_choices(const PolicyCase& planned, const policy::Policy& later) {
  const policy::JointProblem& process = planned.process();
  std::vector<Action> nothing(process.parts.size()), inspections = nothing, repairs = nothing;
  std::size_t inspected = 0;
  for (std::size_t part = 0; part < nothing.size(); ++part) {
    const policy::PartKind& kind = planned.problem().kinds[process.parts[part]];
    const policy::PartModel& model = process.models[process.parts[part]];
    if (kind.is_retired) continue;
    if (const std::vector<Action> allowed = model.actions(0, model.first_situation()); allowed.size() > 1) {
      inspections[part] = allowed[1];
      ++inspected;
    }
    if (kind.has_known_crack && model.epochs[1].repairs) repairs[part] = {Action::Kind::repair, 0};
  }
  Policies choices{std::make_shared<StartingWith>(nothing, later)};
  if (inspected > 0 && inspected <= process.capacity.value_or(inspected))
    choices.push_back(std::make_shared<StartingWith>(inspections, later));
  if (repairs != nothing) choices.push_back(std::make_shared<StartingWith>(repairs, later));
  return choices;
}

bool is_same_work(const std::vector<WorkOrder>& a, const std::vector<WorkOrder>& b) {
  const auto tied = [](const WorkOrder& one) {
    return std::tie(one.location, one.record, one.count, one.method, one.repair);
  };
  return std::ranges::equal(a, b, {}, tied, tied);
}

/// The risk by a given time, if nothing is done, from a verification of its own: it may be far below that of the whole
/// service.
Estimate risk_until(AnalysisRun& run, double time, NextResult& result) {
  Study shorter = run.study;
  shorter.service.value().life = time;
  shorter.service.value().year.reset();
  shorter.plan.max_pof = shorter.plan.max_annual_pof = std::nullopt;
  if (!shorter.structure) shorter.plan.responses.clear();
  shorter.plan.step = std::min(shorter.plan.step, time);
  const PlanResult risk = evaluate(shorter, {}, run.context);
  if (!risk.shortfall.empty()) result.miss("for the present risk, " + risk.shortfall);
  result.model_runs += risk.model_runs;
  return risk.pof;
}

class Adviser {
 public:
  Adviser(AnalysisRun& run, const NextOptions& options)
      : run_(run), planned_(run, {options.methods, options.repair, options.samples, options.storage}) {}

  NextResult run() {
    if (run_.study.structure) {
      const auto found = std::make_shared<policy::JointPolicy>(planned_.search_joint_policy().policy);
      choose(found, structure_choices(planned_, *found));
      return advice();
    }
    const policy::RuleSearchResult found = planned_.search_rule(steps_on_a_page);
    // The printed rule is the advice unless pruning has cost something that the samples can show.
    const policy::VerifiedRule& printed = found.printed;
    const bool is_as_good = printed.metrics.extra_cost.low <= 0 && planned_.risk_of(printed.metrics).meets_limits;
    choose(std::make_shared<policy::GridRule>(is_as_good ? printed.rule : found.best.rule),
           part_choices(*found.values));
    NextResult result = advice();
    const auto& rule = dynamic_cast<const policy::GridRule&>(*policies_[0]);
    if (rule.steps().size() <= steps_on_a_page) result.rule = planned_.named_rule(rule, 0);
    return result;
  }

 private:
  [[nodiscard]] std::vector<WorkOrder> work_now(const policy::Policy& policy) const {
    const std::vector<PlannedVisit> visits = planned_.first_visits(policy);
    return !visits.empty() && visits[0].time == now() ? visits[0].work : std::vector<WorkOrder>();
  }

  [[nodiscard]] double now() const { return maintenance::round_time(planned_.problem().whole->now); }

  void verify(std::size_t round) {
    std::vector<const policy::Policy*> policies;
    for (const auto& policy : policies_) policies.push_back(policy.get());
    verified_ = policy::verify(planned_.problem(), policies, {run_.study.accuracy},
                               RandomStream(run_.study.seed).child("choices").child(round), run_.context);
  }

  /// If fresh samples show another choice to be better than the search's, that becomes the advice, on further samples.
  void choose(const std::shared_ptr<const policy::Policy>& found, const Policies& others) {
    policies_ = {found};
    const std::vector<WorkOrder> advised = work_now(*found);
    for (const auto& other : others) {
      if (!is_same_work(work_now(*other), advised)) policies_.push_back(other);
    }
    verify(0);
    const auto rank = [&](const policy::PolicyMetrics& metrics) {
      const bool meets_limits = planned_.risk_of(metrics).meets_limits;
      return std::pair(!meets_limits, meets_limits ? metrics.extra_cost.high : 0);
    };
    const auto best = std::ranges::min_element(verified_.metrics, {}, rank) - verified_.metrics.begin();
    if (best == 0) return;
    std::swap(policies_[0], policies_[std::size_t(best)]);
    verify(1);
  }

  NextResult advice() {
    NextResult result;
    planned_.describe(verified_.metrics[0], verified_.lives, verified_.shortfall, result);
    result.now = {now()};
    if (result.follows_fixed_plan) {
      result.next_visit = planned_.first_fixed_visit();
      result.choices = {{result, {}, {0, 0, 0}}};
    } else {
      for (PlannedVisit& visit : planned_.first_visits(*policies_[0]))
        (visit.time == now() ? result.now : result.next_visit.emplace()) = std::move(visit);
      for (std::size_t k = 0; k < policies_.size(); ++k)
        result.choices.push_back(
            {planned_.risk_of(verified_.metrics[k]), work_now(*policies_[k]), verified_.metrics[k].extra_cost});
    }
    const double until = result.next_visit ? result.next_visit->time : run_.study.require_service().life;
    result.present_risk = {until, result.next_visit ? risk_until(run_, until, result) : result.pof_without_inspection};
    return result;
  }

  AnalysisRun& run_;
  PolicyCase planned_;
  Policies policies_;  // The advice comes first.
  policy::PolicyVerification verified_;
};

}  // namespace
}  // namespace analysis

NextResult advise(const Study& study, const NextOptions& options, Context& context) {
  return analysis::run_analysis(study, context,
                                [&](analysis::AnalysisRun& run) { return analysis::Adviser(run, options).run(); });
}

}  // namespace rbmo
