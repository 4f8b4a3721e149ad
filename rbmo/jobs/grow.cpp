#include "rbmo/jobs/grow.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/report/format.hpp"

namespace rbmo::jobs {
namespace {

constexpr int even_steps = 100;

/// Adds ages up to `to`, more closely where the size changes fast, so that straight lines draw the history.
void add_ages(const damage::Growth& growth, double to, int halvings, std::vector<double>& ages) {
  if (halvings > 0 && growth.size(to) > 1.05 * growth.size(ages.back())) {
    add_ages(growth, (ages.back() + to) / 2, halvings - 1, ages);
    add_ages(growth, to, halvings - 1, ages);
  } else {
    ages.push_back(to);
  }
}

/// A size is defined only before failure.
double even_age(int step, double end) { return std::min(end * step / even_steps, std::nextafter(end, 0.0)); }

void add_history(const study::Study& study, const damage::Growth& growth, Outcome& outcome) {
  const bool has_strength = study.model->traits().has_strength;
  const double end = std::isfinite(growth.life()) ? growth.life() : study.service ? study.service->life : 0;
  std::vector<double> ages = {0};
  for (int step = 1; step <= even_steps && end > 0; ++step) add_ages(growth, even_age(step, end), 5, ages);

  const auto row = [&](double age, const auto& format) {
    report::Row cells = {format(age), format(growth.size(age))};
    if (has_strength) cells.push_back(format(growth.strength(age)));
    return cells;
  };
  report::Row header = {report::labelled("time", study.units.time), report::labelled("size", study.units.size)};
  if (has_strength) header.push_back(report::labelled("strength", study.units.stress));

  Json& history = outcome.results["history"];
  std::string& csv = outcome.files["history.csv"] = report::csv_line(header);
  for (const double age : ages) {
    history["time"].push_back(age);
    history["size"].push_back(growth.size(age));
    if (has_strength) history["strength"].push_back(growth.strength(age));
    csv += report::csv_line(row(age, report::cell));
  }
  std::vector<report::Row> rows = {header};
  for (int step = 0; step <= (end > 0 ? even_steps : 0); step += 10)
    rows.push_back(row(even_age(step, end), report::rounded));
  outcome.summary += "\n" + report::aligned(rows);
}

}  // namespace

Outcome grow(const study::Study& study) {
  const damage::DamageModel& model = study.need_damage_model();
  const std::vector<double> medians = study.inputs.medians();
  const auto growth = model.grow(medians);
  const double life = std::max(growth->life(), 0.0);

  Outcome outcome;
  outcome.results = {{"life", life},  // JSON has no infinity, and writes null.
                     {"fails", std::isfinite(life)},
                     {"ending", growth->ending()},
                     {"inputs", Json::object()},
                     {"history", {{"time", Json::array()}, {"size", Json::array()}}},
                     {"model_runs", model.runs()}};
  for (std::size_t i = 0; i < medians.size(); ++i) outcome.results["inputs"][study.inputs.names()[i]] = medians[i];
  outcome.summary = fmt::format(
      "Life{}: {}; {}.\n", study.inputs.dimension() > 0 ? " at the variables' medians" : "",
      std::isfinite(life) ? report::with_unit(report::rounded(life), study.units.time) : "unlimited", growth->ending());
  if (model.traits().has_size && life > 0) add_history(study, *growth, outcome);
  return outcome;
}

}  // namespace rbmo::jobs
