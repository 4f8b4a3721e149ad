#include "rbmo/structure/location_designs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "libcore/parallel.hpp"
#include "libcore/run_budget.hpp"
#include "libcore/text.hpp"
#include "rbmo/samples/stage_one.hpp"
#include "sampling/mixture_strata.hpp"

namespace rbmo::structure {
namespace {

/// In standard deviations, between design points. Strata cover much more along their direction.
constexpr double shared_design_reach = 1.5;
/// Stage 1 only has to share out its design among the strata.
constexpr double design_error = 0.2;

samples::Population population_of(const StructureProblem& problem, const DesignTask& task) {
  return {problem.locations[task.location].part,
          task.repair ? samples::Population::Kind::repaired : samples::Population::Kind::original,
          task.repair.value_or(0)};
}

std::size_t first_location(const LocationClasses& classes, std::size_t of_class) {
  return classes.groups[classes.members[of_class].front()].location;
}

}  // namespace

DesignTasks design_tasks(const StructureProblem& problem, const LocationClasses& classes) {
  DesignTasks result;
  std::vector<DesignTask> wanted;
  for (std::size_t c = 0; c < classes.members.size(); ++c) {
    const std::size_t l = first_location(classes, c);
    const Location& location = problem.locations[l];
    auto& own = result.of_class.emplace_back();
    own.original = wanted.size();
    wanted.push_back({l, {}, location.fingerprints.at(0)});
    for (std::size_t k = 0; k < location.part.repairs.size(); ++k) {
      const maintenance::Repair& repair = location.part.repairs[k];
      own.repairs.push_back(!repair.inputs ? std::nullopt : repair.replaces_variables ? wanted.size() : own.original);
      if (repair.inputs && repair.replaces_variables) wanted.push_back({l, k, location.fingerprints.at(1 + k)});
    }
  }
  std::vector<std::string> keys(wanted.size());
  std::vector<sampling::Point> points(wanted.size());
  parallel_for(wanted.size(), [&](std::size_t i) {
    const samples::Population population = population_of(problem, wanted[i]);
    keys[i] =
        fmt::format("{} {}", problem.locations[wanted[i].location].model_key, population.inputs()->random_inputs());
    points[i] = rough_design_point(population);
    // No key shows a change in a model that is the caller's code, but the design point does.
    wanted[i].fingerprint = digest(fmt::format("{} {:.3f}", wanted[i].fingerprint, fmt::join(points[i], " ")));
  });
  const std::vector<std::size_t> numbers = leader_clusters(keys, points, shared_design_reach, unlimited);
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (numbers[i] == result.tasks.size()) result.tasks.push_back(wanted[i]);
  }
  for (auto& own : result.of_class) {
    for (std::size_t p = 0; p < own.size(); ++p) {
      if (own[p]) own[p] = numbers[*own[p]];
    }
  }
  return result;
}

sampling::Proposal make_design(const samples::PlanningProblem& part, const std::string& fingerprint) {
  using Kind = samples::Population::Kind;
  samples::SampledPopulation sampled;
  Context quiet;
  samples::sample_population(part, {part, part.repairs.empty() ? Kind::original : Kind::repaired}, {design_error},
                             RandomStream(checksum(fingerprint)), quiet, sampled);
  return std::move(sampled.set.design);
}

ClassDesigns class_designs(const StructureProblem& problem, const LocationClasses& classes, const DesignTasks& tasks,
                           const std::map<std::string, sampling::Proposal>& designs) {
  ClassDesigns all;
  for (std::size_t c = 0; c < classes.members.size(); ++c) {
    const samples::PlanningProblem& part = problem.locations[first_location(classes, c)].part;
    auto& own = all.emplace_back();
    own.repairs.resize(part.repairs.size(), sampling::Proposal::normal(0));
    for (std::size_t p = 0; p < own.size(); ++p) {
      const std::optional<std::size_t> task = tasks.of_class[c][p];
      if (!task) continue;
      // The part that the design was made for may have its rare kinds of flaw in other shares, or none.
      own[p] =
          sampling::with_strata(designs.at(tasks.tasks[*task].fingerprint),
                                sampling::mixture_strata(p == 0 ? part.inputs : part.repairs[p - 1].inputs.value()));
    }
  }
  return all;
}

}  // namespace rbmo::structure
