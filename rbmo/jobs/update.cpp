#include "rbmo/jobs/update.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "rbmo/report/format.hpp"
#include "rbmo/report/update_results.hpp"
#include "rbmo/study/read_evidence.hpp"
#include "rbmo/updating/posterior_risk.hpp"
#include "rbmo/updating/summary.hpp"

namespace rbmo::jobs {
namespace {

using updating::Method;
using updating::Posterior;
using updating::Quantity;

std::vector<Quantity> quantities_to_predict(const Posterior& posterior, const study::UpdateSettings& settings) {
  const updating::Problem& problem = *posterior.problem;
  std::vector<Quantity> quantities;
  const auto add = [&](const Quantity& quantity) {
    if (std::ranges::count(quantities, quantity.name, &Quantity::name) == 0) quantities.push_back(quantity);
  };
  if (problem.model) add({});
  for (const updating::Observation& observation : problem.evidence.observations) {
    if (!observation.is_timed()) add(observation.of);
  }
  for (const updating::Constraint& constraint : problem.evidence.constraints)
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

}  // namespace

Outcome update(const study::Study& study, Monitor& monitor) {
  const updating::Problem problem = study::read_problem(study);
  study::UpdateSettings settings = study::read_update(study);
  settings.options.checks_normality = true;
  if (settings.options.method == Method::laplace && problem.has_random_peaks()) {
    study.root["service"]["peak_load"].fail("is random, which FORM cannot follow; use the method 'mcmc' or 'grid'");
  }
  if (problem.evidence.empty()) {
    monitor.warn("the study has no observations, findings or constraints, so the posterior is the prior");
  }
  const RandomStream random = RandomStream(study.seed).child("update");
  const auto learnt = updating::learn_with_risk(problem, settings.options, 0.7, random, monitor);
  const Posterior& posterior = learnt.posterior;
  const std::optional<updating::Risk>& after = learnt.risk;

  const std::string& method = updating::method_names[static_cast<std::size_t>(posterior.method)];
  Outcome outcome{.summary = fmt::format("Updated by the method '{}'\n\n", method), .shortfall = posterior.shortfall};
  outcome.results = {{"method", method}, {"level", problem.accuracy.confidence}};
  const double level = problem.accuracy.confidence;
  report::add_marginals(outcome, posterior, updating::marginals(posterior, level, random.child("marginals")));
  if (const auto quantities = quantities_to_predict(posterior, settings); !quantities.empty()) {
    report::add_predictions(outcome, posterior, settings, quantities,
                            updating::predict(posterior, quantities, level, random.child("predictions")));
  }
  if (after) {
    const updating::Risk before = updating::prior_risk(posterior, random.child("prior risk"), monitor);
    outcome.results["prior_pof"] = before.pof;
    outcome.results["pof"] = after->pof;
    if (!before.shortfall.empty()) outcome.miss("prior_pof: " + before.shortfall);
    if (!after->shortfall.empty()) outcome.miss("pof: " + after->shortfall);
    const auto line = [](const Estimate& pof) {
      return std::isnan(pof.value) ? "not found" : report::with_interval(pof);
    };
    outcome.summary += "Probability of failure, with no further inspection\n" +
                       report::aligned({{"before the evidence", line(before.pof)}, {"after it", line(after->pof)}});
  }
  report::add_diagnostics(outcome, posterior);
  return outcome;
}

}  // namespace rbmo::jobs
