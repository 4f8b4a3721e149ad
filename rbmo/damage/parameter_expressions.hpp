#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "libcore/formula.hpp"
#include "rbmo/damage/model.hpp"

namespace rbmo::damage {

/// Makes a struct of numbers for each run of a model. Any of its members may be a formula of the inputs.
template <class Values>
class ParameterExpressions {
 public:
  /// The values for the median part. Members that no formula sets keep theirs in every run.
  Values median;

  /// `key` names the member in messages.
  void vary(double Values::*member, const Formula& formula, const std::string& key) {
    varying_.push_back({member, formula, key});
  }

  /// `values` are the model's inputs and definitions. Throws `ModelError` for a NaN.
  [[nodiscard]] Values at(std::span<const double> values, const DamageModel& model) const {
    Values result = median;
    for (const Varying& item : varying_) {
      result.*item.member = item.formula(values);
      if (std::isnan(result.*item.member)) model.fail(item.key + " is not a number (NaN)", values);
    }
    return result;
  }

 private:
  struct Varying {
    double Values::*member;
    Formula formula;
    std::string key;
  };
  std::vector<Varying> varying_;
};

}  // namespace rbmo::damage
