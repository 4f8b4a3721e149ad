#include "rbmo/damage/curve_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/points.hpp"

namespace rbmo::damage {

class CurveModel::Part : public Growth {
 public:
  Part(const CurveModel& model, const CurveValues& values)
      : options_(model.options_),
        values_(values),
        initial_(std::max(values.initial_size, 0.0)),
        // Nothing is known of the part beyond the curve, so it does not count as safe there.
        critical_(std::min(values.critical_size, options_.growth.sizes().back())),
        start_(options_.growth.time_of(initial_)) {
    if (initial_ >= critical_) return;
    life_ = infinity;
    if (values.speed <= 0 || std::isinf(start_)) return;
    const SizeCurve& curve = options_.growth;
    const double end = curve.time_of(critical_);
    life_ = (end - start_) / values.speed;
    if (initial_ < curve.sizes().front()) model.below_curve_.add((curve.times().front() - start_) / (end - start_));
    if (const auto& table = options_.stress_intensity; table && critical_ > table->x.back()) {
      model.beyond_intensity_.add((end - curve.time_of(table->x.back())) / (end - start_));
    }
  }

  double life() const override { return life_; }

  double size(double age) const override {
    if (age <= 0 || std::isinf(life_)) return initial_;
    return options_.growth.size_at(start_ + values_.speed * age);
  }

  double strength(double age) const override {
    if (!options_.stress_intensity) return infinity;
    if (values_.toughness <= 0) return 0;
    const Points& table = *options_.stress_intensity;
    const double now = size(age);
    const double beyond = now > table.x.back() ? std::sqrt(now / table.x.back()) : 1;
    return values_.toughness / (interpolate(table.x, table.y, now) * beyond);
  }

  std::string ending() const override {
    if (initial_ >= critical_) return "the crack is critical from the start";
    if (std::isinf(life_))
      return values_.speed <= 0 ? "the speed is not above 0, so the crack never grows" : "there is no crack";
    return critical_ < values_.critical_size ? "the crack reaches the end of the growth curve"
                                             : "the crack reaches the critical size";
  }

 private:
  const CurveOptions& options_;
  CurveValues values_;
  double initial_, critical_;
  double start_;  // The curve's time at age 0.
  double life_ = 0;
};

CurveModel::CurveModel(std::vector<std::string> input_names, CurveOptions options)
    : DamageModel(std::move(input_names)), options_(std::move(options)) {}

std::shared_ptr<const DamageModel> CurveModel::unused_copy() const {
  return std::make_shared<CurveModel>(input_names(), options_);
}

std::unique_ptr<Growth> CurveModel::run(std::span<const double> inputs) const {
  return std::make_unique<Part>(*this, options_.values.at(options_.definitions.extend(inputs), *this));
}

std::vector<std::string> CurveModel::warnings() const {
  std::vector<std::string> warnings = options_.warnings;
  below_curve_.report(fmt::format("model.initial_size is below the first size of model.growth, {}, so the curve is "
                                  "extended backwards exponentially",
                                  options_.growth.sizes().front()),
                      runs(), warnings);
  if (options_.stress_intensity) {
    beyond_intensity_.report(
        fmt::format("the crack passes the last size of model.stress_intensity, {}, after which K is "
                    "taken to rise as the square root of the size",
                    options_.stress_intensity->x.back()),
        runs(), warnings);
  }
  return warnings;
}

}  // namespace rbmo::damage
