#include "rbmo/analysis/detail/structure_analyses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/number_text.hpp"
#include "libcore/text.hpp"
#include "rbmo/analysis/detail/structure_case.hpp"
#include "rbmo/analysis/detail/structure_figures.hpp"
#include "rbmo/structure/structure_simulation.hpp"

namespace rbmo::analysis {
namespace {

void require_verification(bool verifies) {
  if (!verifies)
    throw OptionError(
        "verify = false",
        "cannot go with [structure], whose figures come from fresh samples alone; ask for a looser accuracy.error");
}

PlanResult verified_result(AnalysisRun& run, const StructureCase& planned, const ProvidedDesigns& designs,
                           const structure::VerifiedPlan& verified, bool was_searched) {
  PlanResult result = structure_result(run.study, planned.problem(), verified);
  result.assumptions = planned.assumptions();
  result.store = designs.summary;
  result.samples = designs.samples;
  result.miss(missed_structure_limits(run.study, result, was_searched));
  result.miss(verified.shortfall);
  if (result.pof.low == 0 && result.pof.high == samples::least_risk)
    run.context.warn("no failure was found above a probability of 1e-20, so that is given as the risk's upper end");
  result.model_runs = planned.finish();
  return result;
}

/// A given plan is rated as it is, but its maker would want to know.
void warn_of_broken_rules(AnalysisRun& run, const structure::StructureProblem& problem, const PlanRisk& risk) {
  for (const Campaign& campaign : risk.campaigns) {
    const std::optional<std::size_t> capacity = run.study.structure.value().campaign_capacity;
    if (campaign.inspections <= capacity.value_or(campaign.inspections)) continue;
    run.context.warn(
        fmt::format("the campaign at {} has {} inspections, more than the structure.campaign_capacity of {}",
                    campaign.time, campaign.inspections, capacity.value_or(0)));
    break;
  }
  for (std::size_t l = 0; l < risk.locations.size(); ++l) {
    const auto& windows = problem.locations[l].windows;
    for (const double time : risk.locations[l].times) {
      const auto holds = [&](const std::pair<double, double>& window) {
        return time >= window.first && time <= window.second;
      };
      if (windows.empty() || std::ranges::any_of(windows, holds)) continue;
      return run.context.warn(
          fmt::format("the plan inspects '{}' at {}, which is outside its plan.windows", risk.locations[l].name, time));
    }
  }
}

/// The rows of one study, for each count of campaigns.
void add_structure_rows(AnalysisRun& run, const TradeoffOptions& options, const std::string& value, Samples& samples,
                        const SampleStorage& storage, TradeoffResult& result) {
  const Study stated = run.study;
  const std::vector<std::string> any{""};
  for (const std::string& repair : options.repairs.empty() ? any : options.repairs) {
    for (const std::string& method : options.methods.empty() ? any : options.methods) {
      StructureCase planned(run,
                            {method.empty() ? std::vector<std::string>() : std::vector{method},
                             repair.empty() ? std::nullopt : std::optional(repair), options.safe_stays_safe, true});
      samples = planned.provide(samples, storage).samples;
      for (std::size_t count = 0; count <= options.inspections.value(); ++count) {
        run.study.plan.least_count = run.study.plan.most_count = count;
        const structure::PlannedStructure best =
            count == 0 ? structure::PlannedStructure{planned.assess(planned.given_plan({}, {})), {.proven_best = true}}
                       : planned.optimize(false);
        TradeoffRow& row =
            result.rows.emplace_back(TradeoffRow{structure_risk(planned.problem(), best.best.plan, best.best.metrics),
                                                 method.empty() ? "any" : method, value, best.search.proven_best});
        row.meets_limits = missed_structure_limits(stated, row, true).empty();
        row.assumptions = planned.assumptions();
        if (!best.best.shortfall.empty())
          result.miss(fmt::format("for {} campaigns{}, {}", count,
                                  value.empty() ? "" : fmt::format(" at {} = {}", result.sweep, value),
                                  best.best.shortfall));
      }
      result.model_runs += planned.finish();
    }
  }
  run.study.plan = stated.plan;
}

}  // namespace

PlanResult evaluate_structure(AnalysisRun& run, const EvaluateOptions& options) {
  require_verification(options.verify);
  StructureCase planned(run, {options.methods, options.repair, options.safe_stays_safe});
  const structure::StructurePlan plan = planned.given_plan(options.at, options.plan);
  const ProvidedDesigns& designs = planned.provide(options.samples, options.storage);
  PlanResult result = verified_result(run, planned, designs, planned.assess(plan), false);
  warn_of_broken_rules(run, planned.problem(), result);
  return result;
}

PlanResult optimize_structure(AnalysisRun& run, const OptimizeOptions& options) {
  require_verification(options.verify);
  set_campaign_search(run.study, options.inspections, options.search);
  StructureCase planned(run, {options.methods, options.repair, options.safe_stays_safe, true});
  const ProvidedDesigns& designs = planned.provide(options.samples, options.storage);
  const structure::PlannedStructure found = planned.optimize(true);
  PlanResult result = verified_result(run, planned, designs, found.best, true);
  const structure::PlannedStructure::Search& search = found.search;
  result.search = {.plans_evaluated = search.plans_evaluated,
                   .rounds = search.rounds,
                   .seconds = search.seconds,
                   .proven_best = search.proven_best,
                   .step = run.study.plan.step,
                   .pof = search.pof,
                   .cost = result.cost ? std::optional(search.cost) : std::nullopt,
                   .least_cost = search.least_cost};
  if (found.even) result.even_plan = structure_risk(planned.problem(), found.even->plan, found.even->metrics);
  if (found.separate)
    result.separate_plans = structure_risk(planned.problem(), found.separate->plan, found.separate->metrics);
  return result;
}

SimulateResult simulate_structure(AnalysisRun& run, const SimulateOptions& options) {
  const Study& study = run.study;
  const StructureCase planned(run, {options.methods, options.repair, options.safe_stays_safe});
  const structure::StructureProblem& problem = planned.problem();
  const structure::StructurePlan plan = planned.given_plan(options.at, options.plan);
  structure::StructureSimulation simulation = structure::simulate(
      problem, plan, {study.accuracy, options.parts}, RandomStream(study.seed).child("simulation"), run.context);
  structure::widen(simulation.metrics, coverage_factor(study.accuracy.confidence) * problem.whole.evidence_error);

  SimulateResult result;
  static_cast<PlanRisk&>(result) = structure_risk(problem, plan, simulation.metrics);
  result.parts = simulation.structures;
  result.model_runs = planned.finish();
  if (!options.parts && !simulation.converged) {
    result.miss(fmt::format(
        "accuracy.error = {} was not met in {} structures: pof is {}. 'rbmo evaluate' resolves small risks.",
        study.accuracy.error, simulation.structures, with_interval(result.pof, Notation::scientific)));
  }
  return result;
}

SampleResult sample_structure(AnalysisRun& run, const SampleOptions& options) {
  StructureCase planned(run, {});
  const ProvidedDesigns& designs = planned.provide(options.samples, options.storage);
  const structure::VerifiedPlan uninspected = planned.assess(planned.given_plan({}, {}));
  SampleResult result;
  result.pof_without_inspection = uninspected.metrics.pof_without_inspection;
  result.samples = designs.samples;
  result.store = designs.summary;
  result.miss(uninspected.shortfall);
  result.model_runs = planned.finish();
  return result;
}

UpdateResult update_structure(AnalysisRun& run, const UpdateOptions& options) {
  Study& study = run.study;
  if (options.method) study.update.value.options.method = *options.method;
  const UpdateSettings& settings = run.use(study.update);
  if (!settings.times.empty() || !settings.predict.empty() || settings.knockdown_tests)
    study.reject("update", "asks for predictions of one part, which cannot go with [structure]");
  StructureCase after(run, {});
  if (!after.assumptions().uses_evidence)
    run.context.warn("the study has no observations or findings, so only ages and survival move the parameters");
  const Samples samples = after.provide({}, {}).samples;
  const structure::VerifiedPlan posterior = after.assess(after.given_plan({}, {}));

  Study unseen = study;
  unseen.evidence = {};
  unseen.plan.now = 0;
  AnalysisRun prior_run(unseen, run.context);
  StructureCase before(prior_run, {});
  before.provide(samples, {});
  const structure::VerifiedPlan prior = before.assess(before.given_plan({}, {}));

  UpdateResult result;
  result.method = "importance sampling";
  result.level = study.accuracy.confidence;
  for (const auto& [name, statistics] : parameter_statistics(after.problem(), posterior.draws, result.level))
    result.posterior.push_back({name, {statistics, NAN, true}});
  result.prior_pof = prior.metrics.pof;
  result.pof = posterior.metrics.pof;
  result.locations = structure_risk(after.problem(), posterior.plan, posterior.metrics).locations;
  result.now = after.problem().whole.now;
  if (!prior.shortfall.empty()) result.miss("prior_pof: " + prior.shortfall);
  if (!posterior.shortfall.empty()) result.miss("pof: " + posterior.shortfall);
  result.model_runs = after.finish() + before.finish();
  return result;
}

TradeoffResult trade_off_structure(AnalysisRun& run, const TradeoffOptions& options) {
  require_verification(options.verify);
  TradeoffResult result;
  result.verified = true;
  Samples samples = options.samples;
  if (!options.sweep) {
    add_structure_rows(run, options, "", samples, options.storage, result);
    return result;
  }
  result.sweep = options.sweep->key;
  // Other processes know only the study itself.
  const SampleStorage storage{options.storage.load, options.storage.save};
  for (const auto& [value, variant] : options.sweep->studies) {
    AnalysisRun own(variant, run.context);
    add_structure_rows(own, options, value, samples, storage, result);
  }
  return result;
}

}  // namespace rbmo::analysis
