#pragma once

// The service of one location, with a random outcome for each event. It is the check on RPI, so it states the rules of
// maintenance again on purpose.

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "rbmo/maintenance/decision_rule.hpp"
#include "rbmo/samples/problem.hpp"

namespace rbmo::risk {

/// A sum of times that comes within this share of the service of another time is that time, but for rounding.
inline constexpr double simulated_rounding = 1e-9;

/// The positions in the record of what happened to one location.
struct Record {
  enum : std::size_t {
    failed,
    failed_uninspected,
    inspections,
    repairs,
    cost,
    inspection_cost,
    repair_cost,
    failure_cost,
    left_alone,
    follow_ups,  // From here on, each count is followed by its cost.
    false_calls = follow_ups + 2,
    first_response = false_calls + 2
  };
  std::size_t first_find, first_year, width;
  double first_year_number = 0;  // Counted from 0, for the year in which a new part starts.

  Record(const samples::PlanningProblem& problem, std::size_t scheduled)
      : first_find(response(problem.responses.size())), first_year(first_find + scheduled), width(first_year) {
    if (!problem.service.year) return;
    first_year_number = std::floor(problem.now / *problem.service.year + simulated_rounding);
    const double years = std::ceil(problem.service.life / *problem.service.year - simulated_rounding);
    width += static_cast<std::size_t>(std::max(1.0, years - first_year_number));
  }
  [[nodiscard]] static std::size_t response(std::size_t position) { return first_response + 2 * position; }
};

struct SimulatedPart {
  std::vector<double> scores, inputs;
  std::unique_ptr<damage::Growth> growth;
  double renewed_at = 0;
  double fails_at = infinity;  // If it is never found. Like `renewed_at`, it is counted from now.
};

/// What happened at a location of a structure, whose service goes on until the structure's ends.
struct SimulatedEvent {
  enum class Kind { failure, inspection, find, repair, repair_of_failure };
  Kind kind;
  double time;
  double cost = 0;  // Its present value.
};

/// A part in service, with the inspections that it is still due for.
struct SimulatedLocation {
  SimulatedPart part;
  maintenance::Schedule schedule;
  std::size_t next = 0;
  bool has_restarted = false;
  std::vector<SimulatedEvent>* log = nullptr;
  bool repairs_failures = false;  // Whether a part that has failed is still inspected, and then found and repaired.
};

/// It refers to the problem, and to the plan or the rule.
class Simulator {
 public:
  Simulator(const samples::PlanningProblem& problem, const maintenance::Schedule& plan);
  /// The rule takes the place of the problem's responses, which then say only what a false call measures. The problem
  /// must have no `restart`.
  Simulator(const samples::PlanningProblem& problem, const maintenance::DecisionRule& rule);

  /// Returns the location's weight: 0 if it failed before now, and else 1 unless there is evidence.
  double run(RandomStream random, std::vector<double>& record) const;

  /// A part with these standard normals, which was new at this time from now.
  [[nodiscard]] SimulatedPart new_part(std::span<const double> u, double renewed_at, RandomStream& random) const;
  /// The part that a repair makes at this time.
  [[nodiscard]] SimulatedPart repaired_part(const SimulatedPart& before, const maintenance::Repair& repair,
                                            const std::optional<Redraw>& redraw, double time,
                                            RandomStream& random) const;
  /// Takes a location through its schedule, until it ends or a part fails for good.
  void serve(SimulatedLocation& location, RandomStream& random, std::vector<double>& record) const;
  /// The position in the record of the year of a failure. One at the very end of a year belongs to it, unless the part
  /// has only just started.
  [[nodiscard]] std::size_t year_of(double time, bool is_at_start) const;

  [[nodiscard]] double end() const { return problem_.service.life - problem_.now; }
  [[nodiscard]] double discount(double time) const { return std::pow(1 + problem_.service.discount_rate, -time); }

 private:
  maintenance::Schedule as_carried_out(maintenance::Schedule planned, double start, RandomStream& random) const;
  /// The next scheduled inspection, and the follow-ups that come of it.
  void inspect_and_respond(SimulatedLocation& location, RandomStream& random, std::vector<double>& record) const;
  /// Takes a location through the rule, until it ends or a part fails.
  void follow_rule(SimulatedLocation& location, RandomStream& random, std::vector<double>& record) const;
  /// Makes a step's inspection of a whole part, and returns the step that its result leads to.
  maintenance::RuleStep::Next inspect_by_rule(const maintenance::RuleStep& step, const SimulatedPart& part,
                                              RandomStream& random, std::vector<double>& record) const;
  /// What an inspection at this time makes of a whole part. `size` is the true one, of a crack that is detected.
  struct Indication {
    enum Kind { none, false_call, crack } kind = none;
    double size = 0;
  };
  Indication examine(const SimulatedPart& part, const inspection::Method& method, double time,
                     RandomStream& random) const;
  /// The first response with a repair, which a false call gets; null if there is none.
  [[nodiscard]] const maintenance::Response* false_call_response() const;
  [[nodiscard]] bool measures() const { return problem_.responses.back().from > 0; }
  /// Returns the present cost.
  double repair(SimulatedLocation& location, std::size_t position, double time, RandomStream& random,
                std::vector<double>& record) const;
  /// Runs the model on a part that has its inputs and the time of its renewal.
  void grow(SimulatedPart& part, RandomStream& random) const;
  double age_at_overload(const SimulatedPart& part, double last, RandomStream& random) const;

  const samples::PlanningProblem& problem_;
  const maintenance::Schedule& plan_;
  const maintenance::DecisionRule* rule_ = nullptr;  // With one, the plan is empty.
  Record at_;
  std::vector<std::optional<Redraw>> redraws_;  // For each repair but the ideal one.
};

}  // namespace rbmo::risk
