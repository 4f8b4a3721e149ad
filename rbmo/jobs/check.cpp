#include "rbmo/jobs/check.hpp"

#include <fmt/format.h>

#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/jobs/posterior.hpp"
#include "rbmo/planning/grid.hpp"
#include "rbmo/report/format.hpp"
#include "rbmo/report/plan_summary.hpp"
#include "rbmo/report/table_results.hpp"
#include "rbmo/study/read_evidence.hpp"

namespace rbmo::jobs {
namespace {

using report::rounded;

void add_inputs(const study::Study& study, Outcome& outcome) {
  const std::vector<double> medians = study.inputs.medians();
  const double tail = normal_quantile(0.99);
  std::vector<report::Row> rows = {{"input", "mean", "sd", "1%", "50%", "99%", ""}};
  for (const Input& input : study.inputs.inputs()) {
    const Distribution d = input.distribution.at(medians);
    const double mean = d.mean(), sd = d.sd(), low = d.from_normal(-tail), median = d.from_normal(0),
                 high = d.from_normal(tail);
    outcome.results[input.is_parameter ? "parameters" : "variables"][input.name] = {
        {"mean", mean}, {"sd", sd}, {"q01", low}, {"median", median}, {"q99", high}};
    rows.push_back({input.name, rounded(mean), rounded(sd), rounded(low), rounded(median), rounded(high),
                    input.is_parameter                  ? "common to all parts"
                    : input.distribution.uses().empty() ? ""
                                                        : "at the parameters' medians"});
  }
  if (rows.size() > 1) outcome.summary += report::aligned(rows) + "\n";
  for (const auto& [first, second, rho] : study.inputs.correlations()) {
    outcome.summary +=
        fmt::format("Correlation of {} and {}: {}\n", study.inputs.names()[first], study.inputs.names()[second], rho);
  }
}

void add_model(const study::Study& study, Outcome& outcome) {
  if (!study.root["model"]) return;
  Json& json = outcome.results["model"] = {{"kind", study.root["model"]["kind"].text()}};
  outcome.summary += fmt::format("Model: {}. ", study.root["model"]["kind"].text());
  const std::vector<double> medians = study.inputs.medians();
  if (study.limit_state) {
    const double g = (*study.limit_state)(medians);
    if (std::isnan(g))
      study.root["model"]["g"].fail("is not a number (NaN) at " + list_values(study.inputs.names(), medians));
    json["median_g"] = g;
    outcome.summary += fmt::format("At the inputs' medians g is {}.\n", rounded(g));
    return;
  }
  json["runs_program"] = study.model->traits().runs_program;
  if (study.model->traits().runs_program) {
    std::string command;
    for (const study::Node& word : study.root["model"]["command"].items()) command += " " + word.text();
    outcome.summary += fmt::format("This study runs a program, with your rights; it was not run now:\n {}\n", command);
    return;
  }
  const auto growth = study.model->grow(medians);
  if (study.model->traits().has_size && growth->life() > 0) json["initial_size"] = growth->size(0);
  json["median_life"] = growth->life();
  outcome.summary += fmt::format("At the inputs' medians the life is {}.\n",
                                 report::with_unit(rounded(growth->life()), study.units.time));
}

void add_methods(const study::Study& study, Outcome& outcome) {
  std::vector<report::Row> rows = {
      {"method", report::with_unit("a50", study.units.size), report::with_unit("a90", study.units.size), "cost"}};
  const auto size_text = [](double size) { return std::isinf(size) ? "never" : rounded(size); };
  for (const inspection::Method& method : study.methods) {
    const inspection::Pod pod = method.pod_for(study.inputs.medians());
    const double a50 = pod.size_found_with(0.5), a90 = pod.size_found_with(0.9);
    outcome.results["methods"][method.name] = {{"a50", a50}, {"a90", a90}, {"cost", method.cost}};
    rows.push_back({method.name, size_text(a50), size_text(a90), rounded(method.cost)});
  }
  if (rows.size() > 1) outcome.summary += "\n" + report::aligned(rows);
}

void add_plan(const study::Study& study, Outcome& outcome) {
  if (!study.service) return;
  outcome.results["service_life"] = study.service->life;
  outcome.summary +=
      fmt::format("\nService life: {}\n", report::with_unit(rounded(study.service->life), study.units.time));
  if (study.methods.empty()) return;
  for (const maintenance::Repair& repair : study.repairs) outcome.summary += report::repair_in_words(repair) + "\n";
  planning::PlanOptions plan = study.plan;
  plan.now = time_now(study, study::read_problem(study).evidence);
  if (plan.now >= study.service->life) {
    outcome.summary += "\nThe part was observed at or after the end of service, so none is left to plan.\n";
    return;
  }
  const planning::Grid grid(plan, study.service->life - plan.now, plan.methods.size());
  if (plan.least_count > grid.capacity()) {
    study.root["plan"]["inspections"].fail(
        fmt::format("asks for {}, but step, min_gap and windows leave room for {}", plan.least_count, grid.capacity()));
  }
  const std::string& objective = planning::objective_names[static_cast<std::size_t>(plan.objective)];
  outcome.results["plan"] = {{"methods", plan.methods},
                             {"repair", plan.repair},
                             {"objective", objective},
                             {"grid_times", grid.times().size()}};
  outcome.summary += fmt::format("\nPlan: {}{} inspections among {} times, by {}, with the repair {}; objective: {}\n",
                                 plan.least_count < plan.most_count ? "up to " : "", plan.most_count,
                                 grid.times().size(), list_words(plan.methods), plan.repair, objective);
}

}  // namespace

Outcome check(const study::Study& study) {
  if (study.root.entries().empty()) study.root.fail("is empty; 'rbmo init' writes one to start from");
  Outcome outcome{.summary = fmt::format("{} is a valid study{}\n\n", study.root.source_name(),
                                         study.title.empty() ? "" : ": " + study.title)};
  add_inputs(study, outcome);
  add_model(study, outcome);
  add_methods(study, outcome);
  add_plan(study, outcome);
  if (const std::string lines = describe_evidence(study); !lines.empty()) outcome.summary += "\n" + lines;
  if (const Json tables = report::tables_json(study.root.tables()); !tables.empty()) {
    outcome.summary += "\n" + report::aligned(report::table_rows(tables));
  }
  return outcome;
}

}  // namespace rbmo::jobs
