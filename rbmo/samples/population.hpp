#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "rbmo/samples/problem.hpp"
#include "rbmo/samples/survival.hpp"
#include "sampling/proposal.hpp"

namespace rbmo::samples {

/// One part, with its ages counted from when it enters the plan.
struct Part {
  std::vector<double> scores, inputs;
  std::shared_ptr<const damage::Growth> growth;  // Null after the ideal repair, which leaves no crack.
  Survival survival;
};

struct Sample {
  /// The population's standard normals. With `time_sd`, those of the inspections' delays may follow them.
  sampling::Point u;
  double weight = 0;  // In its set.
  double factor = 1;  // The part of the weight that the evidence and survival until now give.
  Part part;
  /// For a linked repair: the original part, then earlier repairs, all with this part's kept inputs.
  std::vector<Part> predecessors;
  std::uint64_t seed = 0;  // Of a linked repair's history, where that is drawn.
};

/// Weighted samples of a population. Sample i is in batch i modulo `sampling::batch_count`.
struct SampleSet {
  sampling::Proposal design;
  std::vector<Sample> samples;
};

/// Turns standard normal points into samples. It refers to its problem, which must outlive it.
class Population {
 public:
  enum class Kind {
    original,  // The part in service.
    repaired,  // A repaired part, with every input drawn anew.
    linked,    // A repaired part with its predecessors: u is the original's, then what the repair redraws.
  };

  /// `repair` is a position in the problem's repairs. The original part ignores it.
  Population(const PlanningProblem& problem, Kind kind, std::size_t repair = 0);
  /// The population that stands for one of the problem's repairs in a search.
  static Population of_repair(const PlanningProblem& problem, std::size_t repair);

  /// The same with samples that take little memory, as stage 1 and the search keep them. Their growth is a `History`,
  /// with its depth if `with_depth`, and their survival has the coarser `Resolution::stored`.
  [[nodiscard]] Population compact(bool with_depth) const;

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] std::size_t repair() const { return repair_; }
  /// The distributions of its parts' inputs; null for the ideal repair.
  [[nodiscard]] const Joint* inputs() const;
  [[nodiscard]] std::size_t dimension() const;

  /// A linked sample gets this many earlier repairs, drawn with `random`, of each of the problem's repairs in turn.
  /// With one for each inspection but the last, no chain of repairs meets the same draw twice, and there is no bias.
  [[nodiscard]] Sample draw(sampling::Point u, std::size_t earlier_repairs, RandomStream random) const;
  /// `count` weighted samples of the design, in parallel.
  [[nodiscard]] SampleSet draw_set(const sampling::Proposal& design, std::size_t count, std::size_t earlier_repairs,
                                   RandomStream random) const;
  /// ln(typical life / horizon), kept within ±12: negative for a part that fails.
  [[nodiscard]] double log_margin(sampling::Point u) const;

  /// A design for repaired parts with every input drawn anew, moved to the space of this linked population.
  [[nodiscard]] sampling::Proposal adopt(const sampling::Proposal& repaired) const;

  // These two are for a linked population, and take any of the problem's repairs.

  /// How many standard normals the repair draws.
  [[nodiscard]] std::size_t redrawn_dimension(std::size_t repair) const;
  /// The part that the repair makes of `before`.
  [[nodiscard]] Part after_repair(const Part& before, std::size_t repair, std::span<const double> normals) const;

 private:
  /// Runs the model on a part that has its scores and inputs.
  [[nodiscard]] Part grown(Part part) const;
  [[nodiscard]] Sample full_sample(sampling::Point u, std::size_t earlier_repairs, RandomStream random) const;
  [[nodiscard]] Part new_part(const Joint& joint, std::span<const double> u) const;
  [[nodiscard]] Part part_in_service(sampling::Point u, double& factor) const;

  const PlanningProblem* problem_;
  Kind kind_;
  std::size_t repair_;
  Resolution resolution_ = Resolution::verified;
  bool keeps_depth_ = false;
  std::vector<std::optional<Redraw>> redraws_;  // For each repair but the ideal one, if this population is linked.
};

}  // namespace rbmo::samples
