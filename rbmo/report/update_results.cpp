#include "rbmo/report/update_results.hpp"

#include <fmt/format.h>

#include "rbmo/report/format.hpp"

namespace rbmo::report {
namespace {

using inference::Method;
using inference::Posterior;
using inference::Quantity;
using inference::SampleSummary;

Json json_of(const SampleSummary& spread) {
  return {
      {"mean", spread.mean}, {"sd", spread.sd}, {"median", spread.median}, {"low", spread.low}, {"high", spread.high}};
}

/// `infinite` is the word for an infinite value.
std::string shown(double value, const std::string& infinite = "infinite") {
  return std::isnan(value) ? "-" : std::isinf(value) ? infinite : rounded(value);
}

Row row_of(const std::string& name, const SampleSummary& spread, const std::string& infinite = "infinite") {
  return {name, shown(spread.mean), shown(spread.sd), shown(spread.median, infinite),
          shown(spread.low, infinite) + " to " + shown(spread.high, infinite)};
}

Row heading(const std::string& first, double level) {
  return {first, "mean", "sd", "median", fmt::format("{:g}% bounds", 100 * level)};
}

/// Repeated tests of one quantity give a knockdown factor.
void add_knockdown(Outcome& outcome, const inference::Evidence& evidence, const study::UpdateSettings& settings,
                   const Quantity& quantity, const SampleSummary& spread) {
  std::size_t count = 0;
  double variance = 0;
  for (const inference::Observation& observation : evidence.observations) {
    if (observation.of.name != quantity.name) continue;
    ++count;
    variance += observation.sd * observation.sd;
  }
  const double centre = std::isnan(spread.mean) ? spread.median : spread.mean;
  if (count < (settings.knockdown_tests ? 1 : 2) || !(centre > 0)) return;
  const std::size_t tests = settings.knockdown_tests.value_or(count);
  const double cov = settings.knockdown_cov.value_or(std::sqrt(variance / static_cast<double>(count)) / centre);
  const double factor = inference::knockdown_factor(tests, cov);
  outcome.results["knockdown"][quantity.name] = {
      {"tests", tests}, {"cov", cov}, {"factor", factor}, {"conservative", factor * centre}};
  outcome.summary += fmt::format("Knockdown of {} for the worst of {} tests: {:.4f}, which gives {}\n", quantity.name,
                                 tests, factor, rounded(factor * centre));
}

}  // namespace

void add_marginals(Outcome& outcome, const Posterior& posterior, const std::vector<inference::Marginal>& marginals) {
  const inference::UpdatingProblem& problem = *posterior.problem;
  std::vector<Row> rows = {heading("posterior", problem.accuracy.confidence)};
  std::string& csv = outcome.files["posterior.csv"] = csv_line({"name", "mean", "sd", "mode", "median", "low", "high"});
  for (const inference::Marginal& marginal : marginals) {
    const Input& input = problem.inputs.inputs()[marginal.input];
    const SampleSummary& spread = marginal.summary;
    Json& entry = outcome.results["posterior"][input.name] = json_of(spread);
    const bool learnt = input.is_parameter || posterior.target.dimension > posterior.target.parameter_count;
    entry["mode"] = marginal.mode;
    entry["learnt"] = learnt;
    entry["curve"] = {
        {"value", marginal.values}, {"density", marginal.density}, {"prior_density", marginal.prior_density}};
    Row cells = {input.name};
    for (const double value : {spread.mean, spread.sd, marginal.mode, spread.median, spread.low, spread.high}) {
      cells.push_back(cell(value));
    }
    csv += csv_line(cells);
    if (learnt) rows.push_back(row_of(input.name, spread));
  }
  outcome.summary += aligned(rows) + "\n";
}

void add_predictions(Outcome& outcome, const Posterior& posterior, const study::UpdateSettings& settings,
                     const std::vector<Quantity>& quantities, const std::vector<SampleSummary>& spreads) {
  const inference::UpdatingProblem& problem = *posterior.problem;
  std::vector<Row> rows = {heading("prediction", problem.accuracy.confidence)};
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
  outcome.summary += aligned(rows) + "\n";
  for (std::size_t i = 0; i < quantities.size(); ++i) {
    if (quantities[i].kind != Quantity::Kind::size)
      add_knockdown(outcome, problem.evidence, settings, quantities[i], spreads[i]);
  }
  for (const inference::Observation& seen : problem.evidence.observations) {
    if (!seen.is_timed() || !seen.value) continue;
    outcome.results["measured"].push_back({{"time", seen.of.at}, {"size", *seen.value}, {"sd", seen.sd}});
  }
}

void add_diagnostics(Outcome& outcome, const Posterior& posterior, std::size_t model_runs) {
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
  for (std::size_t k = 0; k < posterior.target.multipliers.size(); ++k) {
    const inference::Constraint& constraint = posterior.problem->evidence.constraints[k];
    results["constraints"].push_back(
        {{"of", constraint.text}, {"mean", constraint.mean}, {"multiplier", posterior.target.multipliers[k]}});
  }
  results["model_runs"] = model_runs;
  outcome.summary += fmt::format("Model runs: {}\n", model_runs);
}

}  // namespace rbmo::report
