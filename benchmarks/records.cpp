// The time that a fleet's posterior takes from logs of several sizes, beside that from 1,000 findings.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <filesystem>
#include <string>

#include "libcore/files.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/analysis/detail/updating_problem.hpp"
#include "rbmo/inference/posterior.hpp"
#include "rbmo/io/load_study.hpp"

namespace {

using namespace rbmo;

const std::vector<std::string> maintenance_keys = {
    "methods.eddy={ pod = { curve = 'lognormal', a50 = 0.6, a90 = 1.5 }, sizing = { log_sd = 0.2 } }",
    "repairs.grind={ variables.a0 = { distribution = 'lognormal', median = 0.1, log_sd = 0.5 }, "
    "keep = ['lnC', 'lnA', 'invB', 'es', 'ey'] }"};

/// Teardowns, each at its own age from 2 to 8 years, with exact sizes.
std::string findings_of(const Study& truth, std::size_t parts, RandomStream random) {
  std::string table = "time,method,result,size\n";
  for (std::size_t i = 0; i < parts; ++i) {
    const double time = 2 + 6 * random.uniform();
    const auto growth = truth.model->grow(truth.inputs.values(random.normals(truth.inputs.dimension())));
    table += time < growth->life() ? fmt::format("{},teardown,found,{}\n", time, growth->size(time))
                                   : fmt::format("{},teardown,broken,\n", time);
  }
  return table;
}

/// Each part is inspected five times, at its own ages. A find is measured, and is left unless it reaches
/// `repaired_from`.
std::string log_of(const Study& truth, std::size_t parts, double repaired_from, RandomStream random) {
  const inspection::Method& method = *std::ranges::find(truth.methods, "eddy", &inspection::Method::name);
  const maintenance::Repair& grind = truth.repairs.back();
  const Redraw redraw(*grind.inputs, grind.kept);
  std::string table = "part,time,method,result,size,repair\n";
  for (std::size_t part = 0; part < parts; ++part) {
    std::vector<double> scores = truth.inputs.scores(random.normals(truth.inputs.dimension()));
    auto growth = truth.model->grow(truth.inputs.values_of_scores(scores));
    double renewed_at = 0;
    for (int visit = 0; visit < 5; ++visit) {
      const double time = 1.5 * (visit + 1) + random.uniform() - 0.5, age = time - renewed_at;
      table += fmt::format("P{},{:.3f},eddy,", part, time);
      if (age >= growth->life()) {
        table += "broken,,\n";
        break;
      }
      if (random.uniform() >= method.pod_for({}).found(growth->size(age))) {
        table += "clear,,\n";
        continue;
      }
      const double size = method.sizing.measured(growth->size(age), random.normal());
      table += fmt::format("found,{:.3g},{}\n", size, size >= repaired_from ? "grind" : "");
      if (size < repaired_from) continue;
      scores = redraw.scores(scores, random.normals(redraw.dimension()));
      growth = truth.model->grow(grind.inputs->values_of_scores(scores));
      renewed_at = time;
    }
  }
  return table;
}

/// Prints and returns the mean CPU seconds, over some seeds, to read the table and find the posterior.
template <class Table>
double measure(const std::string& name, std::size_t parts, const Table& table_of, double findings, double before) {
  constexpr std::size_t seeds = 3;
  const std::filesystem::path file = std::filesystem::temp_directory_path() / "rbmo_bench_records.csv";
  std::vector<std::string> keys = maintenance_keys;
  keys.push_back(fmt::format("findings=[{{ file = '{}' }}]", file.string()));
  double seconds = 0, error = 0;
  std::size_t runs = 0;
  for (std::size_t seed = 1; seed <= seeds; ++seed) {
    write_atomically(file, table_of(RandomStream(seed).child("fleet")));
    const std::clock_t start = std::clock();
    const auto problem = analysis::updating_problem(load_study("data/fleet_flaw_mean.toml", {.overrides = keys}));
    Context context;
    const auto posterior =
        inference::compute_posterior(problem, {inference::Method::mcmc}, RandomStream(seed), context);
    seconds += static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / seeds;
    error += posterior.location_error / seeds;
    runs += problem.model_runs() / seeds;
  }
  std::filesystem::remove(file);
  const auto ratio = [&](double other) { return other > 0 ? fmt::format("{:.1f}", seconds / other) : ""; };
  fmt::print("{:<24} {:>6} {:>11} {:>7.2f} {:>15.3f} {:>12} {:>13}\n", name, parts, runs, seconds, error,
             ratio(findings), ratio(before));
  return seconds;
}

void compare() {
  std::vector<std::string> keys = maintenance_keys;
  keys.emplace_back("variables.a0.mean=0.11");
  const Study truth = load_study("data/fleet_flaw_mean.toml", {.overrides = keys});
  const double findings = measure(
      "findings", 1000, [&](RandomStream random) { return findings_of(truth, 1000, random); }, 0, 0);
  for (const auto& [name, repaired_from] :
       {std::pair("log, finds left", infinity), std::pair("log, ground from 1 mm", 1.0)}) {
    double before = 0;
    for (const std::size_t parts : {100U, 1000U, 10'000U}) {
      const auto table_of = [&, from = repaired_from](RandomStream random) {
        return log_of(truth, parts, from, random);
      };
      before = measure(name, parts, table_of, findings, before);
    }
  }
}

}  // namespace

int main() {
  fmt::print("table                     parts  model runs   CPU s  location error  to findings  to row above\n");
  with_threads(1, compare);
}
