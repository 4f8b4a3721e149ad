#pragma once

#include <optional>

#include "libcore/formula.hpp"
#include "rbmo/damage/model.hpp"

namespace rbmo::damage {

/// A life and a size in closed form.
class FormulaModel : public DamageModel {
 public:
  /// `life` is a formula of the definitions' names, and `size` of those followed by the age, `t`.
  FormulaModel(std::vector<std::string> input_names, Definitions definitions, Formula life,
               std::optional<Formula> size);

  [[nodiscard]] ModelTraits traits() const override { return {.has_size = size_.has_value()}; }

 private:
  class Part;
  [[nodiscard]] std::unique_ptr<Growth> run(std::span<const double> inputs) const override;
  [[nodiscard]] std::shared_ptr<const DamageModel> unused_copy() const override;

  Definitions definitions_;
  Formula life_;
  std::optional<Formula> size_;
};

/// A model that only tells safe from failed: failure is g <= 0.
struct LimitStateFormula {
  Definitions definitions;
  Formula g;

  /// May be NaN; the caller decides what that means.
  [[nodiscard]] double operator()(std::span<const double> inputs) const { return g(definitions.extend(inputs)); }
};

}  // namespace rbmo::damage
