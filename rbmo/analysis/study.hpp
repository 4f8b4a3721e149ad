#pragma once

#include <cstdint>
#include <exception>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "libcore/error.hpp"
#include "libcore/estimate.hpp"
#include "libcore/joint.hpp"
#include "rbmo/analysis/study_source.hpp"
#include "rbmo/calibration/options.hpp"
#include "rbmo/calibration/test_curve.hpp"
#include "rbmo/damage/formula_model.hpp"
#include "rbmo/damage/model_error.hpp"
#include "rbmo/inference/evidence.hpp"
#include "rbmo/inference/options.hpp"
#include "rbmo/inspection/pod.hpp"
#include "rbmo/maintenance/service.hpp"
#include "rbmo/planning/options.hpp"
#include "rbmo/prognosis/metrics.hpp"

namespace rbmo {

/// Labels for the output. Nothing is converted.
struct Units {
  std::string time, size, stress, cost;
};

/// `[update]`
struct UpdateSettings {
  inference::PosteriorOptions options;
  std::vector<double> times;  // At which the size is predicted.
  std::vector<inference::Quantity> predict;
  std::optional<std::size_t> knockdown_tests;
  std::optional<double> knockdown_cov;
};

/// `[prognosis]`
struct PrognosisSettings {
  double level = 0.9;
  std::optional<double> true_life;
  prognosis::MetricOptions metrics;
  // Robustness is judged by moving the prior's centre of the input `varied` by up to eta each way.
  std::size_t varied = 0;
  double eta = 0, delta = 0.2;
};

/// `[calibration]`
struct CalibrationSettings {
  std::vector<calibration::TestCurve> curves;
  calibration::CalibrationOptions fit;
  bool cross_validate = false;
  calibration::CrossValidationOptions validation{.update = {.method = inference::Method::laplace}};

  // In place of curves, one of `s_n` and `lives` may be matched by fitting `values`.
  std::vector<calibration::FittedValue> values;
  std::optional<calibration::LifeModel> s_n;
  std::vector<double> times;  // At which the reliability is matched. By default, each tenth of the service life.
  std::vector<calibration::MeasuredLife> lives;
  std::vector<std::string> warnings;  // From reading them.
};

struct Study;

/// One of `structure.locations`: a part, several alike on one schedule, or a zone with a Poisson number of flaws.
struct Location {
  std::string name;
  std::size_t count = 1;
  std::optional<double> expected_flaws;  // In place of a count.
  double age = 0;                        // At the structure's time 0, at which it is whole.
  /// The study of its part, with the structure's parameters. Null for that of the structure itself. Only its inputs,
  /// model, methods, repairs, responses, windows, peak load and, in a fleet, cost of failure are the location's own.
  std::shared_ptr<const Study> study;
  std::string origin;  // Where the user wrote it, such as "zones.csv:7"; may be empty.
};

/// `[structure]`. The parameters are common to all locations, and the variables are each one's own.
struct Structure {
  // They bound the time and the memory that a study can take. The work with spares grows with their square.
  static constexpr std::size_t most_locations = 20'000, most_count = 1'000'000, most_spares = 100,
                               most_parts_with_spares = 100'000;
  static constexpr double most_flaws = 1e6;

  std::vector<Location> locations;
  std::optional<std::size_t> needed;  // It fails when fewer parts than this are whole. By default it needs all.
  bool is_fleet = false;              // `needed = "each"`: a failure ends only that member's service.
  double campaign_cost = 0;
  std::optional<std::size_t> campaign_capacity;  // The most inspections that a search puts into one campaign.
  std::optional<double> budget;                  // On the expected present cost of all but failures.

  /// The sum of the locations' counts.
  [[nodiscard]] std::size_t parts() const;
};

/// A part of a study that only some analyses use. A fault in it stops those alone, so that a study can be planned
/// while, say, its test curves are still missing.
template <class Value>
struct Section {
  Section(Value given = {}) : value(std::move(given)) {}  // Implicit, so that code can assign a plain value.

  /// Throws the fault, if there is one.
  [[nodiscard]] const Value& get() const {
    if (fault) std::rethrow_exception(fault);
    return value;
  }

  Value value;
  std::vector<TableSummary> tables;
  std::exception_ptr fault;
};

/// A part, its service and the ways to maintain it, as plain values. `load_study` reads one from a file. An analysis
/// does not change its study, so any number of them may share one.
struct Study {
  std::string title;
  std::uint64_t seed = 1;
  Units units;
  Joint inputs;
  Definitions definitions;  // The inputs and the model's `let`.

  std::shared_ptr<const damage::DamageModel> model;      // With `model_error` applied.
  std::optional<damage::LimitStateFormula> limit_state;  // In place of a damage model.
  std::optional<damage::GrowthError> model_error;
  std::string model_kind;                   // `model.kind`, or empty for a model of the caller's own.
  std::vector<std::string> solver_command;  // Of an external model, as the user wrote it.

  std::optional<maintenance::Service> service;
  std::vector<inspection::Method> methods;
  std::vector<maintenance::Repair> repairs;  // "ideal" and "as-new" come first.
  planning::PlanOptions plan;
  Accuracy accuracy;

  Section<inference::Evidence> evidence;
  Section<UpdateSettings> update;
  Section<PrognosisSettings> prognosis;
  Section<CalibrationSettings> calibration;

  StudySource source;
  std::optional<Structure> structure;
  std::map<std::string, std::string> labels;  // What reports call an input, by its name. Most need none.

  /// Throws `InputError`, with the key's file and line if it has them. `problem` continues a sentence whose subject is
  /// the dotted key: "is -1, but ...".
  [[noreturn]] void reject(const std::string& key, const std::string& problem) const;

  // Each of these throws `InputError` if the study lacks what it names.
  const damage::DamageModel& require_damage_model() const;
  /// A damage model with a size that inspections can find.
  const damage::DamageModel& require_sizes() const;
  const maintenance::Service& require_service() const;

  /// Throws `InputError` if the study is of a structure. `analysis` names what cannot take one.
  void require_one_part(const std::string& analysis) const;

  /// Throws `InputError` if the model is a chain. `analysis` names what cannot take one.
  void require_continuous_model(const std::string& analysis) const;

  /// The study of the part at one of its structure's locations.
  [[nodiscard]] const Study& part_at(const Location& location) const {
    return location.study ? *location.study : *this;
  }
  /// The label of the input with this name, or else the name.
  [[nodiscard]] std::string label_of(const std::string& input) const {
    return labels.contains(input) ? labels.at(input) : input;
  }
  [[nodiscard]] std::vector<std::string> method_names() const;
  [[nodiscard]] std::vector<std::string> repair_names() const;
};

}  // namespace rbmo
