#pragma once

#include <span>
#include <vector>

#include "rbmo/risk/grid/time_grid.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::risk {

/// Point estimates of the figures that a search compares.
struct Totals {
  double pof = 0, cost = 0, sfpof = 0, annual_pof = 0;
};

/// What the grid gives for one plan.
struct GridResult {
  Totals whole;    // Up to the end of service.
  Totals accrued;  // Up to the last inspection: no longer plan that starts like this one has less.
};

/// The probabilities of one plan's events on the grid.
struct GridEvents {
  std::span<const double> repaired;           // At each inspection. Empty if their cost is in `spent`.
  std::span<const double> failed_at_renewal;  // At each renewal.
  std::span<const double> failed;             // In each step of the grid, apart from those.
  // These two are for each step, and may be empty.
  std::span<const double> spent;            // As in `CourseSums`.
  std::span<const double> failed_at_start;  // Of the parts that are repaired at other times than the plan's.
};

/// Turns the events of plans on the grid into their risk, cost, annual and single-flight risk. The last is a coarser
/// estimate than `flight_risks` gives, since a search needs it for millions of plans.
class GridMetrics {
 public:
  GridMetrics(const samples::PlanningProblem& problem, const TimeGrid& grid);
  [[nodiscard]] GridResult of(const GridPlan& plan, const GridEvents& events) const;

 private:
  [[nodiscard]] double largest_failure_rate(std::span<const double> failed, std::size_t first, std::size_t end) const;
  /// Of the failures before this step.
  [[nodiscard]] double largest_annual_risk(const GridPlan& plan, const GridEvents& events, std::size_t end) const;

  const samples::PlanningProblem* problem_;
  std::vector<double> edges_, discounts_, middle_discounts_;  // Of the steps.
  std::vector<double> year_ends_;
};

}  // namespace rbmo::risk
