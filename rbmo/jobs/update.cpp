#include "rbmo/jobs/update.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "rbmo/inference/marginals.hpp"
#include "rbmo/inference/posterior_risk.hpp"
#include "rbmo/inference/prediction.hpp"
#include "rbmo/report/format.hpp"
#include "rbmo/report/reliability_results.hpp"
#include "rbmo/report/update_results.hpp"
#include "rbmo/study/read_evidence.hpp"

namespace rbmo::jobs {
namespace {

using inference::Method;
using inference::Posterior;
using inference::Quantity;

std::vector<Quantity> quantities_to_predict(const Posterior& posterior, const study::UpdateSettings& settings) {
  const inference::UpdatingProblem& problem = *posterior.problem;
  std::vector<Quantity> quantities;
  const auto add = [&](const Quantity& quantity) {
    if (std::ranges::count(quantities, quantity.name, &Quantity::name) == 0) quantities.push_back(quantity);
  };
  if (problem.model) add({});
  for (const inference::Observation& observation : problem.evidence.observations) {
    if (!observation.is_timed()) add(observation.of);
  }
  for (const inference::Constraint& constraint : problem.evidence.constraints)
    add({Quantity::Kind::formula, constraint.text, 0, constraint.of});
  for (const Quantity& quantity : settings.predict) add(quantity);

  std::set<double> times(settings.times.begin(), settings.times.end());
  if (times.empty() && problem.service && problem.model && problem.model->traits().has_size) {
    // Each time costs inverse FORM its own runs, while one sampled history serves them all.
    for (int i = posterior.method == Method::laplace ? 20 : 0; i <= 20; ++i)
      times.insert(problem.service->life * i / 20);
  }
  for (const double time : times) quantities.push_back({Quantity::Kind::size, "size", time});
  return quantities;
}

/// Returns the runs that went on checking FORM's figures.
std::size_t add_risks(Outcome& outcome, const Posterior& posterior, const inference::Risk& after, RandomStream random,
                      Context& context) {
  const inference::Risk before = inference::prior_risk(posterior, random.child("prior risk"), context);
  outcome.results["prior_pof"] = before.pof;
  outcome.results["pof"] = after.pof;
  if (!before.shortfall.empty()) outcome.miss("prior_pof: " + before.shortfall);
  if (!after.shortfall.empty()) outcome.miss("pof: " + after.shortfall);

  std::size_t check_runs = 0;
  const auto rows_of = [&](const inference::Risk& risk, const std::string& name, const std::string& label) {
    std::vector<report::Row> rows = {
        {label, std::isnan(risk.pof.value) ? "not found" : report::with_interval(risk.pof)}};
    if (risk.design_point.empty()) return rows;
    const double error = posterior.problem->accuracy.error;
    const auto check =
        inference::check_first_order(posterior, risk, &risk == &before, random.child("check").child(name));
    check_runs += check.runs;
    report::add_check(check, name, risk.pof.value, error, outcome.results, rows);
    const std::string warning =
        check.warning(risk.pof.value, error, name + " by Laplace's method and FORM", "the method 'mcmc'");
    if (!warning.empty()) context.warn(warning);
    return rows;
  };
  const std::vector<report::Row> last = rows_of(after, "pof", "after it");  // Under a budget, this one matters more.
  std::vector<report::Row> rows = rows_of(before, "prior_pof", "before the evidence");
  rows.insert(rows.end(), last.begin(), last.end());
  outcome.summary += "Probability of failure, with no further inspection\n" + report::aligned(rows);
  return check_runs;
}

}  // namespace

Outcome update(const study::Study& study, Context& context) {
  const inference::UpdatingProblem problem = study::read_problem(study);
  study::UpdateSettings settings = study::read_update(study);
  settings.options.checks_normality = true;
  if (settings.options.method == Method::laplace && problem.has_random_peaks()) {
    study.root["service"]["peak_load"].fail("is random, which FORM cannot follow; use the method 'mcmc' or 'grid'");
  }
  if (problem.evidence.empty()) {
    context.warn("the study has no observations, findings or constraints, so the posterior is the prior");
  }
  const RandomStream random = RandomStream(study.seed).child("update");
  const auto learnt = inference::compute_posterior_with_risk(problem, settings.options, 0.7, random, context);
  const Posterior& posterior = learnt.posterior;
  const std::optional<inference::Risk>& after = learnt.risk;

  const std::string& method = inference::method_names[static_cast<std::size_t>(posterior.method)];
  Outcome outcome{.summary = fmt::format("Updated by the method '{}'\n\n", method), .shortfall = posterior.shortfall};
  outcome.results = {{"method", method}, {"level", problem.accuracy.confidence}};
  const double level = problem.accuracy.confidence;
  report::add_marginals(outcome, posterior, inference::marginals(posterior, level, random.child("marginals")));
  if (const auto quantities = quantities_to_predict(posterior, settings); !quantities.empty()) {
    report::add_predictions(outcome, posterior, settings, quantities,
                            inference::predict(posterior, quantities, level, random.child("predictions")));
  }
  const std::size_t check_runs = after ? add_risks(outcome, posterior, *after, random, context) : 0;
  report::add_diagnostics(outcome, posterior, problem.model_runs() - check_runs);
  return outcome;
}

}  // namespace rbmo::jobs
