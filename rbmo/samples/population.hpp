#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "rbmo/samples/problem.hpp"
#include "rbmo/samples/survival.hpp"
#include "sampling/proposal.hpp"

namespace rbmo::samples {

/// One part, with its ages counted from when it enters the plan.
struct Part {
  std::vector<double> scores, inputs;
  std::shared_ptr<const damage::Growth> growth;
  Survival survival;
};

struct Sample {
  sampling::Point u;
  double weight = 0;  // In its set.
  double factor = 1;  // The part of the weight that the evidence and survival until now give.
  Part part;
  /// For a linked repair: the original part, then earlier repairs, all with this part's kept inputs.
  std::vector<Part> predecessors;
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

  Population(const PlanningProblem& problem, Kind kind);
  /// The kind that follows the problem's repaired parts; none for the ideal repair.
  static std::optional<Population> of_repairs(const PlanningProblem& problem);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] std::size_t dimension() const;

  /// A linked sample gets this many earlier repairs, drawn with `random`. With one for each inspection but the last,
  /// no chain of repairs meets the same draw twice, and the figures have no bias.
  [[nodiscard]] Sample draw(sampling::Point u, std::size_t earlier_repairs, RandomStream random) const;
  /// `count` weighted samples of the design, in parallel.
  [[nodiscard]] SampleSet draw_set(const sampling::Proposal& design, std::size_t count, std::size_t earlier_repairs,
                                   RandomStream random) const;
  /// ln(typical life / horizon), kept within ±12: negative for a part that fails.
  [[nodiscard]] double log_margin(sampling::Point u) const;

  /// A design for repaired parts with every input drawn anew, moved to the space of this linked population.
  [[nodiscard]] sampling::Proposal adopt(const sampling::Proposal& repaired) const;

 private:
  [[nodiscard]] Part new_part(const Joint& joint, std::vector<double> scores) const;
  [[nodiscard]] Part part_in_service(sampling::Point u, double& factor) const;

  const PlanningProblem* problem_;
  Kind kind_;
  std::optional<Redraw> redraw_;
};

}  // namespace rbmo::samples
