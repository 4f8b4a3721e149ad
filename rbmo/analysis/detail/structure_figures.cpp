#include "rbmo/analysis/detail/structure_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "libcore/number_text.hpp"
#include "libcore/text.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/analysis/detail/plan_figures.hpp"
#include "rbmo/inference/sample_summary.hpp"

namespace rbmo::analysis {

PlanRisk structure_risk(const structure::StructureProblem& problem, const structure::StructurePlan& plan,
                        const structure::StructureMetrics& metrics) {
  const samples::PlanningProblem& whole = problem.whole;
  PlanRisk risk = plan_risk(whole, {{}, metrics, {}});
  risk.plan = {.time_sd = whole.time_sd, .is_of_structure = true};
  risk.expected_inspections = metrics.inspections;
  if (problem.redundancy.is_fleet) risk.expected_failures = metrics.failures;
  if (risk.cost_parts) {
    risk.cost_parts->campaign = metrics.campaign_cost;
    risk.work_cost = metrics.work_cost;
  }
  const std::vector<double> times = structure::campaign_times(plan);
  for (std::size_t c = 0; c < times.size(); ++c) {
    risk.plan.times.push_back(service_time(whole, times[c]));
    risk.campaigns.push_back({risk.plan.times.back(), 0, 0, metrics.finds[c],
                              metrics.cost ? std::optional(metrics.campaign_costs[c]) : std::nullopt});
  }
  std::vector<std::set<std::string>> methods(times.size());
  std::set<std::string> repairs;
  for (std::size_t l = 0; l < plan.size(); ++l) {
    const structure::Location& location = problem.locations[l];
    const Plan own = named_plan(location.part, {plan[l], {}, location.part.responses});
    LocationRisk& row = risk.locations.emplace_back(LocationRisk{location.name,
                                                                 location.count,
                                                                 {},
                                                                 own.methods,
                                                                 own.all_responses(),
                                                                 metrics.locations[l].pof,
                                                                 metrics.locations[l].share});
    for (std::size_t i = 0; i < plan[l].size(); ++i) {
      const auto c = static_cast<std::size_t>(std::ranges::lower_bound(times, plan[l][i].time) - times.begin());
      row.times.push_back(risk.campaigns[c].time);
      risk.campaigns[c].locations += 1;
      risk.campaigns[c].inspections += location.count;
      methods[c].insert(own.methods[i]);
    }
    for (const maintenance::Repair& repair : location.part.repairs) repairs.insert(repair.name);
    risk.plan.restart |= own.restart;
    if (l == 0) risk.plan.responses = own.responses;
    if (risk.plan.responses != own.responses) risk.plan.responses.clear();
  }
  for (const std::set<std::string>& names : methods)
    risk.plan.methods.push_back(list_words({names.begin(), names.end()}, "and"));
  risk.plan.repair = repairs.empty() ? "none" : list_words({repairs.begin(), repairs.end()}, "and");
  return risk;
}

std::string missed_structure_limits(const Study& study, const PlanRisk& risk, bool was_searched) {
  std::vector<std::string> missed;
  const auto check = [&](const char* key, const std::optional<double>& limit, const std::optional<Estimate>& found) {
    if (limit && found && !(found->high <= *limit)) {
      const Notation notation = std::string_view(key).ends_with("pof") ? Notation::scientific : Notation::by_size;
      missed.push_back(
          fmt::format("{} = {} (it has {})", key, limit_text(*limit, notation), with_interval(*found, notation)));
    }
  };
  check("plan.max_pof", study.plan.max_pof, risk.pof);
  check("plan.max_sfpof", study.plan.max_sfpof, risk.max_sfpof);
  check("plan.max_annual_pof", study.plan.max_annual_pof, risk.max_annual_pof);
  check("structure.budget", study.structure.value().budget, risk.work_cost);
  return limits_in_words(missed, risk.plan, study.units, was_searched);
}

std::vector<Named<Statistics>> parameter_statistics(const structure::StructureProblem& problem,
                                                    const std::vector<structure::CommonDraw>& draws, double level) {
  const Joint& inputs = problem.whole.inputs;
  std::vector<std::vector<double>> values(problem.parameter_dimension());
  std::vector<double> weights;
  double total = 0;
  for (const structure::CommonDraw& draw : draws) {
    if (!(draw.weight > 0) || values.empty()) continue;
    std::vector<double> u = structure::parameters_at(problem, draw.at).normals;
    u.resize(inputs.dimension());
    const std::vector<double> all = inputs.values(u);
    for (std::size_t i = 0; i < values.size(); ++i) values[i].push_back(all[inputs.random_inputs()[i]]);
    total += weights.emplace_back(draw.weight);
  }
  std::vector<Named<Statistics>> statistics;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto [mean, sd, median, low, high] = inference::summarise(values[i], scaled(weights, 1 / total), level);
    statistics.push_back({inputs.names()[inputs.random_inputs()[i]], {mean, sd, median, low, high}});
  }
  return statistics;
}

PlanResult structure_result(const Study& study, const structure::StructureProblem& problem,
                            const structure::VerifiedPlan& verified) {
  PlanResult result;
  static_cast<PlanRisk&>(result) = structure_risk(problem, verified.plan, verified.metrics);
  result.verified = true;
  result.fresh_samples = verified.samples;
  const planning::PlanOptions& plan = study.plan;
  if (const std::optional<double> budget = study.structure.value().budget; plan.has_limit() || budget)
    result.limits = {plan.max_pof, plan.max_sfpof, missed_structure_limits(study, result, false).empty(),
                     plan.max_annual_pof, budget};
  result.annual_risk = annual_risk(problem.whole, verified.metrics);
  result.risk_over_time = risk_over_time(problem.whole, verified.metrics);
  for (const auto& [samples, pof] : verified.rounds) result.charts.convergence.push_back({samples, pof});
  if (problem.is_conditioned())
    result.parameters = parameter_statistics(problem, verified.draws, study.accuracy.confidence);
  return result;
}

}  // namespace rbmo::analysis
