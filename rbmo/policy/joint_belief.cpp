#include "rbmo/policy/joint_belief.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace rbmo::policy {

JointBelief::JointBelief(const JointProblem& problem)
    : problem_(&problem), scenarios_(problem.scenarios / problem.scenarios.sum()) {
  for (std::size_t m = 0; m < problem.models.size(); ++m)
    cohorts_.push_back({m, problem.models[m].first_situation(), problem.models[m].initial});
  for (std::size_t part = 0; part < problem.parts.size(); ++part) cohorts_[problem.parts[part]].parts.push_back(part);
  for (const PartModel& model : problem.models) rest_ = std::max(rest_, model.least_gap > 1 ? model.first_rest : 0);
}

std::vector<Action> JointBelief::actions(const Cohort& cohort) const {
  Situation situation = cohort.situation;
  situation.rest = std::max(situation.rest, rest_);
  return problem_->models[cohort.model].actions(epoch_, situation);
}

bool JointBelief::may_work() const {
  return std::ranges::any_of(cohorts_, [&](const Cohort& cohort) { return actions(cohort).size() > 1; });
}

JointBelief::Cohort JointBelief::updated(const Cohort& cohort, const Action& action, std::size_t result,
                                         std::vector<std::size_t> parts) {
  const PartModel& model = problem_->models[cohort.model];
  Cohort next{cohort.model, model.after(epoch_, cohort.situation, action),
              action.repairs() ? model.repaired(cohort.situation, action.which, cohort.beliefs) : cohort.beliefs,
              std::move(parts)};
  next.beliefs = model.advanced(epoch_, PartModel::during(cohort.situation, action), std::move(next.beliefs));
  if (action.inspects()) {
    constexpr float least_likelihood = 1e-12F;
    next.beliefs.array().rowwise() *=
        model.results(next.situation, action.which).row(Index(result)).array().max(least_likelihood);
  } else if (!model.failure_ends_service || !model.epochs[epoch_].advances) {
    return next;
  }
  Eigen::ArrayXd likelihood(scenarios_.size());
  for (Index g = 0; g < scenarios_.size(); ++g) {
    constexpr float least_mass = 1e-30F;
    const float mass = std::max(least_mass, next.beliefs.row(g).sum());
    next.beliefs.row(g) /= mass;
    likelihood[g] = mass;
  }
  if (scenarios_.size() == 1) return next;
  likelihood /= likelihood.maxCoeff();
  if (next.parts.size() > 1) likelihood = (likelihood.log() * static_cast<double>(next.parts.size())).exp();
  scenarios_ = (scenarios_.array() * likelihood).max(1e-300);
  scenarios_ /= scenarios_.sum();
  return next;
}

void JointBelief::update(std::span<const Action> actions, std::span<const std::size_t> results) {
  std::vector<Cohort> next;
  next.reserve(cohorts_.size());
  for (Cohort& cohort : cohorts_) {
    const auto outcome = [&](std::size_t part) {
      return std::pair(actions[part], actions[part].inspects() ? results[part] : 0);
    };
    while (!cohort.parts.empty()) {
      const auto first = outcome(cohort.parts.front());
      std::vector<std::size_t> alike;
      std::erase_if(cohort.parts, [&](std::size_t part) {
        if (outcome(part) == first) alike.push_back(part);
        return outcome(part) == first;
      });
      next.push_back(updated(cohort, first.first, first.second, std::move(alike)));
    }
  }
  cohorts_ = std::move(next);
  if (problem_->epochs()[epoch_++].advances && rest_ > 0) --rest_;
  if (std::ranges::any_of(actions, &Action::inspects)) rest_ = problem_->models.front().least_gap;
}

void JointBelief::remove(std::size_t part) {
  for (Cohort& cohort : cohorts_) std::erase(cohort.parts, part);
  std::erase_if(cohorts_, [](const Cohort& cohort) { return cohort.parts.empty(); });
}

}  // namespace rbmo::policy
