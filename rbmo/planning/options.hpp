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
/// The most years, follow-ups or restarts that may follow one another in the service life.
inline constexpr double most_repeats = 1000;
/// Over the service life, where `step` is not given. A finer grid seldom finds a plan that is noticeably safer.
inline constexpr double default_grid_steps = 100;

enum class ObjectiveKind { pof, cost, fewest };
inline const std::vector<std::string> objective_names = {"pof", "cost", "fewest"};

enum class SearchKind { automatic, random, exact };
inline const std::vector<std::string> search_names = {"auto", "random", "exact"};

/// One of `plan.responses`. It has a repair or a follow-up.
struct ResponseOptions {
  std::vector<double> from;  // The measured size from which it applies, or those that the search chooses among.
  std::string repair;
  std::optional<double> follow_up;
};

/// The deterministic damage-tolerance rule that a plan is compared with.
struct DamageToleranceOptions {
  double flaw = 0;           // The size of the assumed rogue flaw.
  double first_factor = 2;   // The life from that flaw, over the time of the first inspection.
  double repeat_factor = 2;  // The life from the detectable size, over the interval.
  double pod = 0.9;          // Of the detectable size.
  std::string method;        // Empty for the first that the other plan uses.
  std::vector<std::pair<std::string, double>> inputs;  // Values in place of the medians.
};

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
  std::vector<ResponseOptions> responses;  // By rising size. With none, every find gets `repair`.
  bool restart = false;                    // A repaired part starts the schedule again, by its own age.
  double time_sd = 0;                      // Of each scheduled inspection about its planned time.
  std::optional<double> max_annual_pof;
  std::optional<DamageToleranceOptions> damage_tolerance;

  [[nodiscard]] bool has_limit() const { return max_pof || max_sfpof || max_annual_pof; }
  /// Whether a limit depends on when the parts fail.
  [[nodiscard]] bool limits_a_rate() const { return max_sfpof || max_annual_pof; }
};

}  // namespace rbmo::planning
