#include "rbmo/report/sample_results.hpp"

#include <fmt/format.h>

#include "rbmo/report/format.hpp"

namespace rbmo::report {
namespace {

Json population_json(const samples::SampledPopulation& population) {
  const kriging::RamResult& surrogate = population.surrogate;
  const kriging::Validation& check = surrogate.validation;
  return {{"samples", population.set.samples.size()},
          {"pof", population.pof},
          {"surrogate",
           {{"training_points", surrogate.points.size()},
            {"converged", surrogate.converged},
            {"pof_history", surrogate.pof_history},
            {"validation",
             {{"rms_error", check.rms_error},
              {"sign_agreement", check.sign_agreement},
              {"true", check.truth},
              {"predicted", check.predicted}}}}}};
}

Row population_row(const std::string& name, const samples::SampledPopulation& population) {
  const kriging::Validation& check = population.surrogate.validation;
  return {name, std::to_string(population.set.samples.size()), with_interval(population.pof),
          std::to_string(population.surrogate.points.size()),
          check.truth.empty() ? ""
                              : fmt::format("{:.2g} in ln life; sign right on {:.0f}% of {}", check.rms_error,
                                            100 * check.sign_agreement, check.truth.size())};
}

}  // namespace

Json store_json(const samples::SampleStore& store, const std::vector<std::string>& repairs, bool reused) {
  Json json = {{"reused", reused}, {"original", population_json(store.original.samples)}, {"repairs", Json::object()}};
  for (const std::string& name : repairs) json["repairs"][name] = population_json(store.repairs.at(name).samples);
  return json;
}

std::string store_summary(const samples::SampleStore& store, const std::vector<std::string>& repairs) {
  std::vector<Row> rows = {
      {"population", "samples", "risk without inspection", "kriging points", "its error on independent points"},
      population_row("original", store.original.samples)};
  for (const std::string& name : repairs)
    rows.push_back(population_row("repair " + name, store.repairs.at(name).samples));
  return aligned(rows);
}

}  // namespace rbmo::report
