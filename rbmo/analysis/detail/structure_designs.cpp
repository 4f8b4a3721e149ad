#include "rbmo/analysis/detail/structure_designs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <chrono>
#include <mutex>

#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "rbmo/analysis/detail/plan_options.hpp"
#include "rbmo/analysis/detail/structure_locations.hpp"
#include "rbmo/analysis/sample.hpp"
#include "rbmo/samples/sample_store.hpp"

// A task is "location fingerprint repair", with no repair for the new part. Its reply is an error, or else the count of
// model runs and the design, as numbers between blanks that read back to the last bit.

namespace rbmo {
namespace analysis {
namespace {

constexpr std::string_view failed_task = "error: ";
/// The store is written whole, so it is written no more often than this while stage 1 runs.
constexpr std::chrono::milliseconds least_time_between_saves{500};

std::string design_text(std::size_t runs, const sampling::Proposal& design) {
  std::vector<double> numbers{static_cast<double>(runs), static_cast<double>(design.dimension())};
  const auto add = [&](const std::vector<double>& list) {
    numbers.push_back(static_cast<double>(list.size()));
    numbers.insert(numbers.end(), list.begin(), list.end());
  };
  for (const auto& [share, shape] : design.components()) {
    const auto* strata = std::get_if<sampling::Strata>(&shape);
    numbers.insert(numbers.end(), {share, strata != nullptr ? 0 : std::get<sampling::Gaussian>(shape).scale});
    if (strata == nullptr) continue;
    for (const std::vector<double>* list : {&strata->direction, &strata->edges, &strata->shares}) add(*list);
  }
  return fmt::format("{}", fmt::join(numbers, " "));
}

/// Adds the model runs to `runs`.
sampling::Proposal read_design_text(const std::string& text, std::size_t& runs) {
  if (text.starts_with(failed_task)) throw ModelError(text.substr(failed_task.size()));
  const std::vector<std::string> words = split(text, ' ');
  std::size_t next = 0;
  const auto number = [&] {
    const std::string& word = words.at(next++);
    return word.ends_with("inf") ? (word[0] == '-' ? -infinity : infinity) : parse_number(word).value();
  };
  const auto list = [&] {
    std::vector<double> values(static_cast<std::size_t>(number()));
    std::ranges::generate(values, number);
    return values;
  };
  runs += static_cast<std::size_t>(number());
  const auto dimension = static_cast<std::size_t>(number());
  std::vector<sampling::Component> components;
  while (next < words.size()) {
    const double share = number(), scale = number();
    if (scale > 0) components.push_back({share, sampling::Gaussian{sampling::Point(dimension), scale}});
    if (scale == 0) components.push_back({share, sampling::Strata{list(), list(), list()}});
  }
  return {dimension, std::move(components)};
}

std::shared_ptr<samples::SampleStore> structure_store(const Study& study, const Samples& given,
                                                      const SampleStorage& storage) {
  if (!given.empty() && given.store()->designs.empty())
    throw OptionError("samples",
                      "were drawn for a single part, and this study is of a structure. Draw new ones for it.");
  const Samples earlier = given.empty() && storage.load ? storage.load() : given;
  const Units& units = study.units;
  const auto store = std::make_shared<samples::SampleStore>(samples::SampleStore{
      .fingerprint = "structure",
      .seed = study.seed,
      .study = study.source.text,
      .overrides = study.source.options.overrides,
      .units = {{"time", units.time}, {"size", units.size}, {"stress", units.stress}, {"cost", units.cost}},
      .variable_names = study.inputs.names()});
  if (!earlier.empty()) store->designs = earlier.store()->designs;
  return store;
}

}  // namespace

ProvidedDesigns provide_designs(const Study& study, structure::SampledStructure& structure, const Samples& given,
                                const SampleStorage& storage, Context& context) {
  const std::shared_ptr<samples::SampleStore> store = structure_store(study, given, storage);
  const structure::DesignTasks needed = structure::design_tasks(structure.problem, structure.classes);
  std::vector<std::string> tasks, fingerprints;
  for (const auto& [location, repair, fingerprint] : needed.tasks) {
    if (store->designs.contains(fingerprint)) continue;
    fingerprints.push_back(fingerprint);
    tasks.push_back(fmt::format("{} {} {}", location, fingerprint,
                                repair ? structure.problem.locations[location].part.repairs[*repair].name : ""));
  }
  ProvidedDesigns provided{.summary = {.reused = tasks.empty(),
                                       .classes = structure.classes.members.size(),
                                       .designs = needed.tasks.size()}};

  std::mutex guard;
  std::size_t done = 0, saved = 0;
  std::vector<std::string> failures(tasks.size());
  auto last_saved = std::chrono::steady_clock::time_point();
  const auto save = [&] {
    if (storage.save && std::exchange(saved, done) < done)
      storage.save(Samples(std::make_shared<samples::SampleStore>(*store)));
    last_saved = std::chrono::steady_clock::now();
  };
  const auto on_reply = [&](std::size_t task, const std::string& reply) {
    const std::lock_guard lock(guard);
    try {
      sampling::Proposal design = read_design_text(reply, provided.model_runs);
      store->designs[fingerprints[task]] = std::move(design);
    } catch (const ModelError& error) {
      // The other tasks go on, and the first in order is reported, whichever came first.
      failures[task] = error.what();
      return;
    }
    context.progress("sampling each kind of part", static_cast<double>(++done) / static_cast<double>(tasks.size()));
    if (std::chrono::steady_clock::now() - last_saved >= least_time_between_saves) save();
  };
  try {
    if (storage.distribute) {
      storage.distribute(tasks, on_reply);
    } else {
      parallel_for(tasks.size(), [&](std::size_t task) { on_reply(task, run_stage_one_task(study, tasks[task])); });
    }
  } catch (const Interrupted&) {
    save();
    throw;
  }
  save();
  for (const std::string& failure : failures) {
    if (!failure.empty()) throw ModelError(failure);
  }
  structure.designs = structure::class_designs(structure.problem, structure.classes, needed, store->designs);
  provided.samples = Samples(store);
  return provided;
}

}  // namespace analysis

std::string run_stage_one_task(const Study& study, const std::string& task) {
  const std::size_t first = task.find(' '), second = task.find(' ', first + 1);
  const Location& location = study.structure.value().locations.at(std::stoul(task.substr(0, first)));
  const std::string repair = task.substr(second + 1);
  try {
    const Study part = analysis::location_study(study, location, {}, Context());
    samples::PlanningProblem problem{
        .model = part.model, .inputs = part.inputs, .service = part.service.value(), .repairs = {}};
    if (!repair.empty()) problem.repairs = {analysis::named(part.repairs, repair)};
    const sampling::Proposal design = structure::make_design(problem, task.substr(first + 1, second - first - 1));
    return analysis::design_text(part.model->runs(), design);
  } catch (const Interrupted&) {
    throw;
  } catch (const Error& error) {
    return fmt::format("{}at location '{}': {}", analysis::failed_task, location.name, error.what());
  }
}

}  // namespace rbmo
