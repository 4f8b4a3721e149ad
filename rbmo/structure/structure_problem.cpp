#include "rbmo/structure/structure_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "libcore/error.hpp"

namespace rbmo::structure {

bool StructureProblem::has_costs() const {
  return campaign_cost > 0 || whole.service.failure_cost ||
         std::ranges::any_of(locations, [](const Location& location) { return location.part.has_costs(); });
}

bool StructureProblem::is_conditioned() const {
  return whole.is_conditioned() || !measurements.empty() ||
         std::ranges::any_of(locations, [](const Location& one) { return one.age > 0 || !one.records.empty(); });
}

std::vector<double> campaign_times(const StructurePlan& plan) {
  std::set<double> times;
  for (const maintenance::Schedule& schedule : plan) {
    for (const maintenance::Inspection& inspection : schedule) times.insert(inspection.time);
  }
  return {times.begin(), times.end()};
}

std::vector<PartGroup> part_groups(const StructureProblem& problem) {
  std::vector<PartGroup> groups;
  for (std::size_t l = 0; l < problem.locations.size(); ++l) {
    std::size_t left = problem.locations[l].count;
    for (const inference::PartHistory& record : problem.locations[l].records) {
      groups.push_back({l, static_cast<std::size_t>(record.parts), &record});
      left -= groups.back().count;
    }
    if (left > 0) groups.push_back({l, left});
  }
  return groups;
}

double log_likelihood(const inference::Observation& measurement, double value) {
  if (std::isnan(value)) {
    throw ModelError(fmt::format("{}: '{}' is not a number (NaN)", measurement.label, measurement.of.name));
  }
  return -std::pow((value - measurement.value.value()) / measurement.sd, 2) / 2;
}

Parameters parameters_at(const StructureProblem& problem, std::span<const double> u) {
  const std::size_t count = problem.parameter_dimension();
  Parameters parameters{{u.data(), u.data() + count}};
  if (!problem.whole.evidence && problem.measurements.empty()) return parameters;
  parameters.normals.resize(problem.whole.inputs.dimension());
  if (problem.whole.evidence) parameters.log_weight = std::log(problem.whole.evidence(parameters.normals));
  if (!problem.measurements.empty()) {
    const std::vector<double> values = problem.definitions.extend(problem.whole.inputs.values(parameters.normals));
    for (const inference::Observation& measurement : problem.measurements)
      parameters.log_weight += log_likelihood(measurement, measurement.of.formula(values));
  }
  parameters.normals.resize(count);
  return parameters;
}

}  // namespace rbmo::structure
