#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "rbmo/samples/population.hpp"
#include "rbmo/structure/structure_problem.hpp"

namespace rbmo::structure {

/// A sample of the part that is at a location now. Its ages count from when it was new.
struct PartInService {
  samples::Part part;
  double renewed_at = 0;       // Counted from now, so not above 0.
  double record_weight = 1;    // The likelihood of the record, but for this part's own survival. It is at most 1.
  double hazard_survived = 0;  // The cumulative hazard until it was last known to be whole.
  /// Whether a repair made it just now. It is then as new as a part at the start of service: if it fails at once, that
  /// is a failure of the plan, and not one before now.
  bool is_just_repaired = false;

  /// Of all that is known of the part.
  [[nodiscard]] double likelihood() const;
  /// The cumulative hazard until now. It is 0 for a part that has only just entered service.
  [[nodiscard]] double hazard_now() const { return renewed_at < 0 ? part.survival.hazard(-renewed_at) : 0; }
};

/// Turns standard normals into the parts of one group, and weighs each by the group's record. It refers to the problem.
class PartSource {
 public:
  PartSource(const StructureProblem& problem, const PartGroup& group);

  [[nodiscard]] const Location& location() const { return *location_; }
  /// The standard normals that a part takes beside the parameters': the first part's, then those of each recorded
  /// repair.
  [[nodiscard]] std::size_t dimension() const { return dimension_; }
  [[nodiscard]] PartInService draw(std::span<const double> parameters, std::span<const double> own) const;

  /// Whether anything is known of the part, so that its likelihood is not 1.
  [[nodiscard]] bool is_conditioned() const { return record_ != nullptr || whole_at_.has_value(); }
  /// Whether nothing worse than a clear result is on record, so that its likelihood is mostly near 1.
  [[nodiscard]] bool has_clear_record() const;
  /// Whether its record ends in a failure that was not repaired.
  [[nodiscard]] bool has_failed() const { return record_ != nullptr && record_->has_failed(); }

  /// How many standard normals one of the responses' repairs draws.
  [[nodiscard]] std::size_t redrawn_dimension(std::size_t repair) const { return linked_.redrawn_dimension(repair); }
  /// The part that it makes of `before`.
  [[nodiscard]] samples::Part after_repair(const samples::Part& before, std::size_t repair,
                                           std::span<const double> normals) const {
    return linked_.after_repair(before, repair, normals);
  }
  /// Whether some repair keeps more than the parameters.
  [[nodiscard]] bool keeps_variables() const;

 private:
  const Location* location_;
  const inference::PartHistory* record_;
  double now_;
  bool has_spares_;  // A part may then have failed unseen, even one that was repaired without an inspection.
  std::optional<double> whole_at_;  // The latest time at which it is known to be whole, whatever its record.
  samples::Population original_, linked_;
  std::shared_ptr<const samples::PlanningProblem> with_recorded_repairs_;
  std::optional<samples::Population> recorded_;
  std::size_t own_dimension_, dimension_;
};

}  // namespace rbmo::structure
