#include "rbmo/analysis/reliability.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/vectors.hpp"
#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/reliability_methods.hpp"
#include "rbmo/analysis/detail/sampling_checks.hpp"
#include "rbmo/analysis/detail/study_limit_state.hpp"
#include "sampling/mixture_strata.hpp"

namespace rbmo {
namespace analysis {
namespace {

std::string missed_accuracy(const sampling::Reliability& found, const Accuracy& accuracy) {
  if (found.stopped_because == sampling::StopReason::accurate) return "";
  if (found.stopped_because == sampling::StopReason::no_failure) {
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

/// The values of the random inputs at a standard normal point.
ReliabilityResult::Point physical_point(const Joint& inputs, const sampling::Point& u) {
  const std::vector<double> values = inputs.values(std::span(u).first(inputs.dimension()));
  ReliabilityResult::Point point;
  for (const std::size_t input : inputs.random_inputs()) point.push_back({inputs.names()[input], values[input]});
  return point;
}

/// Each random input's share of the variance of g, linearised where its unit normal is `direction`. With correlations
/// it is the share of the input itself, so that one which g does not use gets none.
std::vector<Named<double>> importance_factors(const Joint& inputs, sampling::Point direction) {
  // The scores are L u, so the slope by the scores solves L' slope = direction, from the last row up.
  const std::vector<std::size_t>& random = inputs.random_inputs();
  for (std::size_t k = random.size(); !inputs.correlations().empty() && k-- > 0;) {
    sampling::Point axis(random.size());
    axis[k] = 1;
    const std::vector<double> column = inputs.scores(axis);
    for (std::size_t j = k + 1; j < random.size(); ++j) direction[k] -= column[random[j]] * direction[j];
    direction[k] /= column[random[k]];
  }
  const std::vector<double> cosines = unit(direction);
  std::vector<Named<double>> factors;
  for (std::size_t k = 0; k < random.size(); ++k)
    factors.push_back({inputs.names()[random[k]], cosines[k] * cosines[k]});
  return factors;
}

void add_design_points(const Joint& inputs, const sampling::FormResult& form, ReliabilityResult& result) {
  if (!form.found) return;
  result.form_beta = form.beta;
  result.design_point = physical_point(inputs, form.design_point);
  result.importance = importance_factors(inputs, form.direction);
  for (const sampling::DesignPoint& other : form.others) {
    result.other_design_points.push_back({other.beta, physical_point(inputs, other.design_point)});
  }
}

ReliabilityResult reliability_of(const Study& study, ReliabilityMethod method, Context& context) {
  LimitStateTraits traits{.strata = sampling::mixture_strata(study.inputs),
                          .is_costly = study.model && study.model->traits().runs_program};
  for (const std::size_t input : study.inputs.random_inputs()) {
    traits.names.push_back(study.inputs.names()[input]);
    traits.directions.push_back(study.inputs.direction_of(input));
  }
  MethodResult run = run_method(limit_state_of(study), method, study.accuracy,
                                RandomStream(study.seed).child("reliability"), context, traits);
  sampling::Reliability& found = run.reliability;
  if (traits.is_costly) {  // The solver's second tries count too.
    const std::size_t calls = study.model->runs(), for_check = run.check ? run.check->runs : 0;
    found.runs = std::max(found.runs, calls - std::min(calls, for_check));
  }

  ReliabilityResult result;
  result.method = reliability_method_names[static_cast<std::size_t>(method)];
  result.estimator = found.estimator;
  result.pof = found.pof;
  result.beta = run.beta;
  result.model_runs = found.runs;
  add_design_points(study.inputs, run.form, result);
  if (run.sorm) result.sorm = {run.sorm->curvatures, run.sorm->breitung};
  for (const sampling::Branch& branch : found.branches) {
    result.branches.push_back(
        {branch.share, branch.distance, physical_point(study.inputs, scaled(branch.direction, branch.distance))});
  }
  for (const sampling::Checkpoint& point : found.history) result.convergence.push_back({point.runs, point.pof});
  if (run.check) result.checks.push_back({"pof", compared(*run.check, found.pof.value, study.accuracy.error)});
  result.miss(missed_accuracy(found, study.accuracy));
  result.miss(run.surrogate_shortfall);
  return result;
}

}  // namespace
}  // namespace analysis

ReliabilityResult reliability(const Study& study, const ReliabilityOptions& options, Context& context) {
  study.require_one_part("a reliability analysis");
  using enum ReliabilityMethod;
  if (options.method == form || options.method == sorm || options.method == kriging) {
    study.require_continuous_model(
        fmt::format("the method '{}'", reliability_method_names[static_cast<std::size_t>(options.method)]));
  }
  return analysis::run_analysis(study, context, [&](analysis::AnalysisRun& run) {
    return analysis::reliability_of(run.study, options.method, run.context);
  });
}

}  // namespace rbmo
