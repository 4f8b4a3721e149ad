#include "rbmo/jobs/exceedance.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rbmo/jobs/run_budget.hpp"
#include "rbmo/report/plan_results.hpp"
#include "rbmo/report/plan_summary.hpp"
#include "rbmo/risk/exceedance.hpp"

namespace rbmo::jobs {
namespace {

void check_study(const study::Study& study) {
  if (study.inputs.parameter_dimension() == 0) {
    study.root["parameters"].fail(
        "has no distribution, so the risk has no spread to show: give a POD's key, say, "
        "the name of an uncertain parameter");
  }
}

void add_curve(const risk::Exceedance& spread, const std::vector<std::string>& names, Outcome& outcome) {
  report::Row header = {"exceedance", "pof", "pof_low", "pof_high"};
  header.insert(header.end(), names.begin(), names.begin() + std::ssize(spread.nominal.parameters));
  std::string csv = report::csv_line(header);
  double total = 0;
  for (const risk::ParameterDraw& draw : spread.draws) total += draw.weight;
  double above = total;
  for (const risk::ParameterDraw& draw : spread.draws) {
    const double exceedance = std::max(0.0, above - draw.weight / 2) / total;
    above -= draw.weight;
    outcome.results["curve"].push_back({{"exceedance", exceedance}, {"pof", draw.pof}});
    report::Row row = {report::cell(exceedance)};
    report::add_cells(row, draw.pof);
    for (const double value : draw.parameters) row.push_back(report::cell(value));
    csv += report::csv_line(row);
  }
  outcome.files["exceedance.csv"] = csv;
}

Outcome spread_of(const study::Study& study, const PlanRequest& request, std::size_t draws, Context& context) {
  check_study(study);
  const auto [problem, surrogate, stock, averaged] = solve(study, request, context);
  samples::PlanningProblem unlinked = problem;
  unlinked.repair.kept.clear();
  const auto sets = stock.sets(unlinked, !averaged.plan.empty());
  risk::RpiEvaluator rpi;
  const risk::Exceedance spread =
      risk::exceedance(problem, evaluator_of(surrogate, rpi), averaged.plan, risk::designs_of(sets),
                       {study.accuracy, draws, study.root["observations"] || study.root["constraints"]},
                       RandomStream(study.seed).child("exceedance"), context);

  const report::PlanContext plan_context{study, problem, surrogate != nullptr};
  Outcome outcome{.results = report::rated_plan_json(plan_context, averaged),
                  .charts = report::assumptions_json(plan_context)};
  if (!averaged.plan.empty()) outcome.charts["repair_in_words"] = report::repair_in_words(problem.repair);
  outcome.results["nominal"] = spread.nominal.pof;
  std::vector<report::Row> rows = {{"averaged over the parameters", report::with_interval(averaged.metrics.pof)},
                                   {"at their medians (nominal)", report::with_interval(spread.nominal.pof)}};
  for (const int percent : {50, 90, 95}) {
    const Estimate point = spread.quantile(percent / 100.0, study.accuracy.confidence);
    outcome.results["quantiles"][std::to_string(percent)] = point;
    rows.push_back({fmt::format("not exceeded with {}% belief", percent), report::with_interval(point)});
  }
  add_curve(spread, study.inputs.names(), outcome);
  outcome.results["model_runs"] = study.model->runs();
  outcome.summary = fmt::format(
      "Probability of failure with {}; repair: {}\n\n{}\nFrom {} draws of the parameters; --draws narrows the points' "
      "intervals.\n",
      report::plan_in_words(plan_context, averaged.plan), problem.repair.name, report::aligned(rows),
      spread.draws.size());
  // A given plan is here to be looked into, whatever its risk.
  if (const std::string over = report::limit_shortfall(plan_context, averaged); !over.empty()) {
    request.times ? context.warn(over) : outcome.miss(over);
  }
  outcome.miss(averaged.inaccuracy);
  if (averaged.inaccuracy.empty() && !spread.shortfall.empty())
    outcome.miss("at a draw of the parameters, " + spread.shortfall);
  describe_surrogate(surrogate, outcome);
  return outcome;
}

}  // namespace

Outcome exceedance(const study::Study& study, const PlanRequest& request, std::size_t draws, Context& context) {
  return within_budget(study, context,
                       [&](const study::Study& own) { return spread_of(own, request, draws, context); });
}

}  // namespace rbmo::jobs
