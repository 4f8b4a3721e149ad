#pragma once

#include <utility>

#include "rbmo/planning/grid.hpp"
#include "rbmo/risk/grid/grid_rpi.hpp"
#include "rbmo/risk/verification.hpp"

namespace rbmo::planning {

using risk::GridResult;
using risk::Totals;

/// RPI on a grid, with the plans that a search may choose on it. It also evaluates plans that the grid does not allow.
class GridEvaluator : public risk::GridRpi {
 public:
  GridEvaluator(const samples::PlanningProblem& problem, Grid grid, const risk::ByPopulation<samples::SampleSet>& sets,
                RandomStream random, std::size_t thinning = 1)
      : GridRpi(problem, grid, risk::addresses_of(sets), random, thinning), allowed_(std::move(grid)) {}

  [[nodiscard]] const Grid& grid() const { return allowed_; }

 private:
  Grid allowed_;
};

}  // namespace rbmo::planning
