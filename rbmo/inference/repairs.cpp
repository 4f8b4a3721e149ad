#include "rbmo/inference/repairs.hpp"

#include <fmt/format.h>

#include <utility>

#include "libcore/error.hpp"

namespace rbmo::inference {

Joint inputs_after_repair(const Joint& before, const maintenance::Repair& repair) {
  std::vector<Input> inputs = repair.inputs->inputs();
  for (const std::size_t kept : repair.kept) inputs[kept] = before.inputs()[kept];
  for (const std::size_t kept : repair.kept_constants) {
    if (!before.inputs()[kept].distribution.is_constant()) {
      throw InputError(
          fmt::format("repairs.{}.keep has '{}', which is a constant of a new part, but which an earlier repair on "
                      "record has drawn at "
                      "random. Give it a distribution in [variables], however narrow.",
                      repair.name, before.names()[kept]));
    }
    inputs[kept] = before.inputs()[kept];
  }
  try {
    return Joint(std::move(inputs), repair.inputs->correlations());
  } catch (const KeyError& error) {
    throw InputError(
        fmt::format("the correlations cannot hold after the repair '{}' of a part that was repaired before: {}",
                    repair.name, error.what()));
  }
}

UpdatingProblem with_repairs(UpdatingProblem problem) {
  for (const Observation* seen : problem.evidence.repairs()) {
    const maintenance::Repair& repair = *seen->repair;
    if (!repair.inputs) {
      if (seen->of.at < problem.evidence.last_seen()) {
        throw InputError(seen->label + " has the ideal repair, after which there is nothing to observe");
      }
      problem.ends_ideal = true;
      break;
    }
    // What is kept has one distribution before and after, so the earlier part can be drawn given the later one.
    EarlierPart earlier{problem.inputs, Redraw(problem.inputs, repair.kept), problem.renewed_at(), seen->of.at};
    problem.inputs = inputs_after_repair(problem.inputs, repair);
    problem.earlier_parts.insert(problem.earlier_parts.begin(), std::move(earlier));
  }
  return problem;
}

UpdatingProblem of_new_part(UpdatingProblem problem) {
  if (problem.evidence.repaired_at()) problem.evidence.observations.clear();
  problem.ends_ideal = false;
  if (problem.earlier_parts.empty()) return problem;
  Joint inputs = std::move(problem.earlier_parts.back().inputs);
  if (!problem.prior_shift.empty()) problem.prior_shift = inputs.normals_of_scores(problem.scores({}));
  problem.inputs = std::move(inputs);
  problem.earlier_parts.clear();
  return problem;
}

}  // namespace rbmo::inference
