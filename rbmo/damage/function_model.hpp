#pragma once

#include "rbmo/damage/parameter_expressions.hpp"
#include "rbmo/damage/size_curve.hpp"

namespace rbmo::damage {

/// A damage model that is a function of the program which uses rbmo as a library.
class GrowthFunction {
 public:
  struct History {
    std::vector<double> times, sizes;
  };

  virtual ~GrowthFunction() = default;
  /// Any number of threads may call it at once. What it throws reaches that program.
  [[nodiscard]] virtual History operator()(const std::vector<std::string>& names,
                                           std::span<const double> values) const = 0;

  /// Whether `grow_all` is cheaper than a call for each part. If so, it is called in place of `operator()`.
  [[nodiscard]] virtual bool takes_arrays() const { return false; }
  /// One history for each of `parts`, which holds each part's values in the order of `names`. A part's history must
  /// not depend on the others. After a `ModelError` it is called again with fewer parts, to find those that have no
  /// answer; any other exception ends the analysis.
  [[nodiscard]] virtual std::vector<History> grow_all(const std::vector<std::string>& names,
                                                      const std::vector<std::vector<double>>& parts) const;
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

  [[nodiscard]] ModelTraits traits() const override { return {.takes_arrays = options_.function->takes_arrays()}; }

 private:
  [[nodiscard]] std::unique_ptr<Growth> run(std::span<const double> inputs) const override;
  [[nodiscard]] std::shared_ptr<const DamageModel> unused_copy() const override;

  FunctionOptions options_;
};

}  // namespace rbmo::damage
