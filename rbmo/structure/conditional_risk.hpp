#pragma once

#include <span>
#include <vector>

#include "rbmo/structure/later_events.hpp"
#include "rbmo/structure/location_classes.hpp"

namespace rbmo::structure {

/// Where each of a structure's figures stands in a flat list, which can be weighted and summed.
struct FigureLayout {
  enum : Index {
    weight,
    standing,              // The probability that the structure stands now.
    standing_uninspected,  // The same but for rounding, by the samples that give the risk without inspection.
    pof,
    pof_uninspected,
    part_failures,  // The expected count of parts that fail, were the structure to go on.
    inspections,
    repairs,
    inspection_cost,
    campaign_cost,
    repair_cost,
    failure_cost,
    pof_bias,     // What the correction for few samples has taken away from `pof`,
    weight_bias,  // and from `weight`.
    scalars
  };
  // Where each list starts. Failures at an instant count at the start of a cell, or after the last.
  Index failed, failed_at_start, uninspected, years, finds, campaign_costs, group_pofs, shares, noise, width;

  FigureLayout(const risk::Timeline& timeline, std::size_t campaigns, std::size_t groups);
};

/// A structure's figures for one draw of what is common to its locations.
struct ConditionalFigures {
  double log_weight = 0;  // Of all the evidence.
  Array values;           // By `FigureLayout`.
};

/// Works those out for one plan. It refers to the problem, the classes and the plan.
class ConditionalRisk {
 public:
  /// Parts that share their samples: they are alike, on one schedule, and have the same record.
  struct Group {
    PartSource source;
    std::size_t location, count, of_class;
    std::vector<std::pair<std::size_t, std::size_t>> members;  // Each location among them, with its count.
    PartSampleSizes sizes;

    /// Whether the structure's figures are not linear in those of one of its parts, which gives them a bias.
    [[nodiscard]] bool is_nonlinear() const { return count > 1 || source.location().expected_flaws; }
  };

  ConditionalRisk(const StructureProblem& problem, const LocationClasses& classes, const StructurePlan& plan);

  /// The parameters' axes, and under `time_sd` one for the delay of each campaign.
  [[nodiscard]] std::size_t dimension() const;
  /// `proposals` has those of each class. Any number of threads may call it.
  [[nodiscard]] ConditionalFigures at(std::span<const double> common,
                                      std::span<const risk::ByPopulation<sampling::Proposal>> proposals,
                                      RandomStream random) const;

  [[nodiscard]] const StructureProblem& problem() const { return problem_; }
  [[nodiscard]] const StructurePlan& plan() const { return plan_; }
  [[nodiscard]] const std::vector<double>& campaigns() const { return campaigns_; }
  [[nodiscard]] const risk::Timeline& timeline() const { return timeline_; }
  [[nodiscard]] const FigureLayout& layout() const { return layout_; }
  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }
  [[nodiscard]] PartSampleSizes& sizes(std::size_t group) { return groups_[group].sizes; }
  /// As `Timeline::split`.
  bool split(const std::vector<std::size_t>& cells);

 private:
  /// Of those whose failures count. A structure that has served until now has not failed by then.
  [[nodiscard]] Index first_step() const { return problem_.whole.now > 0 ? 1 : 0; }
  /// `later` is drawn if it is needed and not yet known.
  [[nodiscard]] ConditionalFigures combine(std::span<const GroupEvents* const> events, const Calendar& calendar,
                                           std::optional<LaterEvents>& later, RandomStream random) const;
  void add_failures(const Array& failures, const Array& uninspected, const Calendar& calendar, Array& values) const;
  void add_work(const Array2& work, const Array& campaigns, const Calendar& calendar, Array& values) const;
  void add_groups(std::span<const GroupEvents* const> events, std::span<const FailureCount> among_first,
                  const Calendar& calendar, Array& values) const;

  const StructureProblem& problem_;
  const StructurePlan& plan_;
  std::vector<double> campaigns_;
  std::vector<Group> groups_;
  risk::Timeline timeline_;
  Calendar on_time_;
  FigureLayout layout_;
};

}  // namespace rbmo::structure
