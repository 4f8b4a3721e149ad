#pragma once

#include <span>

#include "rbmo/planning/grid_evaluator.hpp"

namespace rbmo::planning {

/// What RPI on the grid gives for one plan.
struct Course {
  std::span<const double> repairs;            // At each inspection.
  std::span<const double> failed_at_renewal;  // At time 0, and then at each inspection.
  std::span<const double> failed;             // In each step of the grid, apart from those.
};

/// Turns the courses of plans into their risk, cost and single-flight risk.
class Totaliser {
 public:
  Totaliser(const samples::PlanningProblem& problem, const Grid& grid);
  [[nodiscard]] Rating operator()(const GridPlan& plan, const Course& course) const;

 private:
  [[nodiscard]] double peak_rate(std::span<const double> failed, std::size_t first, std::size_t end) const;

  const samples::PlanningProblem& problem_;
  std::vector<double> edges_, discounts_, middle_discounts_;
};

}  // namespace rbmo::planning
