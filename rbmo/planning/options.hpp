#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace rbmo::planning {

// The work of RPI grows with the square of the inspections, and its tables with the times of the grid.
inline constexpr std::size_t most_inspections = 200;
inline constexpr std::size_t most_grid_times = 10'000;
/// Over the service life, where `step` is not given. A finer grid seldom finds a plan that is noticeably safer.
inline constexpr double default_grid_steps = 100;

enum class ObjectiveKind { pof, cost, fewest };
inline const std::vector<std::string> objective_names = {"pof", "cost", "fewest"};

enum class SearchKind { automatic, random, exact };
inline const std::vector<std::string> search_names = {"auto", "random", "exact"};

/// What a plan may be, and what makes one the best.
struct PlanOptions {
  std::vector<std::string> methods;  // The search chooses among them for each inspection.
  std::string repair = "as-new";
  std::size_t least_count = 2, most_count = 2;  // Of inspections.
  double step = 0;                              // Of the time grid.
  double min_gap = 0;
  std::vector<std::pair<double, double>> windows;  // When the part can be inspected; none means always.
  double slip = 0;                                 // How early or late each inspection may turn out to be.
  double now = 0;                                  // The part has served this long, and the plan starts here.
  ObjectiveKind objective = ObjectiveKind::pof;
  std::optional<double> max_pof, max_sfpof;
  SearchKind search = SearchKind::automatic;
  std::size_t plans = 5000;      // Tried by the random search, for each count of inspections.
  bool safe_stays_safe = false;  // A part that would outlast the service is never found, and so never repaired.
};

}  // namespace rbmo::planning
