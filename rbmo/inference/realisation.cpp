#include "rbmo/inference/realisation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/damage/model_error.hpp"
#include "rbmo/inference/far_tail.hpp"
#include "rbmo/samples/survival.hpp"

namespace rbmo::inference {
namespace {

/// A part that was seen whole cannot have failed before. A shorter life is penalised as if ln life had this sd. Unlike
/// a likelihood of 0, the penalty has a gradient that leads a search back.
constexpr double survival_sd = 1e-4;
constexpr double largest_residual = 1e12;  // It keeps the likelihood finite where a prediction is not.

class InitiallyFailed : public damage::Growth {
 public:
  double life() const override { return 0; }
  double size(double /*age*/) const override { return infinity; }
};

/// ln(life / time), continued to lives that are infinite or not positive.
double log_life_over(double life, double time) {
  constexpr double limit = 100;  // Far beyond the logarithm of any ratio of real times.
  if (life <= 0) return -limit + std::max(life / std::max(time, 1e-300), -limit);
  return std::clamp(std::log(life / time), -limit, limit);
}

}  // namespace

Realisation::Realisation(const UpdatingProblem& problem, std::span<const double> u)
    : problem_(problem), values_(problem.values(u)), is_in_far_tail_(is_in_far_tail(u)) {}

const damage::Growth& Realisation::growth() {
  try {
    if (!growth_) growth_ = problem_.grow(values_);
  } catch (const ModelError&) {
    if (!is_in_far_tail_) throw;
    growth_ = std::make_unique<InitiallyFailed>();
  }
  return *growth_;
}

double Realisation::evaluate(const Formula& formula, const std::string& text) {
  const std::size_t life_position = problem_.definitions.names().size();
  if (defined_.empty()) defined_ = problem_.definitions.extend(values_);
  if (defined_.size() == life_position && std::ranges::count(formula.uses(), life_position) > 0) {
    defined_.push_back(growth().life());
  }
  const double value = formula(defined_);
  if (std::isnan(value)) {
    throw ModelError(
        fmt::format("'{}' is not a number (NaN)\n  at {}", text, list_values(problem_.inputs.names(), values_)));
  }
  return value;
}

double Realisation::value(const Quantity& quantity) {
  switch (quantity.kind) {
    case Quantity::Kind::formula:
      return evaluate(quantity.formula, quantity.name);
    case Quantity::Kind::life:
      return std::max(growth().life(), 0.0);
    case Quantity::Kind::size:
      return quantity.at < growth().life() ? growth().size(quantity.at) : infinity;
    case Quantity::Kind::age_at_size:
      break;
  }
  return age_at_size(growth(), quantity.at);
}

double Realisation::margin() {
  if (!problem_.limit_state) {
    return log_life_over(samples::typical_life(growth(), values_, *problem_.service), problem_.service->life);
  }
  problem_.budget->charge();
  return std::clamp(evaluate(problem_.limit_state->g, "model.g"), -1e300, 1e300);
}

double Realisation::failure_probability() {
  if (problem_.limit_state) return margin() <= 0 ? 1 : 0;
  return samples::survival_of(growth(), values_, *problem_.service).failed_by(problem_.service->life);
}

std::vector<double> Realisation::residuals() {
  std::vector<double> all;
  for (const Observation& observation : problem_.evidence.observations) {
    double predicted = value(observation.of);
    if (observation.is_timed() && std::isinf(predicted)) {
      predicted = growth().life() > 0 && std::isfinite(growth().life()) ? final_size(growth()) : 0;
    }
    const double residual = observation.value ? (predicted - *observation.value) / observation.sd : 0;
    all.push_back(std::clamp(residual, -largest_residual, largest_residual));
    double probability = 1;
    if (observation.method) {
      const inspection::Pod pod = observation.method->pod_for(values_);
      probability = observation.found ? pod.found(predicted) : pod.missed(predicted);
    }
    all.push_back(std::sqrt(-2 * std::log(std::clamp(probability, 1e-300, 1.0))));
  }
  const auto seen = problem_.evidence.last_seen();
  all.push_back(seen ? std::min(log_life_over(growth().life(), *seen), 0.0) / survival_sd : 0);
  return all;
}

std::vector<double> Realisation::constraints() {
  std::vector<double> all;
  for (const Constraint& constraint : problem_.evidence.constraints) {
    all.push_back(std::clamp(evaluate(constraint.of, constraint.text) - constraint.mean, -1e150, 1e150));
  }
  return all;
}

TargetDensity target_density_of(const UpdatingProblem& problem) {
  const Evidence& evidence = problem.evidence;
  const auto is_parameter = [&](std::size_t name) {
    return name < problem.inputs.inputs().size() && problem.inputs.inputs()[name].is_parameter;
  };
  const auto of_parameters = [&](const Constraint& c) { return std::ranges::all_of(c.of.uses(), is_parameter); };
  const bool only_parameters =
      !evidence.empty() && evidence.observations.empty() && std::ranges::all_of(evidence.constraints, of_parameters);

  TargetDensity target{.dimension = only_parameters ? problem.inputs.parameter_dimension() : problem.inputs.dimension(),
                       .parameter_count = problem.inputs.parameter_dimension()};
  if (!evidence.observations.empty())
    target.residuals = [&problem](std::span<const double> u) { return Realisation(problem, u).residuals(); };
  if (!evidence.constraints.empty())
    target.constraints = [&problem](std::span<const double> u) { return Realisation(problem, u).constraints(); };
  return target;
}

}  // namespace rbmo::inference
