#pragma once

#include <vector>

#include "rbmo/risk/rules.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::risk {

/// A plan laid out in time. The inspections cut the service into intervals, and those are cut into cells, in which
/// failures are counted. Interval i ends with inspection i, and the last one with the service.
class Timeline {
 public:
  /// An age at which some part is inspected with some method.
  struct InspectionAge {
    double age;
    std::size_t method;
  };

  /// With flights, the cells are whole flights counted back from each interval's end, and finest there.
  Timeline(const samples::PlanningProblem& problem, maintenance::Schedule plan);

  [[nodiscard]] const maintenance::Schedule& plan() const { return plan_; }
  /// For one interval past the last, it is the count of cells.
  [[nodiscard]] std::size_t first_cell(std::size_t interval) const { return first_cells_[interval]; }
  [[nodiscard]] std::size_t cell_count() const { return edges_.size() - 1; }
  /// Cell c runs from just after edge c to edge c + 1.
  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
  [[nodiscard]] double width(std::size_t cell) const { return edges_[cell + 1] - edges_[cell]; }
  [[nodiscard]] std::size_t interval_of(std::size_t cell) const;

  /// The distinct ages, at each of which a POD must be computed. An even plan of n inspections has only about n.
  [[nodiscard]] const std::vector<InspectionAge>& inspection_ages() const { return inspection_ages_; }
  /// The position among those at which the part of this renewal meets this inspection.
  [[nodiscard]] std::size_t inspection_age(Renewal renewal, std::size_t inspection) const {
    return age_positions_[renewal.number * plan_.size() + inspection];
  }

  /// Cuts each of these cells in two, between flights. Returns false if none of them is two flights long.
  bool split(const std::vector<std::size_t>& cells, double flight);

 private:
  maintenance::Schedule plan_;
  std::vector<double> edges_;
  std::vector<std::size_t> first_cells_;
  std::vector<InspectionAge> inspection_ages_;
  std::vector<std::size_t> age_positions_;
};

}  // namespace rbmo::risk
