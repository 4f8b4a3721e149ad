#include "rbmo/jobs/planning_case.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/jobs/posterior.hpp"
#include "rbmo/jobs/run_budget.hpp"

namespace rbmo::jobs {
namespace {

template <class Item>
const Item& named(const std::vector<Item>& items, const std::string& name) {
  return *std::ranges::find(items, name, &Item::name);
}

void check_search(const study::Study& study, const samples::PlanningProblem& problem) {
  if (problem.methods.empty() && study.plan.most_count > 0) {
    study.root["methods"].fail("is missing: a plan needs a method, such as [methods.eddy] with a pod");
  }
  if (study.plan.objective == planning::ObjectiveKind::cost && !problem.has_costs()) {
    study.root["plan"]["objective"].fail(
        "is 'cost', but nothing has one: give service.failure_cost, or a method's or a repair's cost");
  }
}

}  // namespace

samples::PlanningProblem problem_of(const study::Study& study, Context& context) {
  static_cast<void>(study.need_sizes());
  static_cast<void>(study.need_service());
  Start start = posterior_for_planning(study, context);
  samples::PlanningProblem problem{.model = study.model,
                                   .inputs = study.inputs,
                                   .service = study.need_service(),
                                   .repair = named(study.repairs, study.plan.repair),
                                   .safe_stays_safe = study.plan.safe_stays_safe,
                                   .now = start.now,
                                   .evidence = std::move(start.evidence),
                                   .evidence_error = start.evidence_error,
                                   .check_evidence = std::move(start.check_evidence)};
  for (const std::string& name : study.plan.methods) problem.methods.push_back(named(study.methods, name));
  if (problem.safe_stays_safe) {
    context.warn(
        "safe_stays_safe leaves out the harm that a repair can do to a safe part, so the risk may be understated");
  }
  return problem;
}

maintenance::Schedule given_plan(const study::Study& study, const PlanRequest& request,
                                 samples::PlanningProblem& problem) {
  const std::vector<double>& times = *request.times;
  const std::vector<std::string>& names = request.methods.empty() ? study.plan.methods : request.methods;
  if (times.size() > planning::most_inspections) {
    throw InputError(
        fmt::format("--at has {} times, past the limit of {} inspections", times.size(), planning::most_inspections));
  }
  if (!times.empty() && request.methods.empty() && names.size() != 1) {
    if (names.empty())
      study.root["methods"].fail("is missing: an inspection needs a method, such as [methods.eddy] with a pod");
    throw InputError(
        fmt::format("the study leaves a choice of methods, {}: name one with --method", list_words(names)));
  }
  if (!times.empty() && names.size() != 1 && names.size() != times.size()) {
    throw InputError(fmt::format("--method has {} names for {} times: give one for all, or one for each", names.size(),
                                 times.size()));
  }

  problem.methods.clear();
  maintenance::Schedule plan;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (times[i] < problem.now || times[i] > problem.service.life) {
      throw InputError(fmt::format("--at has {}, but an inspection must lie between {} and the end of service, {}",
                                   times[i], problem.now, problem.service.life));
    }
    const std::string& name = names[names.size() == 1 ? 0 : i];
    const auto method = static_cast<std::size_t>(std::ranges::find(problem.methods, name, &inspection::Method::name) -
                                                 problem.methods.begin());
    if (method == problem.methods.size()) problem.methods.push_back(named(study.methods, name));
    plan.push_back({times[i] - problem.now, method});
  }
  std::ranges::stable_sort(plan, {}, &maintenance::Inspection::time);
  return plan;
}

Stock stock_for(const study::Study& study, const samples::PlanningProblem& problem, const Surrogate& surrogate,
                bool fresh, Context& context) {
  const bool storable = !problem.is_conditioned() && !surrogate && !study.out.empty();
  return {study, !storable ? Stock::Use::none : fresh ? Stock::Use::replace : Stock::Use::reuse, context};
}

risk::Evaluator& evaluator_of(const Surrogate& surrogate, risk::RpiEvaluator& rpi) {
  if (surrogate) return *surrogate;
  return rpi;
}

planning::Assessment solve(const study::Study& study, const samples::PlanningProblem& problem,
                           const Surrogate& surrogate, const std::optional<maintenance::Schedule>& plan,
                           const PlanRequest& request, Stock& stock, Context& context) {
  if (!plan) check_search(study, problem);
  const bool with_repairs = plan ? !plan->empty() : study.plan.most_count > 0;
  if (surrogate && !request.verify) {
    throw InputError(
        "--no-certify cannot go with accuracy.max_model_runs: only a verification on fresh samples "
        "allows for the surrogate's error");
  }
  if (surrogate) surrogate->prepare(problem, with_repairs, !request.extras && !request.times, context);
  risk::RpiEvaluator rpi;
  risk::Evaluator& evaluator = evaluator_of(surrogate, rpi);
  const samples::PlanningProblem sampled = evaluator.problem_to_sample(problem);
  stock.provide(study, sampled, with_repairs);
  planning::PlannerOptions options{study.plan, study.accuracy, request.verify, request.extras};
  options.plan.now = problem.now;
  const RandomStream random = RandomStream(study.seed).child("stage 2");
  return plan ? planning::assess(problem, evaluator, stock.sets(sampled, with_repairs), *plan, options, random, context)
              : planning::optimize(problem, evaluator, stock.sets(sampled, with_repairs), options, random, context);
}

Solution solve(const study::Study& study, const PlanRequest& request, Context& context) {
  samples::PlanningProblem problem = problem_of(study, context);
  const std::optional<maintenance::Schedule> given =
      request.times ? std::optional(given_plan(study, request, problem)) : std::nullopt;
  const Surrogate surrogate = surrogate_for(study, problem);
  Stock stock = stock_for(study, problem, surrogate, request.fresh, context);
  planning::Assessment result = solve(study, problem, surrogate, given, request, stock, context);
  return {std::move(problem), surrogate, std::move(stock), std::move(result)};
}

}  // namespace rbmo::jobs
