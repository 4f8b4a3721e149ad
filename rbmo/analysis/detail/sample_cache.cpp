#include "rbmo/analysis/detail/sample_cache.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/analysis/fingerprint.hpp"
#include "rbmo/samples/pooling.hpp"
#include "sampling/asis.hpp"

namespace rbmo::analysis {
namespace {

using PopulationKind = samples::Population::Kind;

// The search's samples of a repair that keeps inputs. They only rank the plans: the verification draws its own.
constexpr std::size_t least_linked_samples = 8192;
// In the search, repairs this many inspections apart share a draw. More would cost model runs for a rare chain.
constexpr std::size_t searched_predecessors = 3;

// A changed model changes nearly every history, so a few show it. Stored sizes are right to 0.1%.
constexpr std::size_t compared_histories = 4;
constexpr double history_tolerance = 0.005;

/// Whether the study's model still gives the stored histories. No fingerprint covers a model that is the caller's code.
bool gives_stored_histories(const Study& study, const samples::SampleStore& store) {
  if (study.model->traits().runs_program) return true;  // Its runs are costly, and its files are in the fingerprint.
  const auto model = damage::with_own_counts(study.model);
  const auto is_near = [](double a, double b) { return a == b || std::abs(a / b - 1) <= history_tolerance; };
  const std::vector<samples::Sample>& all = store.original.samples.set.samples;
  const std::size_t count = std::min(compared_histories, all.size());
  for (std::size_t k = 0; k < count; ++k) {
    const samples::Part& part = all[k * all.size() / count + k % (all.size() / count)].part;
    const auto growth = model->grow(part.inputs);
    const double life = std::max(part.growth->life(), 0.0), age = std::min(life, study.service->life) / 2;
    if (!is_near(std::max(growth->life(), 0.0), life)) return false;
    if (life > 0 && !is_near(growth->size(age), part.growth->size(age))) return false;
  }
  return true;
}

/// Unlike a plain copy, it is made in parallel.
samples::SampleSet copy_of(const samples::SampleSet& set) { return samples::thinned(set, set.samples.size()); }

PopulationSummary population_summary(const samples::SampledPopulation& population) {
  const kriging::RamResult& surrogate = population.surrogate;
  const kriging::Validation& check = surrogate.validation;
  return {population.set.samples.size(),
          population.pof,
          {surrogate.points.size(),
           surrogate.converged,
           surrogate.pof_history,
           {check.rms_error, check.sign_agreement, check.truth, check.predicted}}};
}

}  // namespace

SampleCache::SampleCache(const Study& study, Context& context)
    : store_(std::make_shared<samples::SampleStore>()), context_(&context) {
  store_->fingerprint = sample_fingerprint(study);
}

SampleCache::SampleCache(const Study& study, const Samples& given, SampleStorage storage, Context& context)
    : SampleCache(study, context) {
  storage_ = std::move(storage);
  is_reusable_ = true;
  const Samples earlier = given.empty() && storage_.load ? storage_.load() : given;
  if (earlier.empty()) return;
  // Code may have changed the model of any study since `given` was drawn. Stored ones rest on the study's own keys.
  const bool compares = !given.empty() || study.model_kind.empty();
  if (earlier.store()->fingerprint == store_->fingerprint &&
      (!compares || gives_stored_histories(study, *earlier.store()))) {
    store_ = std::const_pointer_cast<samples::SampleStore>(earlier.store());
  } else if (!given.empty()) {
    throw OptionError("samples",
                      "were drawn for another study: its seed, inputs, model, service life, flight or peak load "
                      "differ. Draw new ones for this study.");
  }
}

std::optional<std::string> SampleCache::repair_name(const samples::PlanningProblem& problem,
                                                    const maintenance::Repair& repair) {
  if (!repair.inputs || (!repair.replaces_variables && !problem.is_conditioned())) return {};
  return repair.name;
}

bool SampleCache::suffices(const Study& study, const samples::PlanningProblem& problem, bool with_repairs,
                           const std::string& demand) const {
  const auto has_repaired_parts = [&](const maintenance::Repair& repair) {
    const std::optional<std::string> name = repair_name(problem, repair);
    if (!name) return true;
    const auto found = store_->repairs.find(*name);
    return found != store_->repairs.end() && found->second.suffices_for == demand &&
           found->second.fingerprint == repair_fingerprint(study, *name);
  };
  return store_->original.suffices_for == demand &&
         (!with_repairs || std::ranges::all_of(problem.repairs, has_repaired_parts));
}

void SampleCache::provide(const Study& study, const samples::PlanningProblem& problem, bool with_repairs) {
  // A problem without methods is sampled for whatever the study may plan later.
  const bool with_depth =
      inspection::any_sees(problem.methods.empty() ? study.methods : problem.methods, damage::Dimension::depth);
  const std::string demand = fmt::format("{} {} {}", study.accuracy.error, study.accuracy.confidence, with_depth);
  if (is_reusable_ && suffices(study, problem, with_repairs, demand)) return;

  if (store_.use_count() > 1) store_ = std::make_shared<samples::SampleStore>(*store_);
  samples::SampleStore& store = *store_;
  const RandomStream random = RandomStream(study.seed).child("stage 1");
  struct Job {
    samples::StoredPopulation& population;
    samples::Population source;
    RandomStream random;
    bool has_grown = false;
  };
  std::vector<Job> jobs = {{store.original, {problem, PopulationKind::original}, random.child("original")}};
  for (std::size_t k = 0; with_repairs && k < problem.repairs.size(); ++k) {
    const std::optional<std::string> name = repair_name(problem, problem.repairs[k]);
    if (!name) continue;
    const std::string fingerprint = repair_fingerprint(study, *name);
    samples::StoredPopulation& population = store.repairs[*name];
    if (population.fingerprint != fingerprint) population = {.fingerprint = fingerprint};
    jobs.push_back({population, {problem, PopulationKind::repaired, k}, random.child("repair").child(*name)});
  }
  parallel_for(jobs.size(), [&](std::size_t j) {
    Job& job = jobs[j];
    job.has_grown = samples::sample_population(problem, job.source, study.accuracy, job.random, *context_,
                                               job.population.samples, with_depth);
    job.population.suffices_for = demand;
    for (samples::Sample& sample : job.population.samples.set.samples) {
      if (sample.part.scores.empty()) sample.part.scores = job.source.inputs()->scores(sample.u);
    }
  });
  if (std::ranges::none_of(jobs, &Job::has_grown)) {
    if (storage_.keep) storage_.keep(Samples(store_));
    return;
  }

  is_reused_ = false;
  store.seed = study.seed;
  store.study = study.source.text;
  store.overrides = study.source.options.overrides;
  store.units = {{"time", study.units.time},
                 {"size", study.units.size},
                 {"stress", study.units.stress},
                 {"cost", study.units.cost}};
  store.variable_names = study.inputs.names();
  if (!storage_.save) return;
  context_->progress("writing the samples", 1);
  storage_.save(Samples(store_));
}

SampleCache::SharedSets SampleCache::shared_sets(const samples::PlanningProblem& problem, bool with_repairs,
                                                 bool draws_linked) const {
  const auto drawn = [](samples::SampleSet set) { return std::make_shared<samples::SampleSet>(std::move(set)); };
  SharedSets sets{{store_, &store_->original.samples.set}};
  for (std::size_t k = 0; with_repairs && k < problem.repair_populations(); ++k) {
    const samples::Population population = samples::Population::of_repair(problem, k);
    const RandomStream linked = RandomStream(store_->seed).child("linked"),
                       random = k == 0 ? linked : linked.child("other").child(k);
    const auto name = repair_name(problem, problem.repairs[k]);
    samples::SampleSet& repaired = name ? store_->repairs.at(*name).samples.set : *sets.original;
    if (problem.is_linked()) {
      // What a repair keeps may change without making the store stale, so linked samples are drawn when needed.
      const std::size_t count = draws_linked ? std::max(least_linked_samples, repaired.samples.size()) : 0;
      sets.repairs.push_back(drawn(population.compact(inspection::any_sees(problem.methods, damage::Dimension::depth))
                                       .draw_set(population.adopt(repaired.design), count,
                                                 searched_predecessors * problem.repair_populations(), random)));
    } else if (population.inputs() == nullptr) {
      sets.repairs.push_back(
          drawn(population.draw_set(sampling::Proposal::normal(0), sampling::batch_count, 0, random)));
    } else {
      sets.repairs.emplace_back(store_, &repaired);
    }
  }
  return sets;
}

risk::ByPopulation<samples::SampleSet> SampleCache::sets(const samples::PlanningProblem& problem, bool with_repairs,
                                                         bool draws_linked) const {
  const SharedSets shared = shared_sets(problem, with_repairs, draws_linked);
  risk::ByPopulation<samples::SampleSet> sets{{}, std::vector<samples::SampleSet>(shared.repairs.size())};
  for (std::size_t p = 0; p < sets.size(); ++p)
    sets[p] = shared[p].use_count() == 1 ? std::move(*shared[p]) : copy_of(*shared[p]);
  return sets;
}

SampleCache SampleCache::without_storage() const {
  SampleCache copy = *this;
  copy.storage_ = {};
  return copy;
}

StoreSummary SampleCache::summary(const Study& study) const {
  StoreSummary summary{is_reused_, population_summary(store_->original.samples)};
  for (const auto& [name, population] : store_->repairs) {
    if (population.fingerprint == repair_fingerprint(study, name)) {
      summary.repairs.push_back({name, population_summary(population.samples)});
    }
  }
  return summary;
}

}  // namespace rbmo::analysis
