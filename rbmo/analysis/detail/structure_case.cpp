#include "rbmo/analysis/detail/structure_case.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "libcore/text.hpp"
#include "rbmo/analysis/detail/plan_options.hpp"
#include "rbmo/analysis/detail/plan_start.hpp"
#include "rbmo/risk/plan_populations.hpp"

namespace rbmo::analysis {
namespace {

/// A warning names no more locations than this, and no more models than this give theirs.
constexpr std::size_t most_named_locations = 5;

/// The default of `plan.max_inspections` where the count is free, as for the objective "cost".
constexpr std::size_t most_campaigns_within_budget = 50;

bool is_of_parameters(const inference::Observation& seen, const Joint& inputs) {
  const auto is_parameter = [&](std::size_t position) {
    return position < inputs.inputs().size() && inputs.inputs()[position].is_parameter;
  };
  return seen.of.kind == inference::Quantity::Kind::formula &&
         std::ranges::all_of(seen.of.formula.uses(), is_parameter);
}

}  // namespace

void set_campaign_search(Study& study, std::optional<std::size_t> campaigns,
                         std::optional<planning::SearchKind> search) {
  const std::set<std::string>& keys = study.source.keys;
  if (study.structure.value().budget && !study.source.name.empty() && !keys.contains("plan.inspections") &&
      !keys.contains("plan.max_inspections")) {
    study.plan.least_count = 0;
    study.plan.most_count = most_campaigns_within_budget;
  }
  set_search(study, campaigns, search, {});
}

StructureCase::StructureCase(AnalysisRun& run, StructureRequest request) : run_(run), request_(std::move(request)) {
  const Study& study = run.study;
  if (request_.safe_stays_safe)
    throw OptionError("safe_stays_safe", "cannot go with [structure]: it would understate the risk");
  check_structure(study);
  run.use(study.evidence);
  const Structure& structure = study.structure.value();
  problem_ = {.whole = {.inputs = study.inputs,
                        .service = study.require_service(),
                        .time_sd = study.plan.time_sd,
                        .now = time_now(study)},
              .definitions = study.definitions,
              .redundancy = {structure.parts() - structure.needed.value_or(structure.parts()), structure.is_fleet},
              .campaign_cost = structure.campaign_cost};
  if (problem_.whole.horizon() <= 0) {
    study.reject("service.life",
                 fmt::format("is {}, but the structure was observed at time {}, so no service is left to plan",
                             problem_.whole.service.life, problem_.whole.now));
  }
  add_locations();
  add_common_evidence();
  if (structure.budget && !problem_.has_costs()) study.reject("structure.budget", "is given, but nothing has a cost");
  if (request_.searches && study.plan.objective == planning::ObjectiveKind::cost && !problem_.has_costs())
    study.reject("plan.objective",
                 "is 'cost', but nothing has one: give service.failure_cost, or a method's or a repair's cost");
}

void StructureCase::add_locations() {
  const Study& study = run_.study;
  const std::vector<Location>& locations = study.structure.value().locations;
  // Locations without a study of their own take this one, without its long list of them.
  Study bare = study;
  bare.structure.reset();
  bare.evidence = {};
  bare.source.text.clear();
  const auto shared = std::make_shared<const Study>(std::move(bare));
  std::map<std::pair<const Study*, double>, std::size_t> kinds;
  std::set<std::string> methods, names;
  for (Location location : locations) {
    if (!location.study) location.study = shared;
    const auto [kind, is_new] = kinds.try_emplace({location.study.get(), location.age}, parts_.size());
    if (is_new) parts_.push_back(location_study(study, location, request_, run_.context));
    const Study& part = parts_[kind->second];
    problem_.locations.emplace_back(structure_location(study, location, part, request_)).kind = kind->second;
    run_.context.gathers_calls |= part.model->traits().takes_arrays;
    for (const inspection::Method& method : part.methods) methods.insert(method.name);
    names.insert(location.name);
  }
  check_names("methods", request_.methods, {methods.begin(), methods.end()});
  if (request_.searches && methods.empty())
    study.reject("methods", "is missing: a plan needs a method, such as [methods.eddy] with a pod");
  double failed = 0;
  for (const auto& [name, records] : study.evidence.get().locations) {
    if (!names.contains(name))
      throw InputError(fmt::format("the evidence is of '{}', which is no location of the structure", name));
    for (const inference::PartHistory& record : records) {
      if (record.has_failed() && !problem_.redundancy.is_fleet &&
          (failed += record.parts) > static_cast<double>(problem_.redundancy.spares))
        throw InputError(fmt::format("{}: with this failure the structure has more than its {} spares, and has failed",
                                     record.label, problem_.redundancy.spares));
    }
  }
  const bool restarts = std::ranges::any_of(parts_, [](const Study& part) { return part.plan.restart; });
  if (restarts && problem_.whole.now > 0) {
    run_.context.warn(
        "under plan.restart a repaired part is inspected at the plan's times as its own ages, so first at an age above "
        "plan.now: the inspections before now are not part of the plan");
  }
}

/// Evidence without a location is of the parameters: findings at other parts like the study's own, or a measurement of
/// them.
void StructureCase::add_common_evidence() {
  const Study& study = run_.study;
  const inference::Evidence& evidence = study.evidence.get();
  if (!evidence.constraints.empty())
    study.reject("constraints", "cannot go with [structure]: give what was measured as [[observations]]");
  for (const inference::Observation& seen : evidence.observations) {
    if (!is_of_parameters(seen, study.inputs))
      throw InputError(
          seen.label +
          ": an observation in a structure needs its 'location', unless it is of a formula of the parameters alone");
    problem_.measurements.push_back(seen);
  }
  for (const std::string& warning : evidence.warnings) run_.context.warn(warning);
  if (!evidence.has_fleet() || !request_.learns) return;
  run_.context.warn(
      "findings without a 'location' are taken to be of other parts, like the study's own, and teach only the "
      "parameters");
  Study fleet = study;
  fleet.structure.reset();
  fleet.evidence.value.observations.clear();
  fleet.evidence.value.locations.clear();
  fleet.plan.now = 0;
  fleet.source.keys.insert("plan.now");  // The structure's own ages are known.
  PlanStart start = plan_start(fleet, run_.context);
  problem_.whole.evidence = std::move(start.evidence);
  problem_.whole.evidence_error = start.evidence_error;
  problem_.whole.check_evidence = std::move(start.check_evidence);
}

Assumptions StructureCase::assumptions() const {
  const inference::Evidence& evidence = run_.study.evidence.get();
  return {.now = problem().whole.now, .uses_evidence = !evidence.empty() || !evidence.locations.empty()};
}

/// Throws `KeyError`, whose key is "time" or "method".
maintenance::Inspection StructureCase::inspection_of(std::size_t location, double time,
                                                     const std::string& method) const {
  const samples::PlanningProblem& whole = problem().whole;
  if (!(time >= whole.now && time <= whole.service.life)) {
    throw KeyError("time", fmt::format("{}, but an inspection must lie between {} and the end of service, {}", time,
                                       whole.now, whole.service.life));
  }
  const Study& part = part_study(location);
  const Location& given = run_.study.structure.value().locations[location];
  if (method.empty() && part.plan.methods.size() != 1) {
    throw KeyError("method", fmt::format("is missing: location '{}' {}", given.name,
                                         part.methods.empty() ? "has no [methods]"
                                                              : "leaves a choice of " + list_words(part.plan.methods)));
  }
  const auto found =
      std::ranges::find(part.methods, method.empty() ? part.plan.methods[0] : method, &inspection::Method::name);
  if (found == part.methods.end())
    throw KeyError("method", fmt::format("has '{}', which location '{}' does not know: {}", method, given.name,
                                         suggest(method, part.method_names())));
  check_location_method(given, part, *found);
  return {maintenance::round_time(time - whole.now), static_cast<std::size_t>(found - part.methods.begin())};
}

structure::StructurePlan StructureCase::given_plan(const std::vector<double>& at,
                                                   const std::optional<PlanTable>& table) const {
  const std::vector<structure::Location>& locations = problem().locations;
  const std::vector<std::string>& methods = request_.methods;
  if (table && !at.empty()) throw OptionError("plan", "cannot go with times for all locations: give one or the other");
  if (methods.size() > 1 && methods.size() != at.size())
    throw OptionError("methods", fmt::format("has {} names for {} times: give one for all, or one for each",
                                             methods.size(), at.size()));
  structure::StructurePlan plan(locations.size());
  const auto add = [&](std::size_t location, double time, const std::string& method) {
    const maintenance::Inspection inspection = inspection_of(location, time, method);
    if (std::ranges::count(plan[location], inspection.time, &maintenance::Inspection::time) > 0)
      throw KeyError("time", fmt::format("{} twice for location '{}', but a campaign inspects a location once", time,
                                         locations[location].name));
    plan[location].insert(std::ranges::lower_bound(plan[location], inspection), inspection);
  };
  try {
    for (std::size_t i = 0; i < at.size(); ++i) {
      for (std::size_t l = 0; l < locations.size(); ++l)
        add(l, at[i], methods.empty() ? "" : methods[methods.size() == 1 ? 0 : i]);
    }
  } catch (const KeyError& error) {
    throw error.key() == "time" ? OptionError("at", "has " + error.problem()) : OptionError("methods", error.problem());
  }

  std::map<std::string, std::size_t> positions, unnamed;
  for (std::size_t l = 0; table && l < locations.size(); ++l)
    positions[locations[l].name] = unnamed[locations[l].name] = l;
  if (table && table->table) run_.add_tables({*table->table});
  for (const PlannedInspection& row : table ? std::span(table->rows) : std::span<const PlannedInspection>()) {
    const std::string origin = row.origin.empty() ? "plan" : row.origin;
    const auto location = positions.find(row.location);
    if (location == positions.end()) {
      std::vector<std::string> names;
      for (const structure::Location& known : locations) names.push_back(known.name);
      throw InputError(fmt::format("{}: '{}' is not a location of the structure: {}", origin, row.location,
                                   suggest(row.location, names)));
    }
    unnamed.erase(row.location);
    try {
      if (row.time) add(location->second, *row.time, row.method.empty() && !methods.empty() ? methods[0] : row.method);
    } catch (const KeyError& error) {
      throw InputError(
          fmt::format("{}: the {} {}", origin, error.key() == "time" ? "row has the time" : "method", error.problem()));
    }
  }
  if (!unnamed.empty()) {
    std::vector<std::string> names;
    for (auto entry = unnamed.begin(); entry != unnamed.end() && names.size() < most_named_locations; ++entry)
      names.push_back(entry->first);
    if (unnamed.size() > names.size()) names.push_back(fmt::format("{} more", unnamed.size() - names.size()));
    run_.context.warn(fmt::format(
        "the plan has no row for {}, so it never inspects there; a row without a time says that this is meant",
        list_words(names, "and")));
  }
  if (const std::size_t campaigns = structure::campaign_times(plan).size(); campaigns > planning::most_inspections)
    throw OptionError(table ? "plan" : "at", fmt::format("has {} times, past the limit of {} campaigns", campaigns,
                                                         planning::most_inspections));
  return plan;
}

const ProvidedDesigns& StructureCase::provide(const Samples& given, const SampleStorage& storage) {
  run_.context.progress("sorting the locations into classes", 0);
  sampled_.emplace(std::move(problem_));
  return provided_ = provide_designs(run_.study, *sampled_, given, storage, run_.context);
}

structure::VerifiedPlan StructureCase::assess(const structure::StructurePlan& plan) {
  return structure::assess(sampled(), plan, run_.study.accuracy, RandomStream(run_.study.seed).child("stage 2"),
                           run_.context);
}

structure::PlannedStructure StructureCase::optimize(bool compares) {
  const Study& study = run_.study;
  structure::CampaignOptions options{study.plan, study.structure.value().campaign_capacity,
                                     study.structure.value().budget};
  options.plan.now = problem().whole.now;
  // A campaign may be at any time at which some location is open.
  options.plan.windows.clear();
  const auto is_always_open = [](const Study& part) { return part.plan.windows.empty(); };
  if (std::ranges::none_of(parts_, is_always_open)) {
    std::set<std::pair<double, double>> windows;
    for (const Study& part : parts_) windows.insert(part.plan.windows.begin(), part.plan.windows.end());
    options.plan.windows.assign(windows.begin(), windows.end());
  }
  return structure::optimize(sampled(), options, study.accuracy, compares, RandomStream(study.seed).child("stage 2"),
                             run_.context);
}

std::size_t StructureCase::finish() const {
  std::size_t runs = provided_.model_runs + (run_.study.model ? run_.study.model->runs() : 0), warned = 0;
  std::vector<bool> is_counted(parts_.size());
  for (const structure::Location& location : problem().locations) {
    if (is_counted[location.kind]) continue;
    is_counted[location.kind] = true;
    runs += location.part.model->runs();
    const std::vector<std::string> warnings = location.part.model->warnings();
    if (warnings.empty() || ++warned > most_named_locations) continue;
    for (const std::string& warning : warnings)
      run_.context.warn(fmt::format("at location '{}', {}", location.name, warning));
  }
  if (warned > most_named_locations)
    run_.context.warn(fmt::format("the models of {} more locations gave such warnings", warned - most_named_locations));
  return runs;
}

}  // namespace rbmo::analysis
