#include "rbmo/jobs/update.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "rbmo/report/format.hpp"
#include "rbmo/study/read_evidence.hpp"
#include "rbmo/updating/posterior_risk.hpp"
#include "rbmo/updating/summary.hpp"

namespace rbmo::jobs {
namespace {

using updating::Method;
using updating::Posterior;
using updating::Quantity;
using updating::Spread;

Json json_of(const Spread& spread) {
  return {
      {"mean", spread.mean}, {"sd", spread.sd}, {"median", spread.median}, {"low", spread.low}, {"high", spread.high}};
}

/// `infinite` is the word for an infinite value.
std::string shown(double value, const std::string& infinite = "infinite") {
  return std::isnan(value) ? "-" : std::isinf(value) ? infinite : report::rounded(value);
}

report::Row row_of(const std::string& name, const Spread& spread, const std::string& infinite = "infinite") {
  return {name, shown(spread.mean), shown(spread.sd), shown(spread.median, infinite),
          shown(spread.low, infinite) + " to " + shown(spread.high, infinite)};
}

report::Row heading(const std::string& first, double level) {
  return {first, "mean", "sd", "median", fmt::format("{:g}% bounds", 100 * level)};
}

void add_shortfall(Outcome& outcome, const std::string& subject, const std::string& shortfall) {
  if (!shortfall.empty()) outcome.shortfall += (outcome.shortfall.empty() ? "" : "; ") + subject + shortfall;
}

void add_marginals(Outcome& outcome, const Posterior& posterior, RandomStream random) {
  const updating::Problem& problem = *posterior.problem;
  std::vector<report::Row> rows = {heading("posterior", problem.accuracy.confidence)};
  std::string& csv = outcome.files["posterior.csv"] =
      report::csv_line({"name", "mean", "sd", "mode", "median", "low", "high"});
  for (const updating::Marginal& marginal : updating::marginals(posterior, problem.accuracy.confidence, random)) {
    const Input& input = problem.inputs.inputs()[marginal.input];
    const Spread& spread = marginal.spread;
    Json& entry = outcome.results["posterior"][input.name] = json_of(spread);
    const bool learnt = input.is_parameter || posterior.target.dimension > posterior.target.leading;
    entry["mode"] = marginal.mode;
    entry["learnt"] = learnt;
    entry["curve"] = {
        {"value", marginal.values}, {"density", marginal.density}, {"prior_density", marginal.prior_density}};
    report::Row cells = {input.name};
    for (const double value : {spread.mean, spread.sd, marginal.mode, spread.median, spread.low, spread.high}) {
      cells.push_back(report::cell(value));
    }
    csv += report::csv_line(cells);
    if (learnt) rows.push_back(row_of(input.name, spread));
  }
  outcome.summary += report::aligned(rows) + "\n";
}

/// Repeated tests of one quantity give a knockdown factor.
void add_knockdown(Outcome& outcome, const updating::Evidence& evidence, const study::UpdateSettings& settings,
                   const Quantity& quantity, const Spread& spread) {
  std::size_t count = 0;
  double variance = 0;
  for (const updating::Observation& observation : evidence.observations) {
    if (observation.of.name != quantity.name) continue;
    ++count;
    variance += observation.sd * observation.sd;
  }
  const double centre = std::isnan(spread.mean) ? spread.median : spread.mean;
  if (count < (settings.knockdown_tests ? 1 : 2) || !(centre > 0)) return;
  const std::size_t tests = settings.knockdown_tests.value_or(count);
  const double cov = settings.knockdown_cov.value_or(std::sqrt(variance / static_cast<double>(count)) / centre);
  const double factor = updating::knockdown_factor(tests, cov);
  outcome.results["knockdown"][quantity.name] = {
      {"tests", tests}, {"cov", cov}, {"factor", factor}, {"conservative", factor * centre}};
  outcome.summary += fmt::format("Knockdown of {} for the worst of {} tests: {:.4f}, which gives {}\n", quantity.name,
                                 tests, factor, report::rounded(factor * centre));
}

std::vector<Quantity> quantities_to_predict(const Posterior& posterior, const study::UpdateSettings& settings) {
  const updating::Problem& problem = *posterior.problem;
  std::vector<Quantity> quantities;
  const auto add = [&](const Quantity& quantity) {
    if (std::ranges::count(quantities, quantity.name, &Quantity::name) == 0) quantities.push_back(quantity);
  };
  if (problem.model) add({});
  for (const updating::Observation& observation : problem.evidence.observations) {
    if (observation.of.kind != Quantity::Kind::size) add(observation.of);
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

void add_predictions(Outcome& outcome, const Posterior& posterior, const study::UpdateSettings& settings,
                     RandomStream random) {
  const updating::Problem& problem = *posterior.problem;
  const std::vector<Quantity> quantities = quantities_to_predict(posterior, settings);
  if (quantities.empty()) return;
  const std::vector<Spread> spreads = updating::predict(posterior, quantities, problem.accuracy.confidence, random);
  std::vector<report::Row> rows = {heading("prediction", problem.accuracy.confidence)};
  for (std::size_t i = 0; i < quantities.size(); ++i) {
    const Quantity& quantity = quantities[i];
    if (quantity.kind != Quantity::Kind::size) {
      outcome.results["predictions"][quantity.name] = json_of(spreads[i]);
      rows.push_back(row_of(quantity.name, spreads[i]));
      continue;
    }
    outcome.results["sizes"].push_back(
        {{"time", quantity.at}, {"median", spreads[i].median}, {"low", spreads[i].low}, {"high", spreads[i].high}});
    if (!settings.times.empty() || i + 1 == quantities.size()) {
      rows.push_back(row_of(fmt::format("size at {:g}", quantity.at), spreads[i], "failed"));
    }
  }
  outcome.summary += report::aligned(rows) + "\n";
  for (std::size_t i = 0; i < quantities.size(); ++i) {
    if (quantities[i].kind != Quantity::Kind::size)
      add_knockdown(outcome, problem.evidence, settings, quantities[i], spreads[i]);
  }
  for (const updating::Observation& seen : problem.evidence.observations) {
    if (seen.of.kind != Quantity::Kind::size || !seen.value) continue;
    outcome.results["measured"].push_back({{"time", seen.of.at}, {"size", *seen.value}, {"sd", seen.sd}});
  }
}

void add_diagnostics(Outcome& outcome, const Posterior& posterior) {
  Json& results = outcome.results;
  if (const auto& chains = posterior.chains) {
    results["mcmc"] = {{"chains", chains->chains},
                       {"steps", chains->steps},
                       {"r_hat", chains->mixing.r_hat},
                       {"effective_sample_size", chains->mixing.effective_size},
                       {"acceptance", chains->acceptance}};
    outcome.summary += fmt::format("{} chains of {} steps: R-hat {:.3f}, effective sample size {:.0f}\n",
                                   chains->chains, chains->steps, chains->mixing.r_hat, chains->mixing.effective_size);
  }
  if (posterior.method == Method::grid)
    results["grid"] = {{"nodes", posterior.grid_nodes}, {"error", posterior.grid_error}};
  if (const auto& fleet = posterior.fleet) {
    results["fleet"] = {{"lines", fleet->lines},
                        {"nodes", fleet->nodes},
                        {"line_error", fleet->line_error},
                        {"surface_error", fleet->surface_error}};
  }
  for (std::size_t k = 0; k < posterior.target.tilt.size(); ++k) {
    const updating::Constraint& constraint = posterior.problem->evidence.constraints[k];
    results["constraints"].push_back(
        {{"of", constraint.text}, {"mean", constraint.mean}, {"multiplier", posterior.target.tilt[k]}});
  }
  results["model_runs"] = posterior.problem->model_runs();
  outcome.summary += fmt::format("Model runs: {}\n", posterior.problem->model_runs());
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

  const std::string& method = updating::method_names()[static_cast<std::size_t>(posterior.method)];
  Outcome outcome{.summary = fmt::format("Updated by the method '{}'\n\n", method), .shortfall = posterior.shortfall};
  outcome.results = {{"method", method}, {"level", problem.accuracy.confidence}};
  add_marginals(outcome, posterior, random.child("marginals"));
  add_predictions(outcome, posterior, settings, random.child("predictions"));
  if (after) {
    const updating::Risk before = updating::prior_risk(posterior, random.child("prior risk"), monitor);
    outcome.results["prior_pof"] = before.pof;
    outcome.results["pof"] = after->pof;
    add_shortfall(outcome, "prior_pof: ", before.shortfall);
    add_shortfall(outcome, "pof: ", after->shortfall);
    const auto line = [](const Estimate& pof) {
      return std::isnan(pof.value) ? "not found" : report::with_interval(pof);
    };
    outcome.summary += "Probability of failure, with no further inspection\n" +
                       report::aligned({{"before the evidence", line(before.pof)}, {"after it", line(after->pof)}});
  }
  add_diagnostics(outcome, posterior);
  return outcome;
}

}  // namespace rbmo::jobs
