#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "libcore/estimate.hpp"
#include "libcore/joint.hpp"
#include "rbmo/damage/formula_model.hpp"
#include "rbmo/inspection/pod.hpp"
#include "rbmo/maintenance/service.hpp"
#include "rbmo/planning/options.hpp"
#include "rbmo/study/document.hpp"

namespace rbmo::study {

/// Labels for the output.
struct Units {
  std::string time, size, stress, cost;
};

/// A study file, checked and typed. A command needs only the tables that it uses, so it asks for those with `need_`.
struct Study {
  Node root;
  std::filesystem::path out;  // The folder of its results and solver runs.
  std::string title;
  std::uint64_t seed = 1;
  Units units;
  Joint inputs;
  Definitions definitions;  // The inputs and the model's `let`.
  std::shared_ptr<damage::DamageModel> model;
  std::optional<damage::LimitStateFormula> limit_state;  // In place of a damage model.
  std::optional<maintenance::Service> service;
  std::vector<inspection::Method> methods;
  std::vector<maintenance::Repair> repairs;
  planning::PlanOptions plan;
  Accuracy accuracy;

  [[nodiscard]] const damage::DamageModel& need_damage_model() const;
  /// A damage model with a size that inspections can find.
  [[nodiscard]] const damage::DamageModel& need_sizes() const;
  [[nodiscard]] const maintenance::Service& need_service() const;
  [[nodiscard]] std::vector<std::string> method_names() const;
  [[nodiscard]] std::vector<std::string> repair_names() const;
};

/// Throws `InputError`. It runs no model and writes nothing.
[[nodiscard]] Study read_study(const Node& root, const std::filesystem::path& out = {});

}  // namespace rbmo::study
