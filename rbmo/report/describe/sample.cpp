#include "rbmo/analysis/sample.hpp"

#include <fmt/format.h>

#include "rbmo/report/describe/common.hpp"

namespace rbmo {
namespace report {
namespace {

Table populations_table(const StoreSummary& store) {
  Table table{{{.label = "population"},
               {.label = "samples"},
               {.label = "risk without inspection"},
               {.label = "kriging points"},
               {.label = "its error on independent points"}}};
  const auto add = [&](const std::string& name, const PopulationSummary& population) {
    const PopulationSummary::Surrogate::Validation& validation = population.surrogate.validation;
    table.rows.push_back({name, population.samples, probability(population.pof), population.surrogate.training_points});
    if (validation.truth.empty()) return;
    table.rows.back().emplace_back(fmt::format("{:.2g} in ln life; sign right on {:.0f}% of {}", validation.rms_error,
                                               100 * validation.sign_agreement, validation.truth.size()));
  };
  add("original", store.original);
  for (const auto& [name, population] : store.repairs) add("repair " + name, population);
  return table;
}

}  // namespace
}  // namespace report

Report describe(const SampleResult& result, const ReportOptions& options) {
  using namespace report;
  Description description = start("sample", result, options);
  description.fields["pof_without_inspection"] = result.pof_without_inspection;
  description.fields["model_runs"] = result.model_runs;
  std::string runs = fmt::format("{} model runs.", result.model_runs);
  if (result.store) {
    description.fields["store"] = store_field(*result.store);
    if (const StoreSummary& store = *result.store; store.classes > 0) {
      description.say(
          fmt::format("Classes of nearly alike parts: {}. Designs that they share: {}.\nRisk without inspection: {}",
                      store.classes, store.designs, cell_text(probability(result.pof_without_inspection))));
    } else {
      description.add(populations_table(store));
    }
    if (!options.folder.empty()) runs += " The samples are in " + (options.folder / "samples.h5").string();
  } else {
    description.say("Risk without inspection: " + cell_text(probability(result.pof_without_inspection)));
    runs += " A surrogate's samples are not stored.";
  }
  description.skip_line();
  description.say(runs, Style::note);
  add_surrogate(description, result.surrogate);
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
