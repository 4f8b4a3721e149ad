#include "rbmo/risk/metrics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "rbmo/risk/life_cycle_cost.hpp"
#include "sampling/asis.hpp"

namespace rbmo::risk {
namespace {

using sampling::batch_count;

// An interval that ends below this share of `least_risk` rests on too few failures to be trusted.
constexpr double unresolved_share = 0.01;

/// Where each figure stands in a flat list, which the jackknife treats alike.
struct MetricIndex {
  enum : std::size_t { pof, uninspected, repairs, cost, inspection_cost, repair_cost, failure_cost, finds };
  std::size_t pof_curve, uninspected_curve, flight_curve;
  explicit MetricIndex(const Timeline& timeline)
      : pof_curve(finds + timeline.plan().size()),
        uninspected_curve(pof_curve + timeline.cell_count()),
        flight_curve(uninspected_curve + timeline.cell_count()) {}
};

std::vector<double> flat_metrics(const samples::PlanningProblem& problem, const Timeline& timeline,
                                 const EventProbabilities& events) {
  const MetricIndex at(timeline);
  const maintenance::Schedule& plan = timeline.plan();
  std::vector<double> list(at.flight_curve);
  LifeCycleCost costs(problem);
  for (std::size_t i = 0; i <= plan.size(); ++i) {
    costs.add_failures(events.failed_at_renewal[i]);
    for (std::size_t cell = timeline.first_cell(i); cell < timeline.first_cell(i + 1); ++cell) {
      costs.add_failures(events.failed[cell]);
      list[at.pof_curve + cell] = costs.pof();
      list[at.uninspected_curve + cell] = list[MetricIndex::uninspected] += events.uninspected[cell];
    }
    if (i == plan.size()) break;
    costs.add_inspection(plan[i].method, problem.discount(plan[i].time), events.found[i]);
    list[MetricIndex::finds + i] = events.found[i];
  }
  costs.pay_for_failures(events.discounted_failures);
  list[MetricIndex::pof] = costs.pof();
  list[MetricIndex::repairs] = costs.expected_repairs();
  list[MetricIndex::cost] = costs.total();
  list[MetricIndex::inspection_cost] = costs.inspection_cost();
  list[MetricIndex::repair_cost] = costs.repair_cost();
  list[MetricIndex::failure_cost] = costs.failure_cost();
  if (problem.service.flight) {
    const std::vector<double> risks = flight_risks(timeline, events, *problem.service.flight);
    list.insert(list.end(), risks.begin(), risks.end());
  }
  return list;
}

/// The variance of each figure, from its values with one batch left out in turn.
std::vector<double> jackknife(const std::vector<std::vector<double>>& left_out) {
  std::vector<double> variances(left_out.front().size());
  for (std::size_t i = 0; i < variances.size(); ++i) {
    double mean = 0;
    for (const auto& list : left_out) mean += (list[i] - left_out[0][i]) / batch_count;
    for (const auto& list : left_out) variances[i] += std::pow(list[i] - left_out[0][i] - mean, 2);
    variances[i] *= (batch_count - 1.0) / batch_count;
  }
  return variances;
}

std::vector<double> shares_of(const std::vector<double>& sensitivities) {
  double total = 0;
  for (const double value : sensitivities) total += std::abs(value);
  std::vector<double> shares;
  for (const double value : sensitivities) shares.push_back(total > 0 ? std::abs(value) / total : 0);
  return shares;
}

/// A risk that is too small to resolve is left out, as its interval cannot be narrowed.
std::vector<std::pair<const char*, Estimate>> named_targets(const RiskMetrics& metrics, bool pof_only) {
  std::vector<std::pair<const char*, Estimate>> list{{"pof", metrics.pof}};
  if (!pof_only) {
    list.insert(list.end(), {{"pof_without_inspection", metrics.pof_without_inspection},
                             {"expected_repairs", metrics.expected_repairs}});
    if (metrics.cost) list.emplace_back("cost", metrics.cost->total);
    if (metrics.max_sfpof) list.emplace_back("max_sfpof", *metrics.max_sfpof);
  }
  std::erase_if(list, [](const auto& target) { return target.second.high <= 2 * samples::least_risk; });
  return list;
}

}  // namespace

double RiskMetrics::worst_error(bool pof_only) const {
  double worst = 0;
  for (const auto& target : named_targets(*this, pof_only)) worst = std::max(worst, target.second.relative_error());
  return worst;
}

std::string RiskMetrics::missed(double error, bool pof_only) const {
  std::vector<std::string> words;
  for (const auto& [name, estimate] : named_targets(*this, pof_only)) {
    if (estimate.relative_error() <= error) continue;
    words.push_back(fmt::format("{} is {:.4g} ({:.4g} to {:.4g})", name, estimate.value, estimate.low, estimate.high));
  }
  return list_words(words, "and");
}

void widen(RiskMetrics& metrics, double log_half_width) {
  if (log_half_width == 0) return;
  const std::optional<Costs> costs = metrics.cost;
  each_estimate(metrics,
                [&](Estimate& estimate, double ceiling) { estimate = estimate.widened(log_half_width, ceiling); });
  if (!costs || costs->total.value == 0) return;
  metrics.cost->inspection = costs->inspection;
  metrics.cost->total = costs->total.widened(log_half_width * (1 - costs->inspection.value / costs->total.value));
}

RiskEstimates estimate_metrics(const samples::PlanningProblem& problem, const Timeline& timeline,
                               const Batches& original, const Batches* repairs, double confidence) {
  const Tally original_total = original.total();
  const std::optional<Tally> repairs_total = repairs != nullptr ? std::optional(repairs->total()) : std::nullopt;
  const auto list_of = [&](const Tally& a, const std::optional<Tally>& b) {
    return flat_metrics(problem, timeline, integrate(a, b ? &*b : nullptr));
  };
  const std::vector<double> values = list_of(original_total, repairs_total);

  // A batch leaves both populations at once, since as-new parts may be the very samples of the original.
  std::vector<std::vector<double>> without_both(batch_count), without_original(batch_count);
  parallel_for(batch_count, [&](std::size_t batch) {
    const Tally rest = original.without(original_total, batch);
    without_original[batch] = list_of(rest, repairs_total);
    without_both[batch] =
        repairs_total ? list_of(rest, repairs->without(*repairs_total, batch)) : without_original[batch];
  });
  const std::vector<double> variances = jackknife(without_both), original_variances = jackknife(without_original);

  const double factor = coverage_factor(confidence, batch_count - 1);
  const auto amount = [&](std::size_t i, double ceiling = infinity) {
    return positive_estimate(values[i], std::sqrt(variances[i]), factor, ceiling);
  };
  const bool is_random = problem.inputs.dimension() > 0 || problem.service.peak_load ||
                         (problem.repair.inputs && problem.repair.inputs->dimension() > 0);
  const auto floored = [&](Estimate estimate) {
    if (is_random && estimate.high < unresolved_share * samples::least_risk)
      estimate = {estimate.value, 0, samples::least_risk};
    return estimate;
  };
  const auto risk = [&](std::size_t i) { return floored(amount(i, 1)); };

  RiskEstimates result;
  RiskMetrics& metrics = result.metrics;
  const auto add_target = [&](const std::string& name, std::size_t i, const Estimate& estimate) {
    const double own = std::min(original_variances[i], variances[i]);
    result.targets.push_back({name, estimate, {own, variances[i] - own}});
    return estimate;
  };
  metrics.pof = add_target("pof", MetricIndex::pof, risk(MetricIndex::pof));
  metrics.pof_without_inspection =
      add_target("pof_without_inspection", MetricIndex::uninspected, risk(MetricIndex::uninspected));
  metrics.expected_repairs = add_target("expected_repairs", MetricIndex::repairs, amount(MetricIndex::repairs));
  if (problem.has_costs()) {
    metrics.cost = {add_target("cost", MetricIndex::cost, amount(MetricIndex::cost)),
                    amount(MetricIndex::inspection_cost), amount(MetricIndex::repair_cost),
                    amount(MetricIndex::failure_cost)};
  }
  for (std::size_t i = 0; i < timeline.plan().size(); ++i) metrics.finds.push_back(amount(MetricIndex::finds + i, 1));
  metrics.shares = shares_of(integrate(original_total, repairs_total ? &*repairs_total : nullptr).sensitivities);

  const MetricIndex at(timeline);
  for (std::size_t cell = 0; cell < timeline.cell_count(); ++cell) {
    metrics.over_time.push_back(
        {timeline.edges()[cell + 1], risk(at.pof_curve + cell), risk(at.uninspected_curve + cell)});
    if (!problem.service.flight) continue;
    metrics.over_time.back().sfpof = risk(at.flight_curve + cell);
    result.flights.risks.push_back(values[at.flight_curve + cell]);
    result.flights.errors.push_back(std::sqrt(variances[at.flight_curve + cell]));
  }
  if (problem.service.flight) {
    const auto peak =
        static_cast<std::size_t>(std::ranges::max_element(result.flights.risks) - result.flights.risks.begin());
    std::size_t least_certain = peak;
    for (const std::size_t cell : result.flights.contenders()) {
      if (result.flights.errors[cell] > result.flights.errors[least_certain]) least_certain = cell;
    }
    metrics.max_sfpof =
        add_target("max_sfpof", at.flight_curve + least_certain, floored(result.flights.peak(confidence)));
    metrics.max_sfpof_time = timeline.edges()[peak + 1];
  }
  return result;
}

}  // namespace rbmo::risk
