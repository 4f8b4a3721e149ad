#include "tests/support/planning.hpp"

#include <cmath>

#include "libcore/files.hpp"
#include "rbmo/analysis/detail/planning_case.hpp"
#include "rbmo/risk/simulation.hpp"

namespace rbmo::test {
namespace {

class ExponentialCrack : public damage::Growth {
 public:
  ExponentialCrack(double initial, double rate)
      : initial_(initial), rate_(rate), life_(std::log(10 / initial) / rate) {}
  double life() const override { return life_; }
  double size(double age) const override { return initial_ * std::exp(rate_ * age); }

 private:
  double initial_, rate_, life_;
};

}  // namespace

const std::string simple_crack = R"toml(
[variables]
a0 = { distribution = "lognormal", median = 0.3, log_sd = 0.6 }
r = 0.3
[model]
kind = "formula"
life = "ln(10 / a0) / r"
size = "a0 * exp(r * t)"
[service]
life = 8
[methods.fine]
pod = { curve = "lognormal", a50 = 1, a90 = 2.5 }
[methods.coarse]
pod = { curve = "lognormal", a50 = 3, a90 = 5 }
[repairs.poor]
variables.a0 = { distribution = "lognormal", median = 0.5, log_sd = 0.5 }
[plan]
method = "fine"
repair = "poor"
step = 0.5
)toml";

std::vector<PlainPart> exponential_cracks(double median, double log_sd, double rate, int steps) {
  std::vector<PlainPart> parts;
  const double step = 12.0 / steps;
  for (int i = 0; i < steps; ++i) {
    const double u = -5 + (i + 0.5) * step;
    parts.push_back(
        {step * std::exp(normal_log_pdf(u)), std::make_shared<ExponentialCrack>(median * std::exp(log_sd * u), rate)});
  }
  return parts;
}

inspection::Pod lognormal_pod(double a50, double a90) { return {"lognormal", {{"a50", a50}, {"a90", a90}}}; }

maintenance::Schedule plan_at(const std::vector<double>& times) {
  maintenance::Schedule plan;
  for (const double time : times) plan.push_back({time, 0});
  return plan;
}

Sampled::Sampled(const std::string& text, const Words& overrides) : study(study_of(text, overrides)) {
  Context context;
  problem = analysis::planning_problem(study, context);
  analysis::SampleCache cache(study, context);
  cache.provide(study, problem, true);
  sets = cache.sets(problem, true);
}

planning::Assessment Sampled::evaluate(const maintenance::Schedule& plan, std::uint64_t seed) const {
  Context context;
  risk::RpiEvaluator rpi;
  return planning::assess(problem, rpi, sets, plan, {study.plan, study.accuracy, true, false}, RandomStream(seed),
                          context);
}

planning::Assessment Sampled::optimize(bool extras) const {
  Context context;
  risk::RpiEvaluator rpi;
  return planning::optimize(problem, rpi, sets, {study.plan, study.accuracy, true, extras}, RandomStream(1), context);
}

risk::RiskMetrics Sampled::simulate(const maintenance::Schedule& plan, std::size_t parts) const {
  Context context;
  return risk::simulate(problem, plan, {study.accuracy, parts}, RandomStream(2), context).metrics;
}

planning::GridEvaluator Sampled::evaluator() const {
  return {problem, planning::Grid(study.plan, problem.horizon(), problem.methods.size()), sets, RandomStream(3)};
}

double errors_apart(const Estimate& a, const Estimate& b) {
  const auto reach = [](const Estimate& from, double to) {
    return to > from.value ? from.high - from.value : from.value - from.low;
  };
  return a.value == b.value ? 0 : 1.96 * std::abs(a.value - b.value) / std::hypot(reach(a, b.value), reach(b, a.value));
}

double errors_apart(const Estimate& a, double exact) { return errors_apart(a, {exact, exact * 0.997, exact * 1.003}); }

std::string example_text(const std::string& name) { return read_bytes(example(name)); }

}  // namespace rbmo::test
