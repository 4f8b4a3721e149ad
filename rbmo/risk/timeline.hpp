#pragma once

#include <vector>

#include "rbmo/samples/problem.hpp"

namespace rbmo::risk {

/// A plan laid out in time. The inspections cut the service into intervals, and those are cut into cells, in which
/// failures are counted. A *renewal* is when a part starts: 0 for the original, i + 1 for one repaired at inspection i.
class Timeline {
 public:
  /// An age at which some part is inspected with some method.
  struct Look {
    double age;
    std::size_t method;
  };

  /// With flights, the cells are whole flights counted back from each interval's end, and finest there.
  Timeline(const samples::PlanningProblem& problem, maintenance::Schedule plan);

  [[nodiscard]] const maintenance::Schedule& plan() const { return plan_; }
  /// When the interval starts, which is also the time of the renewal with this number. One past the last is the
  /// horizon.
  [[nodiscard]] double start(std::size_t interval) const { return edges_[first_cells_[interval]]; }
  [[nodiscard]] std::size_t first_cell(std::size_t interval) const { return first_cells_[interval]; }
  [[nodiscard]] std::size_t cell_count() const { return edges_.size() - 1; }
  /// Cell c runs from just after edge c to edge c + 1.
  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
  [[nodiscard]] double width(std::size_t cell) const { return edges_[cell + 1] - edges_[cell]; }
  [[nodiscard]] std::size_t interval_of(std::size_t cell) const;

  /// The distinct looks: an even plan has as many as inspections, not that number squared.
  [[nodiscard]] const std::vector<Look>& looks() const { return looks_; }
  [[nodiscard]] std::size_t look(std::size_t renewal, std::size_t inspection) const {
    return look_numbers_[renewal * plan_.size() + inspection];
  }

  /// Cuts each of these cells in two, between flights. Returns false if none of them is two flights long.
  bool split(const std::vector<std::size_t>& cells, double flight);

 private:
  maintenance::Schedule plan_;
  std::vector<double> edges_;
  std::vector<std::size_t> first_cells_;
  std::vector<Look> looks_;
  std::vector<std::size_t> look_numbers_;
};

}  // namespace rbmo::risk
