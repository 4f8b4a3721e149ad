#pragma once

#include "rbmo/damage/parameter_expressions.hpp"

namespace rbmo::damage {

/// The equation of Basquin, Coffin and Manson: strain_amplitude = sf / modulus (2N)^b + ef (2N)^c
struct StrainLife {
  double strain_amplitude = 0, modulus = 0, sf = 0, b = 0, ef = 0, c = 0;
};

/// A life N, in cycles, with no size.
class StrainLifeModel : public DamageModel {
 public:
  StrainLifeModel(std::vector<std::string> input_names, Definitions definitions,
                  ParameterExpressions<StrainLife> values);

  [[nodiscard]] ModelTraits traits() const override { return {.has_size = false}; }

 private:
  [[nodiscard]] std::unique_ptr<Growth> run(std::span<const double> inputs) const override;
  [[nodiscard]] std::shared_ptr<const DamageModel> unused_copy() const override;

  Definitions definitions_;
  ParameterExpressions<StrainLife> values_;
};

}  // namespace rbmo::damage
