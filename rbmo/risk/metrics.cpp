#include "rbmo/risk/metrics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "sampling/asis.hpp"

namespace rbmo::risk {
namespace {

using sampling::batch_count;

/// Where each figure stands in a flat list, which the jackknife treats alike.
struct Places {
  enum : std::size_t { pof, uninspected, repairs, cost, inspection_cost, repair_cost, failure_cost, finds };
  std::size_t pof_curve, unattended_curve, flight_curve;
  explicit Places(const Timeline& timeline)
      : pof_curve(finds + timeline.plan().size()),
        unattended_curve(pof_curve + timeline.cell_count()),
        flight_curve(unattended_curve + timeline.cell_count()) {}
};

std::vector<double> flat_figures(const samples::PlanningProblem& problem, const Timeline& timeline,
                                 const Outcomes& outcomes) {
  const Places at(timeline);
  const maintenance::Schedule& plan = timeline.plan();
  std::vector<double> list(at.flight_curve);
  for (std::size_t i = 0; i <= plan.size(); ++i) {
    list[Places::pof] += outcomes.failed_at_renewal[i];
    for (std::size_t cell = timeline.first_cell(i); cell < timeline.first_cell(i + 1); ++cell) {
      list[at.pof_curve + cell] = list[Places::pof] += outcomes.failed[cell];
      list[at.unattended_curve + cell] = list[Places::uninspected] += outcomes.uninspected[cell];
    }
    if (i == plan.size()) break;
    const double discount = problem.discount(plan[i].time), in_service = std::max(0.0, 1 - list[Places::pof]);
    list[Places::repairs] += list[Places::finds + i] = outcomes.found[i];
    list[Places::inspection_cost] += discount * in_service * problem.methods[plan[i].method].cost;
    list[Places::repair_cost] += discount * outcomes.found[i] * problem.repair.cost;
  }
  list[Places::failure_cost] = outcomes.discounted_failures * problem.service.failure_cost.value_or(0);
  list[Places::cost] = list[Places::inspection_cost] + list[Places::repair_cost] + list[Places::failure_cost];
  if (problem.service.flight) {
    const std::vector<double> risks = flight_risks(timeline, outcomes, *problem.service.flight);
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

std::vector<double> shares_of(const std::vector<double>& spread) {
  double total = 0;
  for (const double value : spread) total += std::abs(value);
  std::vector<double> shares;
  for (const double value : spread) shares.push_back(total > 0 ? std::abs(value) / total : 0);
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
  std::erase_if(list, [](const auto& headline) { return headline.second.high <= 2 * samples::least_risk; });
  return list;
}

}  // namespace

double RiskMetrics::worst_error(bool pof_only) const {
  double worst = 0;
  for (const auto& headline : named_targets(*this, pof_only)) worst = std::max(worst, headline.second.relative_error());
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

void widen(RiskMetrics& metrics, double spread) {
  if (spread == 0) return;
  const std::optional<Costs> costs = metrics.cost;
  each_estimate(metrics, [&](Estimate& estimate, double ceiling) { estimate = estimate.widened(spread, ceiling); });
  if (!costs || costs->total.value == 0) return;
  metrics.cost->inspection = costs->inspection;
  metrics.cost->total = costs->total.widened(spread * (1 - costs->inspection.value / costs->total.value));
}

RiskEstimates estimate_metrics(const samples::PlanningProblem& problem, const Timeline& timeline,
                               const Batches& original, const Batches* repairs, double confidence) {
  const Tally first = original.total();
  const std::optional<Tally> second = repairs != nullptr ? std::optional(repairs->total()) : std::nullopt;
  const auto list_of = [&](const Tally& a, const std::optional<Tally>& b) {
    return flat_figures(problem, timeline, integrate(a, b ? &*b : nullptr));
  };
  const std::vector<double> values = list_of(first, second);

  // A batch leaves both populations at once, since as-new parts may be the very samples of the original.
  std::vector<std::vector<double>> without_both(batch_count), without_first(batch_count);
  parallel_for(batch_count, [&](std::size_t batch) {
    const Tally rest = original.without(first, batch);
    without_first[batch] = list_of(rest, second);
    without_both[batch] = second ? list_of(rest, repairs->without(*second, batch)) : without_first[batch];
  });
  const std::vector<double> variances = jackknife(without_both), first_variances = jackknife(without_first);

  const double factor = coverage_factor(confidence, batch_count - 1);
  const auto amount = [&](std::size_t i, double ceiling = infinity) {
    return positive_estimate(values[i], std::sqrt(variances[i]), factor, ceiling);
  };
  const bool random = problem.inputs.dimension() > 0 || problem.service.peak_load ||
                      (problem.repair.inputs && problem.repair.inputs->dimension() > 0);
  const auto floored = [&](Estimate estimate) {
    if (random && estimate.high < samples::least_risk / 100) estimate = {estimate.value, 0, samples::least_risk};
    return estimate;
  };
  const auto risk = [&](std::size_t i) { return floored(amount(i, 1)); };

  RiskEstimates result;
  RiskMetrics& metrics = result.metrics;
  const auto headline = [&](const std::string& name, std::size_t i, const Estimate& estimate) {
    const double own = std::min(first_variances[i], variances[i]);
    result.targets.push_back({name, estimate, {own, variances[i] - own}});
    return estimate;
  };
  metrics.pof = headline("pof", Places::pof, risk(Places::pof));
  metrics.pof_without_inspection = headline("pof_without_inspection", Places::uninspected, risk(Places::uninspected));
  metrics.expected_repairs = headline("expected_repairs", Places::repairs, amount(Places::repairs));
  if (problem.has_costs()) {
    metrics.cost = {headline("cost", Places::cost, amount(Places::cost)), amount(Places::inspection_cost),
                    amount(Places::repair_cost), amount(Places::failure_cost)};
  }
  for (std::size_t i = 0; i < timeline.plan().size(); ++i) metrics.finds.push_back(amount(Places::finds + i, 1));
  metrics.shares = shares_of(integrate(first, second ? &*second : nullptr).spread);

  const Places at(timeline);
  for (std::size_t cell = 0; cell < timeline.cell_count(); ++cell) {
    metrics.over_time.push_back(
        {timeline.edges()[cell + 1], risk(at.pof_curve + cell), risk(at.unattended_curve + cell)});
    if (!problem.service.flight) continue;
    metrics.over_time.back().sfpof = risk(at.flight_curve + cell);
    result.flights.risks.push_back(values[at.flight_curve + cell]);
    result.flights.errors.push_back(std::sqrt(variances[at.flight_curve + cell]));
  }
  if (problem.service.flight) {
    const auto peak =
        static_cast<std::size_t>(std::ranges::max_element(result.flights.risks) - result.flights.risks.begin());
    std::size_t most_doubtful = peak;
    for (const std::size_t cell : result.flights.contenders()) {
      if (result.flights.errors[cell] > result.flights.errors[most_doubtful]) most_doubtful = cell;
    }
    metrics.max_sfpof =
        headline("max_sfpof", at.flight_curve + most_doubtful, floored(result.flights.peak(confidence)));
    metrics.max_sfpof_time = timeline.edges()[peak + 1];
  }
  return result;
}

}  // namespace rbmo::risk
