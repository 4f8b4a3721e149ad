#include "rbmo/analysis/detail/planning_case.hpp"

namespace rbmo::analysis {
namespace {

/// Evaluates the schedule, or else finds the best one, with the samples that the cache has.
planning::Assessment assess_or_optimize(const Study& study, const samples::PlanningProblem& problem,
                                        const std::optional<maintenance::Schedule>& schedule,
                                        const PlanRequest& request, risk::Evaluator& evaluator,
                                        const SampleCache& cache, Context& context) {
  planning::PlannerOptions options{study.plan, study.accuracy, request.verify, request.extras};
  options.plan.now = problem.now;
  const RandomStream random = RandomStream(study.seed).child(request.is_comparison ? "comparison" : "stage 2");
  const bool with_repairs = schedule ? !schedule->empty() : study.plan.most_count > 0;
  const bool uses_samples = !schedule || request.extras || !request.verify || study.plan.slip > 0;
  if (schedule && !request.verify && !request.extras && study.plan.slip == 0) {
    // Copying the samples would take as long as this.
    const SampleCache::SharedSets shared = cache.shared_sets(problem, with_repairs, true);
    risk::ByPopulation<const samples::SampleSet*> stored{request.original ? request.original.get()
                                                                          : shared.original.get()};
    for (const auto& set : shared.repairs) stored.repairs.push_back(set.get());
    return planning::assess_unverified(problem, stored, *schedule, study.accuracy, random);
  }
  risk::ByPopulation<samples::SampleSet> sets =
      cache.sets(evaluator.problem_to_sample(problem), with_repairs, uses_samples);
  if (request.original) sets.original = *request.original;
  return schedule ? planning::assess(problem, evaluator, sets, *schedule, options, random, context)
                  : planning::optimize(problem, evaluator, sets, options, random, context);
}

}  // namespace

void check_search(const Study& study, const samples::PlanningProblem& problem) {
  if (problem.methods.empty() && study.plan.most_count > 0) {
    study.reject("methods", "is missing: a plan needs a method, such as [methods.eddy] with a pod");
  }
  if (study.plan.objective == planning::ObjectiveKind::cost && !problem.has_costs()) {
    study.reject("plan.objective",
                 "is 'cost', but nothing has one: give service.failure_cost, or a method's or a repair's cost");
  }
}

PlanningCase planning_case(const Study& study, samples::PlanningProblem problem, const Samples& given,
                           const SampleStorage& storage, Context& context) {
  const SharedSurrogate surrogate = surrogate_for(study);
  if (!problem.is_conditioned() && !surrogate) return {std::move(problem), nullptr, {study, given, storage, context}};
  if (!given.empty()) {
    context.warn(std::string("the given samples are not used: ") +
                 (surrogate ? "under accuracy.max_model_runs a surrogate draws its own"
                            : "with evidence or plan.now, the part's samples are drawn given what is known of it"));
  }
  return {std::move(problem), surrogate, {study, context}};
}

std::shared_ptr<risk::Evaluator> PlanningCase::evaluator() const {
  if (surrogate) return surrogate;
  return std::make_shared<risk::RpiEvaluator>();
}

planning::Assessment PlanningCase::solve(const Study& study, const PlanRequest& request, Context& context) {
  std::optional<maintenance::Schedule> schedule;
  if (request.given) {
    schedule = schedule_of(study, *request.given, problem);
  } else {
    check_search(study, problem);
  }
  if (surrogate && !request.verify) {
    throw OptionError("verify = false",
                      "cannot go with accuracy.max_model_runs: only a verification on fresh samples allows for the "
                      "surrogate's error");
  }
  const bool with_repairs = schedule ? !schedule->empty() : study.plan.most_count > 0;
  const bool more_plans = !request.extras && !schedule;
  if (surrogate) surrogate->prepare(problem, with_repairs, more_plans, context);
  const std::shared_ptr<risk::Evaluator> chosen = evaluator();
  cache.provide(study, chosen->problem_to_sample(problem), with_repairs);
  return assess_or_optimize(study, problem, schedule, request, *chosen, cache, context);
}

planning::Assessment PlanningCase::optimize_variant(const Study& study, const samples::PlanningProblem& variant,
                                                    const PlanRequest& request, Context& context) const {
  return assess_or_optimize(study, variant, {}, request, *evaluator(), cache, context);
}

}  // namespace rbmo::analysis
