#pragma once

#include "rbmo/damage/parameter_expressions.hpp"
#include "rbmo/damage/size_curve.hpp"

namespace rbmo::damage {

/// Code of the program that has rbmo as a library.
class GrowthFunction {
 public:
  struct History {
    std::vector<double> times, sizes;
  };

  virtual ~GrowthFunction() = default;
  /// Any number of threads may call it at once. What it throws reaches that program.
  [[nodiscard]] virtual History operator()(const std::vector<std::string>& names,
                                           std::span<const double> values) const = 0;
};

struct FunctionValues {
  double critical_size = infinity;
};

struct FunctionOptions {
  std::shared_ptr<const GrowthFunction> function;
  Definitions definitions;
  ParameterExpressions<FunctionValues> values;
  Interpolation interpolation = Interpolation::linear;
  double service_life = infinity;
};

/// Asks a function for each part's history, and holds it to the rules of an external solver's.
class FunctionModel : public DamageModel {
 public:
  FunctionModel(std::vector<std::string> input_names, FunctionOptions options);

 private:
  [[nodiscard]] std::unique_ptr<Growth> run(std::span<const double> inputs) const override;

  FunctionOptions options_;
};

}  // namespace rbmo::damage
