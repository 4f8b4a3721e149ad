#include "rbmo/jobs/plan.hpp"

#include <fmt/format.h>

#include "rbmo/jobs/run_budget.hpp"
#include "rbmo/report/plan_charts.hpp"
#include "rbmo/report/plan_results.hpp"
#include "rbmo/report/plan_summary.hpp"
#include "rbmo/report/sample_results.hpp"

namespace rbmo::jobs {
namespace {

Outcome planned(const study::Study& study, const PlanRequest& request, Context& context) {
  const auto [problem, surrogate, stock, result] = solve(study, request, context);
  if (result.metrics.pof.low == 0 && result.metrics.pof.high == samples::least_risk) {
    context.warn("no failure was found above a probability of 1e-20, so that is given as the risk's upper end");
  }

  const report::PlanContext plan_context{study, problem, surrogate != nullptr};
  Outcome outcome{.results = report::assessment_json(plan_context, result),
                  .summary = report::assessment_summary(plan_context, result)};
  outcome.results["model_runs"] = study.model->runs();
  outcome.results["store"] = report::store_json(stock.contents(), stock.current_repairs(study), stock.reused());
  outcome.charts = report::plan_charts(plan_context, result, stock.contents().original.samples.set);
  outcome.summary += fmt::format("{} model runs; stage 1 {}. Results are in {}\n", study.model->runs(),
                                 stock.reused() ? "was reused" : "is new", study.out.string());
  describe_surrogate(surrogate, outcome);
  outcome.files = report::assessment_files(plan_context, result);
  outcome.miss(report::limit_shortfall(plan_context, result));
  outcome.miss(result.inaccuracy);
  return outcome;
}

}  // namespace

Outcome plan(const study::Study& study, const PlanRequest& request, Context& context) {
  return within_budget(study, context, [&](const study::Study& own) { return planned(own, request, context); });
}

}  // namespace rbmo::jobs
