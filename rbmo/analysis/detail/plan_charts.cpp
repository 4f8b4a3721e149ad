#include "rbmo/analysis/detail/plan_charts.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/analysis/detail/plan_figures.hpp"

namespace rbmo::analysis {
namespace {

// With these counts, straight lines look smooth and a page stays small.
constexpr int pod_steps = 60, growth_steps = 30;
constexpr int failing_curves = 12, surviving_curves = 6;

/// A part that fails is followed to the median age of its failures, which peak loads may bring before its life ends.
PlanCharts::GrowthCurve growth_curve(const samples::Part& part, bool fails, const samples::PlanningProblem& problem) {
  const samples::Survival& survival = part.survival;
  const double stop = fails ? survival.age_of(survival.failed_by(problem.horizon()) / 2) : problem.horizon();
  const double end = std::min(stop, samples::last_age(survival.life(), problem.horizon()));
  PlanCharts::GrowthCurve curve{
      fails, {}, {}, inspection::common_dimension(problem.methods).value_or(damage::Dimension::size)};
  for (int i = 0; i <= growth_steps; ++i) {
    const double left = 1 - 1.0 * i / growth_steps;
    const double age = end * (1 - left * left);  // Finer toward the end, where the crack grows fastest.
    curve.time.push_back(problem.now + age);
    curve.size.push_back(part.growth->measure(curve.dimension, age));
  }
  return curve;
}

/// The histories at even steps of probability among the parts that fail, and among those that do not.
std::vector<PlanCharts::GrowthCurve> growth_curves(const samples::SampleSet& set,
                                                   const samples::PlanningProblem& problem) {
  std::vector<const samples::Sample*> by_life;
  for (const samples::Sample& sample : set.samples) {
    if (sample.weight > 0 && sample.part.survival.life() > 0) by_life.push_back(&sample);
  }
  std::ranges::stable_sort(by_life, {}, [](const samples::Sample* sample) { return sample->part.survival.life(); });
  std::vector<PlanCharts::GrowthCurve> curves;
  for (const bool fails : {true, false}) {
    std::vector<double> below = {0};
    for (const samples::Sample* sample : by_life) {
      const double failed = sample->part.survival.failed_by(problem.horizon());
      below.push_back(below.back() + sample->weight * (fails ? failed : 1 - failed));
    }
    if (!(below.back() > samples::least_risk)) continue;
    const int count = fails ? failing_curves : surviving_curves;
    for (int i = 0; i < count; ++i) {
      const auto next = std::ranges::lower_bound(below, below.back() * (i + 0.5) / count) - below.begin();
      curves.push_back(growth_curve(by_life[static_cast<std::size_t>(next - 1)]->part, fails, problem));
    }
  }
  return curves;
}

}  // namespace

PlanCharts::PodCurve pod_curve(const inspection::Method& method, const Joint& inputs) {
  constexpr double margin = 1.2, widest_ratio = 1e4;
  const inspection::Pod pod = method.pod_for(inputs.medians());
  const double ceiling = pod.found(1e300);
  const double low = pod.size_found_with(0.005 * ceiling), high = pod.size_found_with(0.999 * ceiling);
  PlanCharts::PodCurve curve{method.name, pod.size_found_with(0.5), pod.size_found_with(0.9), {}, {}, method.sees};
  if (!std::isfinite(high) || high <= 0) return curve;
  const double from = std::max(low / margin, high / widest_ratio);
  for (int i = 0; i <= pod_steps; ++i) {
    curve.size.push_back(from * std::pow(margin * high / from, 1.0 * i / pod_steps));
    curve.pod.push_back(pod.found(curve.size.back()));
  }
  return curve;
}

PlanCharts plan_charts(const samples::PlanningProblem& problem, const planning::Assessment& assessment,
                       const samples::SampleSet& set) {
  PlanCharts charts{.growth_curves = growth_curves(set, problem)};
  for (const inspection::Method& method : problem.methods)
    charts.pod_curves.push_back(pod_curve(method, problem.inputs));
  for (const auto& [count, pof] : assessment.rounds) charts.convergence.push_back({count, pof});
  if (assessment.map.times.size() > 1) {
    charts.risk_map.pof = assessment.map.pof;
    for (const double time : assessment.map.times) charts.risk_map.times.push_back(service_time(problem, time));
  }
  return charts;
}

}  // namespace rbmo::analysis
