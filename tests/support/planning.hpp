#pragma once

#include <string>
#include <vector>

#include "rbmo/planning/planner.hpp"
#include "tests/support/plain_rpi.hpp"
#include "tests/support/program.hpp"

namespace rbmo::test {

/// A crack of size a0 exp(r t), with r = 0.3, that fails at size 10 and serves until 8. Only a0 is random: lognormal,
/// with a median of 0.3 and a log_sd of 0.6, or 0.5 and 0.5 after the repair "poor". The method "fine" has an a50 of 1
/// and an a90 of 2.5; "coarse" has 3 and 5.
extern const std::string simple_crack;

/// Quadrature for such cracks: parts at fine steps of a lognormal a0.
std::vector<PlainPart> exponential_cracks(double median, double log_sd, double rate = 0.3, int steps = 8000);
inspection::Pod lognormal_pod(double a50, double a90);
/// Inspections by the first method.
maintenance::Schedule plan_at(const std::vector<double>& times);

/// A study with its samples. It leaves no files.
struct Sampled {
  explicit Sampled(const std::string& text, const Words& overrides = {});
  Sampled(const Sampled&) = delete;

  [[nodiscard]] planning::Assessment evaluate(const maintenance::Schedule& plan, std::uint64_t seed = 1) const;
  [[nodiscard]] planning::Assessment optimize(bool extras = false) const;
  [[nodiscard]] risk::RiskMetrics simulate(const maintenance::Schedule& plan, std::size_t parts) const;
  [[nodiscard]] planning::GridEvaluator evaluator() const;

  Study study;
  samples::PlanningProblem problem;
  risk::ByPopulation<samples::SampleSet> sets;
};

/// How many standard errors two figures lie apart, as their 95% intervals give them. Tests allow 4, which a right
/// figure passes 15,000 times to 1.
double errors_apart(const Estimate& a, const Estimate& b);
/// The same against a figure from quadrature, which is taken to be right to 0.3%.
double errors_apart(const Estimate& a, double exact);

/// The text of an example study.
std::string example_text(const std::string& name);

}  // namespace rbmo::test
