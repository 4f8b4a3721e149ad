#include "rbmo/jobs/reliability.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rbmo/jobs/study_limit_state.hpp"
#include "rbmo/report/format.hpp"
#include "sampling/vectors.hpp"

namespace rbmo::jobs {
namespace {

using sampling::Point;
using sampling::StopReason;

constexpr std::size_t listed_variables = 12;

// Values for the random inputs, by name.
Json named(const Joint& inputs, const std::vector<double>& values) {
  Json json = Json::object();
  for (std::size_t k = 0; k < inputs.dimension(); ++k) json[inputs.names()[inputs.random_inputs()[k]]] = values[k];
  return json;
}

std::vector<double> random_values(const Joint& inputs, const Point& u) {
  const std::vector<double> all = inputs.values(std::span(u).first(inputs.dimension()));
  std::vector<double> values;
  for (const std::size_t input : inputs.random_inputs()) values.push_back(all[input]);
  return values;
}

// Adds the design point to the results, and returns it as a table with the most important variables first.
std::string describe_design_point(const Joint& inputs, const sampling::FormResult& form, Json& results) {
  results["design_point"] = results["importance"] = nullptr;
  if (!form.found) return "";
  const std::vector<double> values = random_values(inputs, form.design_point);
  const std::vector<double> factors = importance_factors(inputs, form.direction);
  results["design_point"] = named(inputs, values);
  results["importance"] = named(inputs, factors);
  results["form_beta"] = form.beta;
  Json& others = results["other_design_points"] = Json::array();
  for (const sampling::DesignPoint& other : form.others) {
    others.push_back(
        {{"beta", other.beta}, {"design_point", named(inputs, random_values(inputs, other.design_point))}});
  }

  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return -std::round(1e4 * factors[k]); });
  std::vector<report::Row> rows{{"variable", "design point", "importance"}};
  for (const std::size_t k : std::span(order).first(std::min(order.size(), listed_variables))) {
    rows.push_back({inputs.names()[inputs.random_inputs()[k]], report::rounded(values[k]),
                    fmt::format("{:.1f}%", 100 * factors[k])});
  }
  if (order.size() > listed_variables)
    rows.push_back({fmt::format("{} more", order.size() - listed_variables), "", ""});
  return "\n" + report::aligned(rows);
}

void describe_sampling(const Joint& inputs, const sampling::Reliability& found, Json& results) {
  for (const sampling::Branch& branch : found.branches) {
    const Point start = sampling::scaled(branch.direction, branch.distance);
    results["branches"].push_back({{"share", branch.share},
                                   {"distance", branch.distance},
                                   {"point", named(inputs, random_values(inputs, start))}});
  }
  for (const sampling::Checkpoint& checkpoint : found.history) {
    results["convergence"].push_back({{"model_runs", checkpoint.runs}, {"pof", checkpoint.pof}});
  }
}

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

Outcome reliability(const study::Study& study, ReliabilityMethod method, Monitor& monitor) {
  const Analysis analysis =
      analyse(limit_state_of(study), method, study.accuracy, RandomStream(study.seed).child("reliability"), monitor);
  const sampling::Reliability& found = analysis.reliability;
  const std::string& name = reliability_method_names()[static_cast<std::size_t>(method)];

  Outcome outcome{.shortfall = shortfall_of(found, study.accuracy)};
  Json& results = outcome.results;
  results = {{"method", name},
             {"estimator", found.estimator},
             {"pof", found.pof},
             {"beta", analysis.beta},
             {"model_runs", found.runs}};
  const std::string table = describe_design_point(study.inputs, analysis.form, results);
  if (analysis.sorm) {
    results["curvatures"] = analysis.sorm->curvatures;
    results["pof_breitung"] = analysis.sorm->breitung.value_or(std::nan(""));
  }
  describe_sampling(study.inputs, found, results);

  std::vector<report::Row> rows{{"Probability of failure", report::with_interval(found.pof)}};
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
