#include "rbmo/jobs/stock.hpp"

#include <fmt/format.h>

#include "libcore/text.hpp"
#include "rbmo/study/read_external.hpp"

namespace rbmo::jobs {
namespace {

using Kind = samples::Population::Kind;

constexpr std::size_t linked_samples = 12288;
constexpr std::size_t searched_predecessors =
    3;  // Repairs this many inspections apart share a draw, in the search alone.

std::string repair_fingerprint(const study::Study& study, const std::string& name) {
  return digest(study.root["repairs"][name]["variables"].fingerprint());
}

samples::SampleStore load_or_explain(const std::filesystem::path& file) {
  try {
    return samples::load(file);
  } catch (const FileError& error) {
    throw FileError(fmt::format("{}. It is left as it is: give --fresh to replace it, or another folder with --out.",
                                error.what()));
  }
}

}  // namespace

std::string sample_fingerprint(const study::Study& study) {
  const study::Node& root = study.root;
  std::string text = fmt::format("{} {}\n", study.seed, list_words(study.inputs.names()));  // Their order counts too.
  for (const char* table : {"variables", "parameters", "correlations", "model", "model_error"})
    text += root[table].fingerprint() + "\n";
  for (const char* key : {"life", "flight", "peak_load"}) text += root["service"][key].fingerprint() + "\n";
  if (root["model"]["kind"].text() == "external") text += study::command_files_fingerprint(root["model"]);
  if (root["model"]["kind"].text() == "crack") text += study.units.size;  // It converts sizes to the law's length.
  return digest(text);
}

Stock::Stock(const study::Study& study, Use use, Context& context) : context_(&context) {
  if (use != Use::none) file_ = study.out / "samples.h5";
  std::error_code unreachable;  // Writing will say why.
  if (use == Use::reuse && std::filesystem::exists(file_, unreachable)) store_ = load_or_explain(file_);
  if (const std::string fingerprint = sample_fingerprint(study); store_.fingerprint != fingerprint)
    store_ = {.fingerprint = fingerprint};
}

std::optional<std::string> Stock::repair_name(const samples::PlanningProblem& problem) {
  if (!problem.repair.replaces_variables && !problem.is_conditioned()) return {};
  return problem.repair.name;
}

void Stock::provide(const study::Study& study, const samples::PlanningProblem& problem, bool with_repairs) {
  const RandomStream random = RandomStream(study.seed).child("stage 1");
  bool grown = false;
  const auto fill = [&](samples::StoredPopulation& population, Kind kind, const Joint& joint, RandomStream stream) {
    grown = samples::sample_population(problem, kind, study.accuracy, stream, *context_, population.samples) || grown;
    for (samples::Sample& sample : population.samples.set.samples) {
      if (sample.part.scores.empty()) sample.part.scores = joint.scores(sample.u);
    }
  };
  fill(store_.original, Kind::original, problem.inputs, random.child("original"));
  if (const auto name = repair_name(problem); name && with_repairs && problem.repair.inputs) {
    const std::string fingerprint = repair_fingerprint(study, *name);
    samples::StoredPopulation& population = store_.repairs[*name];
    if (population.fingerprint != fingerprint) population = {.fingerprint = fingerprint};
    fill(population, Kind::repaired, *problem.repair.inputs, random.child("repair").child(*name));
  }
  if (!grown) return;

  reused_ = false;
  store_.seed = study.seed;
  store_.study = study.root.source_text();
  store_.overrides = study.root.overrides();
  store_.units = {{"time", study.units.time},
                  {"size", study.units.size},
                  {"stress", study.units.stress},
                  {"cost", study.units.cost}};
  store_.variable_names = study.inputs.names();
  if (file_.empty()) return;
  context_->progress("writing the samples", 1);
  samples::save(store_, file_);
}

risk::ByPopulation<samples::SampleSet> Stock::sets(const samples::PlanningProblem& problem, bool with_repairs) const {
  risk::ByPopulation<samples::SampleSet> sets{store_.original.samples.set};
  if (!with_repairs || !problem.repair.inputs) return sets;
  const auto name = repair_name(problem);
  const samples::SampleSet& repaired = name ? store_.repairs.at(*name).samples.set : sets.original;
  if (!problem.is_linked()) {
    sets.repairs = repaired;
    return sets;
  }
  // What a repair keeps may change without making the store stale, so linked samples are drawn when they are needed.
  const samples::Population linked(problem, Kind::linked);
  sets.repairs = linked.draw_set(linked.adopt(repaired.design), std::max(linked_samples, repaired.samples.size()),
                                 searched_predecessors, RandomStream(store_.seed).child("linked"));
  return sets;
}

std::vector<std::string> Stock::current_repairs(const study::Study& study) const {
  std::vector<std::string> names;
  for (const auto& [name, population] : store_.repairs) {
    if (population.fingerprint == repair_fingerprint(study, name)) names.push_back(name);
  }
  return names;
}

Stock Stock::detached() const {
  Stock copy = *this;
  copy.file_.clear();
  return copy;
}

}  // namespace rbmo::jobs
