#include "rbmo/risk/metrics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "rbmo/risk/annual_risk.hpp"
#include "rbmo/risk/life_cycle_cost.hpp"
#include "sampling/jackknife.hpp"

namespace rbmo::risk {
namespace {

/// Where each figure stands in a flat list, which the jackknife treats alike.
struct MetricIndex {
  enum : std::size_t {
    pof,
    uninspected,
    inspections,
    repairs,
    cost,
    inspection_cost,
    repair_cost,
    failure_cost,
    finds
  };
  std::size_t work, years, pof_curve, uninspected_curve, flight_curve;  // Work has a count and a cost for each item.
  MetricIndex(const samples::PlanningProblem& problem, const Timeline& timeline)
      : work(finds + timeline.plan().size()),
        years(work + 2 * WorkItem::count(problem, 0)),
        pof_curve(years + timeline.year_ends().size()),
        uninspected_curve(pof_curve + timeline.cell_count()),
        flight_curve(uninspected_curve + timeline.cell_count()) {}
};

void add_work(const samples::PlanningProblem& problem, const std::vector<Work>& work, LifeCycleCost& costs) {
  costs.add_inspections(work[WorkItem::scheduled_inspections]);
  costs.add_inspections(work[WorkItem::follow_ups]);
  costs.add_repairs(work[WorkItem::false_calls]);
  for (std::size_t r = 0; r < problem.responses.size(); ++r) {
    if (problem.responses[r].repair) costs.add_repairs(work[WorkItem::response(r)]);
  }
}

std::vector<double> flat_metrics(const samples::PlanningProblem& problem, const Timeline& timeline,
                                 const EventProbabilities& events) {
  const MetricIndex at(problem, timeline);
  const maintenance::Schedule& plan = timeline.plan();
  std::vector<double> list(at.flight_curve);
  LifeCycleCost costs(problem);
  for (std::size_t interval = 0, i = 0; interval < timeline.interval_count(); ++interval) {
    costs.add_failures(events.failed_at_renewal[interval]);
    for (std::size_t cell = timeline.first_cell(interval); cell < timeline.first_cell(interval + 1); ++cell) {
      costs.add_failures(events.failed[cell]);
      list[at.pof_curve + cell] = costs.pof();
      list[at.uninspected_curve + cell] = list[MetricIndex::uninspected] += events.uninspected[cell];
    }
    if (i == plan.size() || timeline.interval_before(i) != interval) continue;
    const double discount = problem.discount(plan[i].time);
    if (!problem.departs_from_schedule()) costs.add_inspection(plan[i].method, discount);
    if (events.work.empty()) costs.add_repair(0, discount, events.repaired[i]);
    list[MetricIndex::finds + i] =
        events.work.empty() ? events.repaired[i] : events.work[WorkItem::finds(problem, i)].count;
    ++i;
  }
  if (!events.work.empty()) add_work(problem, events.work, costs);
  for (std::size_t item = 0; item < WorkItem::count(problem, 0); ++item) {
    list[at.work + 2 * item] = events.work[item].count;
    list[at.work + 2 * item + 1] = events.work[item].cost;
  }
  std::ranges::copy(annual_risks(events.failed_in_year), list.begin() + static_cast<std::ptrdiff_t>(at.years));
  costs.pay_for_failures(events.discounted_failures);
  list[MetricIndex::pof] = costs.pof();
  list[MetricIndex::inspections] = costs.expected_inspections();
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

/// The figures' variances, from the samples of the populations for which `is_varied` holds.
template <class IsVaried>
std::vector<double> variances_from(const samples::PlanningProblem& problem, const Timeline& timeline,
                                   const ByPopulation<const Batches*>& batches, const ByPopulation<Tally>& totals,
                                   const IsVaried& is_varied) {
  std::vector<std::vector<double>> left_out(replicate_count);
  parallel_for(replicate_count, [&](std::size_t replicate) {
    const auto rest_of = [&](std::size_t p) {
      return is_varied(p) ? batches[p]->without(totals[p], replicate) : totals[p];
    };
    ByPopulation<Tally> rest{rest_of(0)};
    for (std::size_t p = 1; p < totals.size(); ++p) rest.repairs.push_back(rest_of(p));
    left_out[replicate] = flat_metrics(problem, timeline, integrate(rest));
  });
  return sampling::jackknife(left_out);
}

/// Divides a figure's variance among the populations. `alone` has the variances from each by itself, or from the
/// original part alone if there is one repair at most.
std::vector<double> variance_parts(double variance, const std::vector<std::vector<double>>& alone, std::size_t figure,
                                   std::size_t populations) {
  std::vector<double> parts(populations);
  parts[0] = std::min(alone[0][figure], variance);
  double of_repairs = 0;
  for (std::size_t p = 1; p < alone.size(); ++p) of_repairs += alone[p][figure];
  for (std::size_t p = 1; p < populations; ++p)
    parts[p] = (variance - parts[0]) * (of_repairs > 0 ? alone[p][figure] / of_repairs : 1);
  return parts;
}

bool is_random(const samples::PlanningProblem& problem) {
  const auto redraws = [](const maintenance::Repair& repair) {
    return repair.inputs && repair.inputs->dimension() > 0;
  };
  return problem.inputs.dimension() > 0 || problem.service.peak_load || problem.time_sd > 0 ||
         std::ranges::any_of(problem.repairs, redraws);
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
    if (metrics.max_annual_pof) list.emplace_back("max_annual_pof", *metrics.max_annual_pof);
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
  const double follow_ups = metrics.work ? metrics.work->follow_ups.cost.value : 0;
  metrics.cost->inspection = follow_ups > 0
                                 ? costs->inspection.widened(log_half_width * follow_ups / costs->inspection.value)
                                 : costs->inspection;
  metrics.cost->total =
      costs->total.widened(log_half_width * (1 - (costs->inspection.value - follow_ups) / costs->total.value));
}

RiskEstimates estimate_metrics(const samples::PlanningProblem& problem, const Timeline& timeline,
                               const ByPopulation<const Batches*>& batches, double confidence) {
  ByPopulation<Tally> totals{batches.original->total()};
  for (const Batches* repair : batches.repairs) totals.repairs.push_back(repair->total());
  const EventProbabilities events = integrate(totals);
  const std::vector<double> values = flat_metrics(problem, timeline, events);

  // A replicate leaves all populations at once, since as-new parts may be the very samples of the original.
  const std::vector<double> variances =
      variances_from(problem, timeline, batches, totals, [](std::size_t /*p*/) { return true; });
  std::vector<std::vector<double>> alone;
  if (totals.repairs.empty()) alone.push_back(variances);
  while (alone.size() < (totals.size() > 2 ? totals.size() : 1))
    alone.push_back(
        variances_from(problem, timeline, batches, totals, [&](std::size_t p) { return p == alone.size(); }));

  const double factor = coverage_factor(confidence, replicate_count - 1);
  const auto amount = [&](std::size_t i, double ceiling = infinity) {
    return positive_estimate(values[i], std::sqrt(variances[i]), factor, ceiling);
  };
  const auto floored = [&](Estimate estimate) {
    return is_random(problem) ? samples::within_resolution(estimate) : estimate;
  };
  const auto risk = [&](std::size_t i) { return floored(amount(i, 1)); };

  RiskEstimates result;
  result.flights.batches = replicate_count;
  RiskMetrics& metrics = result.metrics;
  const auto add_target = [&](const std::string& name, std::size_t i, const Estimate& estimate) {
    result.targets.push_back({name, estimate, variance_parts(variances[i], alone, i, totals.size())});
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
  metrics.shares = shares_of(events.sensitivities);
  metrics.repaired = events.repaired;

  const MetricIndex at(problem, timeline);
  if (!events.work.empty()) {
    const auto item = [&](std::size_t i) { return WorkEstimate{amount(at.work + 2 * i), amount(at.work + 2 * i + 1)}; };
    metrics.work = {amount(MetricIndex::inspections), item(WorkItem::left_alone).count, item(WorkItem::follow_ups),
                    item(WorkItem::false_calls)};
    for (std::size_t r = 0; r < problem.responses.size(); ++r)
      metrics.work->responses.push_back(item(WorkItem::response(r)));
  }
  if (problem.service.year) {
    RiskCurve curve{.batches = replicate_count};
    for (std::size_t year = 0; year < timeline.year_ends().size(); ++year) {
      metrics.years.push_back({timeline.year_ends()[year], risk(at.years + year)});
      curve.risks.push_back(values[at.years + year]);
      curve.errors.push_back(std::sqrt(variances[at.years + year]));
    }
    metrics.max_annual_pof =
        add_target("max_annual_pof", at.years + curve.least_certain(), floored(curve.largest(confidence)));
    metrics.worst_year = curve.highest();
  }
  for (std::size_t cell = 0; cell < timeline.cell_count(); ++cell) {
    metrics.over_time.push_back(
        {timeline.edges()[cell + 1], risk(at.pof_curve + cell), risk(at.uninspected_curve + cell)});
    if (!problem.service.flight) continue;
    metrics.over_time.back().sfpof = risk(at.flight_curve + cell);
    result.flights.risks.push_back(values[at.flight_curve + cell]);
    result.flights.errors.push_back(std::sqrt(variances[at.flight_curve + cell]));
  }
  if (problem.service.flight) {
    metrics.max_sfpof = add_target("max_sfpof", at.flight_curve + result.flights.least_certain(),
                                   floored(result.flights.peak(confidence)));
    metrics.max_sfpof_time = timeline.edges()[result.flights.highest() + 1];
  }
  return result;
}

}  // namespace rbmo::risk
