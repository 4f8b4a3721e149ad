#include "rbmo/structure/structure_metrics.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/risk/annual_risk.hpp"
#include "sampling/jackknife.hpp"

namespace rbmo::structure {
namespace {

/// Where each reported figure stands in a flat list. It starts as the sums do, with their scalars.
struct ReportedIndex {
  std::size_t cost = FigureLayout::scalars, work_cost = cost + 1, finds = work_cost + 1, campaign_costs, locations,
              years, pofs, uninspected, flights;

  explicit ReportedIndex(const ConditionalRisk& risk)
      : campaign_costs(finds + risk.campaigns().size()),
        locations(campaign_costs + risk.campaigns().size()),
        years(locations + risk.problem().locations.size()),
        pofs(years + risk.timeline().year_ends().size()),
        uninspected(pofs + risk.timeline().cell_count()),
        flights(uninspected + risk.timeline().cell_count()) {}
};

/// A figure of each group, as one of each location. `by_part` averages it over the location's parts; else it is summed.
std::vector<double> by_location(const ConditionalRisk& risk, const Array& of_groups, bool by_part) {
  std::vector<double> figures(risk.problem().locations.size());
  for (std::size_t g = 0; g < risk.groups().size(); ++g) {
    for (const auto& [location, count] : risk.groups()[g].members) {
      const std::size_t among = by_part ? risk.problem().locations[location].count : risk.groups()[g].count;
      figures[location] += of_groups[Index(g)] * static_cast<double>(count) / static_cast<double>(among);
    }
  }
  return figures;
}

std::vector<double> flight_curve(const ConditionalRisk& risk, const Array& means) {
  const risk::Timeline& timeline = risk.timeline();
  const FigureLayout& at = risk.layout();
  risk::EventProbabilities events{.failed = {&means[at.failed], &means[at.failed_at_start]},
                                  .failed_at_renewal = std::vector<double>(timeline.interval_count())};
  for (std::size_t cell = 0; cell < timeline.cell_count(); ++cell) {
    const std::size_t interval = timeline.interval_of(cell);
    (timeline.first_cell(interval) == cell ? events.failed_at_renewal[interval] : events.failed[cell]) +=
        std::max(0.0, means[at.failed_at_start + Index(cell)]);
  }
  return risk::flight_risks(timeline, events, risk.problem().whole.service.flight.value());
}

std::vector<double> reported_figures(const ConditionalRisk& risk, const Array& sums) {
  using At = FigureLayout;
  const At& at = risk.layout();
  const Array means = sums / sums[At::standing];
  const double to_uninspected = 1 / means[At::standing_uninspected];
  std::vector<double> list(means.data(), means.data() + At::scalars);
  list[At::pof_uninspected] *= to_uninspected;
  const double work_cost = means[At::inspection_cost] + means[At::campaign_cost] + means[At::repair_cost];
  list.insert(list.end(), {work_cost + means[At::failure_cost], work_cost});
  const auto append = [&](const auto& more) { list.insert(list.end(), more.begin(), more.end()); };
  append(means.segment(at.finds, at.group_pofs - at.finds));
  append(by_location(risk, means.segment(at.group_pofs, at.shares - at.group_pofs), true));
  append(risk::annual_risks({&means[at.years], &means[at.finds]}));
  const auto cells = Index(risk.timeline().cell_count());
  double pof = 0, uninspected = 0;
  for (Index cell = 0; cell < cells; ++cell)
    list.push_back(pof += means[at.failed_at_start + cell] + means[at.failed + cell]);
  list.back() += means[at.failed_at_start + cells];
  for (Index cell = 0; cell < cells; ++cell)
    list.push_back(uninspected += to_uninspected * means[at.uninspected + cell]);
  if (risk.problem().whole.service.flight) append(flight_curve(risk, means));
  return list;
}

bool has_scatter(const StructureProblem& problem) {
  return problem.whole.time_sd > 0 || std::ranges::any_of(problem.locations, [](const Location& location) {
           return location.part.inputs.dimension() > 0 || location.part.service.peak_load ||
                  std::ranges::any_of(location.part.repairs,
                                      [](const auto& repair) { return !repair.redrawn().empty(); });
         });
}

}  // namespace

StructureEstimates estimate_structure(const ConditionalRisk& risk, const std::vector<Array>& batches,
                                      double confidence) {
  using At = FigureLayout;
  Array total = Array::Zero(risk.layout().width);
  for (const Array& batch : batches) total += batch;
  std::vector<std::vector<double>> left_out(batches.size());
  parallel_for(batches.size(), [&](std::size_t b) {
    if (!(total[At::standing] - batches[b][At::standing] > 0) || !total.allFinite()) {
      throw TargetError(
          "almost no sample agrees with what is known of the structure: its records, its ages and its survival until "
          "plan.now. Check those against the model.");
    }
    left_out[b] = reported_figures(risk, total - batches[b]);
  });
  const std::vector<double> values = reported_figures(risk, total), variances = sampling::jackknife(left_out);

  const StructureProblem& problem = risk.problem();
  const risk::Timeline& timeline = risk.timeline();
  const double factor = coverage_factor(confidence, static_cast<double>(batches.size() - 1));
  const bool is_random = has_scatter(problem);
  const auto amount = [&](std::size_t i, double ceiling = infinity) {
    return positive_estimate(values[i], std::sqrt(variances[i]), factor, ceiling);
  };
  const auto resolved = [&](const Estimate& estimate) {
    return is_random ? samples::within_resolution(estimate) : estimate;
  };
  const auto chance = [&](std::size_t i) { return resolved(amount(i, 1)); };
  const auto curve = [&](std::size_t first, std::size_t count) {
    risk::RiskCurve risks{.batches = batches.size()};
    for (std::size_t i = first; i < first + count; ++i) {
      risks.risks.push_back(values[i]);
      risks.errors.push_back(std::sqrt(variances[i]));
    }
    return risks;
  };

  const ReportedIndex at(risk);
  StructureEstimates result;
  StructureMetrics& metrics = result.metrics;
  metrics.pof = chance(At::pof);
  metrics.pof_without_inspection = chance(At::pof_uninspected);
  metrics.expected_repairs = amount(At::repairs);
  metrics.inspections = amount(At::inspections);
  metrics.failures = resolved(amount(At::part_failures));
  metrics.campaign_cost = amount(At::campaign_cost);
  metrics.work_cost = amount(at.work_cost);
  if (problem.has_costs())
    metrics.cost = {amount(at.cost), amount(At::inspection_cost), amount(At::repair_cost), amount(At::failure_cost)};
  for (std::size_t c = 0; c < risk.campaigns().size(); ++c) {
    metrics.finds.push_back(amount(at.finds + c));
    metrics.campaign_costs.push_back(amount(at.campaign_costs + c));
  }
  const Array of_groups = total.segment(risk.layout().shares, std::ssize(risk.groups())).max(0);
  const std::vector<double> shares =
      by_location(risk, of_groups.sum() > 0 ? of_groups / of_groups.sum() : of_groups, false);
  for (std::size_t l = 0; l < shares.size(); ++l) metrics.locations.push_back({chance(at.locations + l), shares[l]});

  if (problem.whole.service.year) {
    const risk::RiskCurve years = curve(at.years, timeline.year_ends().size());
    for (std::size_t year = 0; year < years.risks.size(); ++year)
      metrics.years.push_back({timeline.year_ends()[year], chance(at.years + year)});
    metrics.max_annual_pof = resolved(years.largest(confidence));
    metrics.worst_year = years.highest();
  }
  for (std::size_t cell = 0; cell < timeline.cell_count(); ++cell) {
    metrics.over_time.push_back({timeline.edges()[cell + 1], chance(at.pofs + cell), chance(at.uninspected + cell)});
    if (problem.whole.service.flight) metrics.over_time.back().sfpof = chance(at.flights + cell);
  }
  if (problem.whole.service.flight) {
    result.flights = {curve(at.flights, timeline.cell_count())};
    metrics.max_sfpof = resolved(result.flights.peak(confidence));
    metrics.max_sfpof_time = timeline.edges()[result.flights.highest() + 1];
  }
  return result;
}

void widen(StructureMetrics& metrics, double log_half_width) {
  if (log_half_width == 0) return;
  const std::vector<Estimate> finds = metrics.finds;  // They are counts, which may pass 1.
  risk::widen(metrics, log_half_width);
  for (std::size_t c = 0; c < finds.size(); ++c) metrics.finds[c] = finds[c].widened(log_half_width);
  if (metrics.cost && metrics.work_cost.value > 0)
    metrics.work_cost =
        metrics.work_cost.widened(log_half_width * metrics.cost->repair.value / metrics.work_cost.value);
  metrics.failures = metrics.failures.widened(log_half_width);
  for (StructureMetrics::Location& location : metrics.locations) location.pof = location.pof.widened(log_half_width, 1);
}

}  // namespace rbmo::structure
