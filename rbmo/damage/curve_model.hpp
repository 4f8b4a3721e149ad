#pragma once

#include <optional>

#include "libcore/points.hpp"
#include "rbmo/damage/excursions.hpp"
#include "rbmo/damage/parameter_expressions.hpp"
#include "rbmo/damage/size_curve.hpp"

namespace rbmo::damage {

struct CurveValues {
  double initial_size = 0;
  double speed = 1;
  double critical_size = infinity;
  double toughness = infinity;
};

struct CurveOptions {
  Definitions definitions;
  SizeCurve growth;
  ParameterExpressions<CurveValues> values;
  std::optional<Points> stress_intensity;  // Size, and K for a unit of stress.
  std::vector<std::string> warnings;
};

/// Every part follows one growth curve, from its own initial size and at its own speed.
class CurveModel : public DamageModel {
 public:
  CurveModel(std::vector<std::string> input_names, CurveOptions options);

  [[nodiscard]] ModelTraits traits() const override { return {.has_strength = options_.stress_intensity.has_value()}; }
  [[nodiscard]] std::vector<std::string> warnings() const override;

 private:
  class Part;
  [[nodiscard]] std::unique_ptr<Growth> run(std::span<const double> inputs) const override;
  [[nodiscard]] std::shared_ptr<const DamageModel> unused_copy() const override;

  CurveOptions options_;
  mutable Excursions below_curve_, beyond_intensity_;
};

}  // namespace rbmo::damage
