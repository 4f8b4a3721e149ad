#pragma once

#include <compare>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "libcore/random.hpp"
#include "rbmo/damage/model.hpp"
#include "rbmo/inspection/pod.hpp"
#include "rbmo/maintenance/response.hpp"
#include "rbmo/maintenance/schedule.hpp"
#include "rbmo/maintenance/service.hpp"

namespace rbmo::samples {

/// Moves a standard normal point to a draw from a posterior, and returns that draw's importance weight.
using Evidence = std::function<double(std::vector<double>&)>;

/// Standard normal points, before the evidence moves them, with their shares in one risk.
struct FailurePoints {
  std::vector<std::vector<double>> points;
  std::vector<double> weights;  // They sum to 1.
};

struct EvidenceCheck;

/// Measures the posterior's numerical error where these risks come from. If it is above `allowed`, a relative
/// standard error, it tries to refine the posterior there.
using EvidenceChecker =
    std::function<EvidenceCheck(const std::vector<FailurePoints>& risks, double allowed, RandomStream)>;

struct EvidenceCheck {
  double error = 0;  // The largest relative standard error that it gives one of the risks.
  Evidence refined;  // Empty if there is none. It moves points as before, and only their weights differ.
  EvidenceChecker check_refined;
};

/// All that decides the risk of a plan.
struct PlanningProblem {
  std::shared_ptr<const damage::DamageModel> model;
  Joint inputs;
  maintenance::Service service;
  std::vector<inspection::Method> methods;
  /// Those that the responses name. The ideal repair comes last.
  std::vector<maintenance::Repair> repairs = std::vector<maintenance::Repair>(1);
  std::vector<maintenance::Response> responses = {{.repair = 0}};  // By rising size.
  bool restart = false;  // A repaired part starts the schedule again, by its own age.
  double time_sd = 0;    // Of each scheduled inspection about its planned time.
  bool safe_stays_safe = false;
  double now = 0;                  // The part has served this long without failing.
  Evidence evidence;               // About the part in service and the parameters; may be empty.
  double evidence_error = 0;       // The relative standard error that the posterior's numerical error gives a risk.
  EvidenceChecker check_evidence;  // Finds that error for a plan's own risk. Empty if the posterior is exact.
  double repaired_at = 0;          // When the part in service was last repaired, and its age was 0. At most `now`.

  /// The service time that is left.
  [[nodiscard]] double horizon() const { return service.life - now; }
  /// Whether the part in service differs from a new one, so that its samples' weights must be scaled to sum to 1.
  [[nodiscard]] bool is_conditioned() const { return now > 0 || evidence; }
  /// The age of the part in service.
  [[nodiscard]] double age_now() const { return now - repaired_at; }
  /// Whether a repaired part shares inputs with the part that it was before.
  [[nodiscard]] bool is_linked() const;
  [[nodiscard]] bool has_follow_ups() const;
  /// Whether parts are inspected at other times than the planned ones, follow-ups aside.
  [[nodiscard]] bool departs_from_schedule() const { return restart || time_sd > 0; }
  /// Whether every inspection is made as planned, with no false call, and every find gets one and the same repair.
  [[nodiscard]] bool repairs_every_find() const;
  /// How many of the repairs have a population. The ideal one needs none, unless its part can have a false call or its
  /// inspections must be counted.
  [[nodiscard]] std::size_t repair_populations() const;
  /// Whether there are flights, and each sample fails in one of them alone. A single flight's risk then rests on few
  /// samples. Random peak loads spread each over many flights.
  [[nodiscard]] bool fails_in_single_flights() const {
    return service.flight && (!service.peak_load || service.peak_load->is_constant());
  }
  [[nodiscard]] bool has_costs() const;
  /// What a payment at this time is worth now, for each unit.
  [[nodiscard]] double discount(double time) const;
};

}  // namespace rbmo::samples
