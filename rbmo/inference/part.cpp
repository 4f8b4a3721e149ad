#include "rbmo/inference/part.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/damage/model_error.hpp"
#include "rbmo/inference/far_out.hpp"
#include "rbmo/samples/survival.hpp"

namespace rbmo::inference {
namespace {

/// A part that was seen whole cannot have failed before. A wall this steep in ln life says so, and unlike a likelihood
/// of 0 it shows a search the way back.
constexpr double survival_slack = 1e-4;
constexpr double largest_residual = 1e12;

class FailedAtBirth : public damage::Growth {
 public:
  double life() const override { return 0; }
  double size(double /*age*/) const override { return infinity; }
};

/// ln(life / time), continued to lives that are infinite or not positive.
double log_life_over(double life, double time) {
  if (life <= 0) return -100 + std::max(life / std::max(time, 1e-300), -100.0);
  return std::clamp(std::log(life / time), -100.0, 100.0);
}

}  // namespace

Part::Part(const UpdatingProblem& problem, View u)
    : problem_(problem), values_(problem.values(u)), is_far_out_(is_far_out(u)) {}

const damage::Growth& Part::growth() {
  try {
    if (!growth_) growth_ = problem_.grow(values_);
  } catch (const ModelError&) {
    if (!is_far_out_) throw;
    growth_ = std::make_unique<FailedAtBirth>();
  }
  return *growth_;
}

double Part::evaluate(const Formula& formula, const std::string& text) {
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

double Part::value(const Quantity& quantity) {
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

double Part::margin() {
  if (!problem_.limit_state) {
    return log_life_over(samples::typical_life(growth(), values_, *problem_.service), problem_.service->life);
  }
  problem_.need_runs(1);
  ++*problem_.limit_state_runs;
  return std::clamp(evaluate(problem_.limit_state->g, "model.g"), -1e300, 1e300);
}

double Part::failure() {
  if (problem_.limit_state) return margin() <= 0 ? 1 : 0;
  return samples::survival_of(growth(), values_, *problem_.service).failed_by(problem_.service->life);
}

std::vector<double> Part::residuals() {
  std::vector<double> all;
  for (const Observation& observation : problem_.evidence.observations) {
    double predicted = value(observation.of);
    if (observation.is_timed() && std::isinf(predicted)) {
      predicted = growth().life() > 0 && std::isfinite(growth().life()) ? final_size(growth()) : 0;
    }
    const double misfit = observation.value ? (predicted - *observation.value) / observation.sd : 0;
    all.push_back(std::clamp(misfit, -largest_residual, largest_residual));
    double chance = 1;
    if (observation.method) {
      const inspection::Pod pod = observation.method->pod_for(values_);
      chance = observation.found ? pod.found(predicted) : pod.missed(predicted);
    }
    all.push_back(std::sqrt(-2 * std::log(std::clamp(chance, 1e-300, 1.0))));
  }
  const auto seen = problem_.evidence.last_seen();
  all.push_back(seen ? std::min(log_life_over(growth().life(), *seen), 0.0) / survival_slack : 0);
  return all;
}

std::vector<double> Part::moments() {
  std::vector<double> all;
  for (const Constraint& constraint : problem_.evidence.constraints) {
    all.push_back(std::clamp(evaluate(constraint.of, constraint.text) - constraint.mean, -1e150, 1e150));
  }
  return all;
}

Target target_of(const UpdatingProblem& problem) {
  const Evidence& evidence = problem.evidence;
  const auto is_parameter = [&](std::size_t name) {
    return name < problem.inputs.inputs().size() && problem.inputs.inputs()[name].is_parameter;
  };
  const auto of_parameters = [&](const Constraint& c) { return std::ranges::all_of(c.of.uses(), is_parameter); };
  const bool only_parameters =
      !evidence.empty() && evidence.observations.empty() && std::ranges::all_of(evidence.constraints, of_parameters);

  Target target{.dimension = only_parameters ? problem.inputs.parameter_dimension() : problem.inputs.dimension(),
                .leading = problem.inputs.parameter_dimension()};
  if (!evidence.observations.empty()) target.residuals = [&problem](View u) { return Part(problem, u).residuals(); };
  if (!evidence.constraints.empty()) target.moments = [&problem](View u) { return Part(problem, u).moments(); };
  return target;
}

}  // namespace rbmo::inference
