#pragma once

#include <vector>

#include "rbmo/risk/rules.hpp"
#include "rbmo/risk/visits.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::risk {

/// A plan laid out in time. The visits cut the service into intervals, and those are cut into cells, in which failures
/// are counted. The last interval ends with the service.
class Timeline {
 public:
  /// An age at which some part is inspected with some method.
  struct InspectionAge {
    double age;
    std::size_t method;
  };
  /// A stretch of time within one cell and one year. It starts where the one before ends.
  struct Piece {
    double end;
    std::size_t cell, year;
  };

  /// With flights, the cells are whole flights counted back from each interval's end, and finest there. The finest are
  /// `coarsening` times as wide as usual, until they are split.
  Timeline(const samples::PlanningProblem& problem, maintenance::Schedule plan, double coarsening = 1);

  [[nodiscard]] const maintenance::Schedule& plan() const { return plan_; }
  /// Those of the original part, if it is inspected at the planned times.
  [[nodiscard]] const std::vector<Visit>& visits() const { return visits_; }

  /// Whether each sample of a repair draws the history that leads up to it. Otherwise the renewal recursion sums over
  /// all histories, which takes repairs that begin at few and fixed times; then visit i ends interval i, and begins
  /// renewal i + 1.
  [[nodiscard]] bool draws_histories() const { return draws_histories_; }
  /// How many earlier repairs a linked sample must bring with it.
  [[nodiscard]] std::size_t earlier_repairs() const {
    return draws_histories_ ? 0 : earlier_repairs_needed(plan_.size());
  }

  [[nodiscard]] std::size_t interval_count() const { return first_cells_.size() - 1; }
  /// The interval that ends with this inspection of the plan.
  [[nodiscard]] std::size_t interval_before(std::size_t inspection) const { return intervals_before_[inspection]; }
  /// For one interval past the last, it is the count of cells.
  [[nodiscard]] std::size_t first_cell(std::size_t interval) const { return first_cells_[interval]; }
  [[nodiscard]] std::size_t cell_count() const { return edges_.size() - 1; }
  /// Cell c runs from just after edge c to edge c + 1.
  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }
  [[nodiscard]] double width(std::size_t cell) const { return edges_[cell + 1] - edges_[cell]; }
  [[nodiscard]] std::size_t interval_of(std::size_t cell) const;

  [[nodiscard]] const std::vector<double>& year_ends() const { return year_ends_; }
  /// The cells, cut at the end of each year.
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  /// The position of the piece that follows this time; of the last, for the end of service.
  [[nodiscard]] std::size_t piece_after(double time) const;

  /// The distinct ages, at each of which a POD must be computed. An even plan of n inspections has only about n.
  /// There are none if histories are drawn.
  [[nodiscard]] const std::vector<InspectionAge>& inspection_ages() const { return inspection_ages_; }
  /// The position among those at which the part of this renewal meets this visit.
  [[nodiscard]] std::size_t inspection_age(Renewal renewal, std::size_t visit) const {
    return age_positions_[renewal.number * visits_.size() + visit];
  }
  /// The first visit that the part of this renewal meets.
  [[nodiscard]] std::size_t first_visit(Renewal renewal) const {
    return renewal.is_original() ? 0 : visits_[renewal.cause()].next_scheduled;
  }

  /// Cuts each of these cells in two, between flights. Returns false if none of them is two flights long.
  bool split(const std::vector<std::size_t>& cells, double flight);

 private:
  void cut_cells(const samples::PlanningProblem& problem, const std::vector<Visit>& cuts, double coarsening);
  void cut_pieces();
  void list_inspection_ages(double horizon);

  maintenance::Schedule plan_;
  std::vector<Visit> visits_;
  bool draws_histories_;
  std::vector<double> edges_, year_ends_;
  std::vector<std::size_t> first_cells_, intervals_before_;
  std::vector<Piece> pieces_;
  std::vector<InspectionAge> inspection_ages_;
  std::vector<std::size_t> age_positions_;
};

}  // namespace rbmo::risk
