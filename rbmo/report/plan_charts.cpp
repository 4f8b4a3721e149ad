#include "rbmo/report/plan_charts.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/report/plan_results.hpp"

namespace rbmo::report {
namespace {

Json pod_json(const PlanContext& context) {
  Json curves = Json::array();
  for (const inspection::Method& method : context.problem.methods) {
    const inspection::Pod pod = method.pod_for(context.problem.inputs.medians());
    const double top = pod.found(1e300), low = pod.size_found_with(0.005 * top),
                 high = pod.size_found_with(0.999 * top);
    std::vector<double> sizes, chances;
    for (int i = 0; i <= 60 && std::isfinite(high) && high > 0; ++i) {
      const double from = std::max(low / 1.2, high / 1e4);
      sizes.push_back(from * std::pow(1.2 * high / from, i / 60.0));
      chances.push_back(pod.found(sizes.back()));
    }
    curves.push_back({{"method", method.name},
                      {"a50", pod.size_found_with(0.5)},
                      {"a90", pod.size_found_with(0.9)},
                      {"size", sizes},
                      {"pod", chances}});
  }
  return curves;
}

/// A part that fails is followed to the median age of its failures, which peak loads may bring before its life ends.
Json curve_json(const samples::Part& part, bool fails, const samples::PlanningProblem& problem) {
  constexpr int steps = 30;
  const samples::Survival& survival = part.survival;
  const double stop = fails ? survival.age_of(survival.failed_by(problem.horizon()) / 2) : problem.horizon();
  const double end = std::min(stop, samples::last_age(survival.life(), problem.horizon()));
  std::vector<double> times, sizes;
  for (int i = 0; i <= steps; ++i) {
    const double left = 1 - 1.0 * i / steps, age = end * (1 - left * left);  // Finer toward the end, where cracks race.
    times.push_back(problem.now + age);
    sizes.push_back(part.growth->size(age));
  }
  return {{"fails", fails}, {"time", times}, {"size", sizes}};
}

/// The histories at even steps of probability among the parts that fail, and among those that do not.
Json growth_curves_json(const samples::SampleSet& set, const samples::PlanningProblem& problem) {
  std::vector<const samples::Sample*> samples;
  for (const samples::Sample& sample : set.samples) {
    if (sample.weight > 0 && sample.part.survival.life() > 0) samples.push_back(&sample);
  }
  std::ranges::stable_sort(samples, {}, [](const samples::Sample* sample) { return sample->part.survival.life(); });
  Json curves = Json::array();
  for (const bool fails : {true, false}) {
    std::vector<double> below = {0};
    for (const samples::Sample* sample : samples) {
      const double failed = sample->part.survival.failed_by(problem.horizon());
      below.push_back(below.back() + sample->weight * (fails ? failed : 1 - failed));
    }
    const int count = !(below.back() > samples::least_risk) ? 0 : fails ? 12 : 6;
    for (int i = 0; i < count; ++i) {
      const auto next = std::ranges::lower_bound(below, below.back() * (i + 0.5) / count) - below.begin();
      curves.push_back(curve_json(samples[static_cast<std::size_t>(next - 1)]->part, fails, problem));
    }
  }
  return curves;
}

/// The best plans of the search, and an even pick of the rest.
Json plans_json(const PlanContext& context, const planning::SearchRecord& search) {
  constexpr std::size_t best = 100, others = 1100;
  const std::vector<planning::Candidate>& tried = search.last.tried;
  Json plans = Json::array();
  for (std::size_t i = 0; i < tried.size(); i += i < best ? 1 : tried.size() / others + 1) {
    const auto& [plan, totals, score] = tried[i];
    Json& entry = plans.emplace_back(Json{{"inspections", plan.size()}, {"pof", totals.pof}});
    if (!plan.empty()) entry["first"] = context.absolute(plan[0].time * search.step);
    if (search.last.has_totals && context.problem.has_costs()) entry["cost"] = totals.cost;
    if (search.last.has_totals && context.problem.service.flight) entry["max_sfpof"] = totals.sfpof;
  }
  return plans;
}

}  // namespace

Json plan_charts(const PlanContext& context, const planning::Assessment& result, const samples::SampleSet& set) {
  Json json = {{"pod_curves", pod_json(context)},
               {"growth_curves", growth_curves_json(set, context.problem)},
               {"has_peak_loads", context.problem.service.peak_load.has_value()}};
  json.update(assumptions_json(context));
  if (!result.plan.empty()) json["repair_in_words"] = repair_in_words(context.problem.repair);
  if (result.search) json["plans_tried"] = plans_json(context, *result.search);
  if (result.map.times.size() > 1) {
    json["risk_map"]["pof"] = result.map.pof;
    for (const double time : result.map.times) json["risk_map"]["times"].push_back(context.absolute(time));
  }
  for (const auto& [samples, pof] : result.rounds) json["convergence"].push_back({{"samples", samples}, {"pof", pof}});
  return json;
}

}  // namespace rbmo::report
