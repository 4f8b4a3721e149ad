#include "rbmo/damage/formula_model.hpp"

#include <fmt/format.h>

#include <cmath>

namespace rbmo::damage {

class FormulaModel::Part : public Growth {
 public:
  Part(const FormulaModel& model, std::span<const double> inputs)
      : model_(model), values_(model.definitions_.extend(inputs)), life_(model.life_(values_)) {}

  double life() const override { return life_; }

  double size(double age) const override {
    thread_local std::vector<double> values;
    values.assign(values_.begin(), values_.end());
    values.push_back(age);
    const double size = model_.size_.value()(values);
    if (std::isnan(size)) model_.fail(fmt::format("model.size is not a number (NaN) at t = {}", age), values_);
    return size;
  }

 private:
  const FormulaModel& model_;
  std::vector<double> values_;
  double life_;
};

FormulaModel::FormulaModel(std::vector<std::string> input_names, Definitions definitions, Formula life,
                           std::optional<Formula> size)
    : DamageModel(std::move(input_names)),
      definitions_(std::move(definitions)),
      life_(std::move(life)),
      size_(std::move(size)) {}

std::shared_ptr<const DamageModel> FormulaModel::unused_copy() const {
  return std::make_shared<FormulaModel>(input_names(), definitions_, life_, size_);
}

std::unique_ptr<Growth> FormulaModel::run(std::span<const double> inputs) const {
  return std::make_unique<Part>(*this, inputs);
}

}  // namespace rbmo::damage
