#include "rbmo/analysis/detail/structure_locations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "libcore/text.hpp"
#include "rbmo/analysis/detail/analysis_run.hpp"
#include "rbmo/analysis/detail/plan_options.hpp"
#include "rbmo/analysis/detail/responses.hpp"
#include "rbmo/analysis/fingerprint.hpp"

namespace rbmo::analysis {
namespace {

void check_location_values(const Location& location) {
  if (location.count < 1 || location.count > Structure::most_count)
    reject_location(
        location, fmt::format("has a count of {}, but it must be from 1 to {}", location.count, Structure::most_count));
  if (!(location.age >= 0 && std::isfinite(location.age)))
    reject_location(location, fmt::format("has an age of {}, but it must be 0 or more", location.age));
  if (!location.expected_flaws) return;
  if (location.count != 1)
    reject_location(location, "has both a count and expected_flaws, but a zone is one: give each a row");
  if (!(*location.expected_flaws >= 0 && *location.expected_flaws <= Structure::most_flaws))
    reject_location(location, fmt::format("expects {} flaws, but that must be from 0 to {}", *location.expected_flaws,
                                          Structure::most_flaws));
}

void check_redundancy(const Study& study) {
  const Structure& structure = study.structure.value();
  if (!structure.needed) return;
  const std::size_t parts = structure.parts(), needed = *structure.needed;
  if (structure.is_fleet) study.reject("structure.needed", "is a count, which cannot go with a fleet");
  if (needed < 1 || needed > parts)
    study.reject("structure.needed",
                 fmt::format("is {}, but it must be from 1 to the structure's count of parts, {}", needed, parts));
  if (needed == parts) return;
  if (parts - needed > Structure::most_spares || parts > Structure::most_parts_with_spares) {
    study.reject("structure.needed",
                 fmt::format("leaves {} spares among {} parts, past the limit of {} spares among {}", parts - needed,
                             parts, Structure::most_spares, Structure::most_parts_with_spares));
  }
  for (const Location& location : structure.locations) {
    if (location.expected_flaws)
      reject_location(
          location,
          "has expected_flaws, which cannot go with the spares that structure.needed leaves: give it a count of parts");
  }
}

/// Code may have built the location's study, with other parameters.
bool has_same_parameters(const Joint& a, const Joint& b) {
  const auto described = [](const Joint& inputs) {
    std::vector<std::pair<std::string, std::array<double, 2>>> parameters;
    const std::vector<double> medians = inputs.medians();
    for (const Input& input : inputs.inputs()) {
      if (!input.is_parameter) break;
      const Distribution distribution = input.distribution.at(medians);
      parameters.push_back({input.name, {distribution.from_normal(0), distribution.from_normal(2)}});
    }
    return parameters;
  };
  const auto correlations = [](const Joint& inputs) {
    std::set<std::tuple<std::size_t, std::size_t, double>> pairs;
    for (const auto& [first, second, rho] : inputs.correlations()) {
      if (inputs.inputs()[first].is_parameter) pairs.emplace(std::min(first, second), std::max(first, second), rho);
    }
    return pairs;
  };
  return described(a) == described(b) && correlations(a) == correlations(b);
}

void check_records(const Study& whole, const Location& location, const std::vector<inference::PartHistory>& records) {
  using Outcome = inference::Event::Outcome;
  double parts = 0;
  for (const inference::PartHistory& record : records) {
    if ((parts += record.parts) > static_cast<double>(location.count)) {
      throw InputError(
          fmt::format("{}: the records of '{}' are of more parts than its count of {}. If some were inspected more "
                      "than once, name them in a column "
                      "'part', or use 'clear_at'.",
                      record.label, location.name, location.count));
    }
    for (const inference::Event& event : record.events) {
      if (event.size && !(event.sizing.sd > 0))
        throw InputError(record.label + ": a size at a location needs a sizing error above 0");
      const bool is_clear =
          !event.size && !event.repair && (event.outcome == Outcome::clear || event.outcome == Outcome::whole);
      if (location.expected_flaws && !is_clear) {
        throw InputError(
            fmt::format("{}: '{}' is a zone, which can have only clear results on record. Give a flaw that was found a "
                        "location of its own.",
                        record.label, location.name));
      }
    }
    if (location.expected_flaws && !record.measurements.empty())
      throw InputError(
          fmt::format("{}: '{}' is a zone, whose flaws have no one value to measure", record.label, location.name));
    const Structure& structure = whole.structure.value();
    if (record.has_failed() && !structure.is_fleet &&
        structure.needed.value_or(structure.parts()) == structure.parts()) {
      throw InputError(fmt::format(
          "{}: '{}' has failed, and with it the structure, which has no spare. If it was replaced, give the repair.",
          record.label, location.name));
    }
  }
}

}  // namespace

void reject_location(const Location& location, const std::string& problem) {
  throw InputError(
      fmt::format("{}location '{}' {}", location.origin.empty() ? "" : location.origin + ": ", location.name, problem));
}

void check_structure(const Study& study) {
  const Structure& structure = study.structure.value();
  if (structure.locations.empty() || structure.locations.size() > Structure::most_locations) {
    study.reject("structure.locations", fmt::format("has {} entries, but it must have from 1 to {}",
                                                    structure.locations.size(), Structure::most_locations));
  }
  std::set<std::string> names;
  for (const Location& location : structure.locations) {
    if (!names.insert(location.name).second) reject_location(location, "is given twice");
    check_location_values(location);
  }
  check_redundancy(study);
  if (!(structure.campaign_cost >= 0 && std::isfinite(structure.campaign_cost)))
    study.reject("structure.campaign_cost", "must be 0 or more");
  if (structure.budget && !(*structure.budget > 0)) study.reject("structure.budget", "must be above 0");

  const auto refuse = [&](bool is_used, const std::string& key, const std::string& remedy) {
    if (is_used) study.reject(key, "cannot go with [structure]: " + remedy);
  };
  refuse(study.accuracy.max_model_runs.has_value(), "accuracy.max_model_runs",
         "a structure takes a million runs or so. Fit a formula to the model's runs, or plan each location by 'rbmo "
         "batch'.");
  refuse(study.plan.slip > 0, "plan.slip", "give plan.time_sd, which moves each campaign as a whole");
  refuse(study.plan.safe_stays_safe, "plan.safe_stays_safe", "it would understate the risk");
  refuse(study.plan.damage_tolerance.has_value(), "plan.damage_tolerance",
         "work the rule out for each location, and give its times as a plan");
}

Study location_study(const Study& whole, const Location& location, const StructureRequest& request,
                     const Context& context) {
  Study part = whole.part_at(location);
  part.structure.reset();
  part.evidence = {};
  const maintenance::Service& service = whole.require_service();
  const maintenance::Service own = part.service.value_or(service);
  part.service = service;
  part.service->life += location.age;
  part.service->peak_load = own.peak_load;
  if (whole.structure.value().is_fleet) part.service->failure_cost = own.failure_cost;
  part.seed = whole.seed;
  part.plan.step = part.plan.now = part.plan.time_sd = 0;
  part = working_copy(part, context);
  part.require_sizes();
  if (!has_same_parameters(part.inputs, whole.inputs))
    reject_location(
        location,
        "has other parameters, or other correlations of them, than the structure; they are common to all locations");
  try {
    set_repair(part, request.repair, false);
  } catch (const OptionError& error) {
    throw OptionError(error.option(), fmt::format("{}, at location '{}'", error.problem(), location.name));
  }
  for (std::size_t position = 0; position < part.plan.responses.size(); ++position) {
    if (part.plan.responses[position].from.size() == 1) continue;
    part.reject(fmt::format("plan.responses.{}.from", position),
                "is a list, but the search of a structure does not choose thresholds: give one size, and sweep it with "
                "'rbmo tradeoff'");
  }
  if (part.plan.restart && whole.plan.time_sd > 0)
    whole.reject("plan.time_sd", "cannot go with plan.restart in a structure, whose campaigns are delayed as a whole");
  return part;
}

void check_location_method(const Location& location, const Study& part, const inspection::Method& method) {
  check_method(part, method);
  if (!location.expected_flaws || (method.false_call == 0 && method.performed == 1)) return;
  reject_location(
      location,
      fmt::format("is a zone, which cannot be inspected by '{}': its {} would hold for the zone, and not for each flaw",
                  method.name, method.false_call > 0 ? "false_call" : "'performed'"));
}

structure::Location structure_location(const Study& whole, const Location& location, const Study& part,
                                       const StructureRequest& request) {
  const Structure& structure = whole.structure.value();
  structure::Location result{
      .name = location.name,
      .part = {part.model, part.inputs, part.service.value(), part.methods},
      .definitions = part.definitions,
      .count = location.count,
      .expected_flaws = location.expected_flaws,
      .age = location.age,
      .windows = part.plan.windows,
      .model_key = fmt::format("{} {} {}", part.source.model_form, typeid(*whole.part_at(location).model).name(),
                               list_words(part.inputs.names())),
      .fingerprints = {sample_fingerprint(part)}};
  set_responses(part, result.part);
  for (const maintenance::Repair& repair : result.part.repairs)
    result.fingerprints.push_back(result.fingerprints[0] + repair_fingerprint(part, repair.name));
  if (location.expected_flaws && part.plan.restart)
    reject_location(location, "is a zone, whose flaws cannot each restart its schedule: turn plan.restart off");
  if (structure.needed.value_or(structure.parts()) < structure.parts() && result.part.repairs.empty())
    reject_location(
        location,
        "needs a repair among plan.responses, since with spares a part that has failed gets the last of them");

  const std::vector<std::string>& wanted =
      request.searches && !request.methods.empty() ? request.methods : part.plan.methods;
  for (std::size_t m = 0; m < part.methods.size(); ++m) {
    if (std::ranges::count(wanted, part.methods[m].name) == 0) continue;
    result.planned_methods.push_back(m);
    if (request.searches) check_location_method(location, part, part.methods[m]);
  }
  if (request.searches && location.count > structure.campaign_capacity.value_or(location.count)) {
    reject_location(location, fmt::format("has {} parts on one schedule, more than the structure.campaign_capacity of "
                                          "{}: split it into several locations",
                                          location.count, structure.campaign_capacity.value_or(0)));
  }
  const auto& records = whole.evidence.get().locations;
  if (const auto own = records.find(location.name); own != records.end())
    check_records(whole, location, result.records = own->second);
  return result;
}

}  // namespace rbmo::analysis
