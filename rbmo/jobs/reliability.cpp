#include "rbmo/jobs/reliability.hpp"

#include <fmt/format.h>

#include <cmath>

#include "rbmo/jobs/study_limit_state.hpp"
#include "rbmo/report/format.hpp"
#include "rbmo/report/reliability_results.hpp"
#include "sampling/mixture_strata.hpp"

namespace rbmo::jobs {
namespace {

using sampling::StopReason;

std::string shortfall_of(const sampling::Reliability& found, const Accuracy& accuracy) {
  if (found.stopped_because == StopReason::accurate) return "";
  if (found.stopped_because == StopReason::no_failure) {
    return fmt::format("no failure was reached in {} model runs, {}", found.runs,
                       found.pof.high < 1 ? fmt::format("so the probability is below {:.2g}", found.pof.high)
                                          : "which does not show that there is none");
  }
  const std::string spent = fmt::format(
      "{} was spent after {} model runs",
      accuracy.max_model_runs ? "the budget of accuracy.max_model_runs" : "the method's run budget", found.runs);
  const double error = found.pof.relative_error();
  if (error <= accuracy.error) return spent + ", too few for the interval to be trusted";
  return fmt::format("{}, with an error of {} where accuracy.error asks for {:.3g}%", spent,
                     error < 10 ? fmt::format("{:.3g}%", 100 * error) : "over 1000%", 100 * accuracy.error);
}

}  // namespace

Outcome reliability(const study::Study& study, ReliabilityMethod method, Context& context) {
  ModelFacts facts{.strata = sampling::mixture_strata(study.inputs),
                   .is_costly = study.model && study.model->traits().runs_program};
  for (const std::size_t input : study.inputs.random_inputs()) {
    facts.names.push_back(study.inputs.names()[input]);
    facts.directions.push_back(study.inputs.direction_of(input));
  }
  Analysis analysis = analyse(limit_state_of(study), method, study.accuracy,
                              RandomStream(study.seed).child("reliability"), context, facts);
  if (facts.is_costly) {  // With the solver's second tries.
    const std::size_t calls = study.model->runs(), for_check = analysis.check ? analysis.check->runs : 0;
    analysis.reliability.runs = std::max(analysis.reliability.runs, calls - std::min(calls, for_check));
  }
  const sampling::Reliability& found = analysis.reliability;
  const std::string& name = reliability_method_names[static_cast<std::size_t>(method)];

  Outcome outcome{.shortfall = shortfall_of(found, study.accuracy)};
  outcome.miss(analysis.distrust);
  Json& results = outcome.results;
  results = {{"method", name},
             {"estimator", found.estimator},
             {"pof", found.pof},
             {"beta", analysis.beta},
             {"model_runs", found.runs}};
  const std::string table = report::describe_design_point(study.inputs, analysis.form, results);
  if (analysis.sorm) {
    results["curvatures"] = analysis.sorm->curvatures;
    results["pof_breitung"] = analysis.sorm->breitung.value_or(std::nan(""));
  }
  report::describe_sampling(study.inputs, found, results);

  std::vector<report::Row> rows{{"Probability of failure", report::with_interval(found.pof)}};
  if (analysis.check) report::add_check(*analysis.check, "pof", found.pof.value, study.accuracy.error, results, rows);
  if (study.model)
    rows.push_back({"Service life",
                    report::with_unit(report::rounded(study.service->life), study.units.time) + ", never inspected"});
  if (std::isfinite(analysis.beta)) rows.push_back({"Reliability index", report::rounded(analysis.beta)});
  rows.push_back({"Method", name == found.estimator ? name : fmt::format("{} ({})", name, found.estimator)});
  rows.push_back({"Model runs", std::to_string(found.runs)});
  outcome.summary = (study.title.empty() ? "" : study.title + "\n\n") + report::aligned(rows) + table;
  return outcome;
}

}  // namespace rbmo::jobs
