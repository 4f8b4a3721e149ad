#pragma once

#include <cstdint>
#include <exception>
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

  /// Throws `InputError`, with the key's file and line if it has them. `problem` continues a sentence whose subject is
  /// the dotted key: "is -1, but ...".
  [[noreturn]] void reject(const std::string& key, const std::string& problem) const;

  // Each of these throws `InputError` if the study lacks what it names.
  const damage::DamageModel& require_damage_model() const;
  /// A damage model with a size that inspections can find.
  const damage::DamageModel& require_sizes() const;
  const maintenance::Service& require_service() const;

  [[nodiscard]] std::vector<std::string> method_names() const;
  [[nodiscard]] std::vector<std::string> repair_names() const;
};

}  // namespace rbmo
