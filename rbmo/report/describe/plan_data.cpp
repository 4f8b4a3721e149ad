#include "rbmo/report/describe/plan_data.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>

#include "libcore/parallel.hpp"

namespace rbmo::report {
namespace {

// A chart shows the best plans and an even pick of the rest. More would only swell the page.
constexpr std::size_t best_plans_drawn = 100, other_plans_drawn = 1100;

Json plans_drawn(const SearchSummary& search) {
  Table table{{{"inspections"}, {"pof"}, {"first"}, {"cost"}, {"max_sfpof"}}};
  const std::size_t stride = search.tried.size() / other_plans_drawn + 1;
  for (std::size_t i = 0; i < search.tried.size(); i += i < best_plans_drawn ? 1 : stride) {
    const SearchSummary::TriedPlan& plan = search.tried[i];
    table.rows.push_back({plan.times.size(), plan.pof, plan.times.empty() ? Cell() : plan.times[0],
                          search.has_cost ? plan.cost : Cell(), search.has_max_sfpof ? plan.max_sfpof : Cell()});
  }
  return as_list(table);
}

}  // namespace

Table risk_over_time_table(const RiskOverTime& risk) {
  Table table{.columns = {{"time", "", {"time"}}}, .file = "risk.csv"};
  for (const std::string key : {"pof", "pof_without_inspection", "sfpof"}) {
    if (key != "sfpof" || !risk.sfpof.empty()) table.columns.push_back({key, "", with_bounds(key)});
  }
  for (std::size_t i = 0; i < risk.time.size(); ++i) {
    table.rows.push_back({risk.time[i], risk.pof.at(i), risk.pof_without_inspection.at(i)});
    if (!risk.sfpof.empty()) table.rows.back().emplace_back(risk.sfpof.at(i));
  }
  return table;
}

Table annual_risk_table(const std::vector<AnnualRisk>& years) {
  Table table{.columns = {{"year", "", {"year"}},
                          {"start", "", {"start"}},
                          {"end", "", {"end"}},
                          {"pof", "", with_bounds("pof")},
                          {"", "", {"beta"}}},
              .file = years.empty() ? "" : "annual.csv"};
  for (const auto& [year, start, end, pof] : years)
    table.rows.push_back({year, start, end, pof, reliability_index(pof)});
  return table;
}

Table tried_plans_table(const SearchSummary& search) {
  std::size_t longest = 0;
  for (const SearchSummary::TriedPlan& plan : search.tried) longest = std::max(longest, plan.times.size());
  Table table{.columns = {{.csv = {"inspections"}}, {.csv = {"pof"}}}, .file = "plans.csv"};
  if (search.has_cost) table.columns.push_back({.csv = {"cost"}});
  if (search.has_max_sfpof) table.columns.push_back({.csv = {"max_sfpof"}});
  const std::size_t first_method = table.columns.size() + longest;
  for (const char* name : {"time_", "method_"}) {
    for (std::size_t i = 1; i <= longest; ++i) table.columns.push_back({.csv = {name + std::to_string(i)}});
  }
  table.generated_rows = search.tried.size();
  // The table outlives the result. Its numbers are copied side by side, since there may be 200,000 plans.
  const std::size_t width = table.columns.size();
  std::vector<double> numbers(search.tried.size() * width, NAN);
  parallel_for(search.tried.size(), [&](std::size_t i) {
    const SearchSummary::TriedPlan& plan = search.tried[i];
    double* next = &numbers[i * width];
    *next++ = static_cast<double>(plan.times.size());
    *next++ = plan.pof;
    if (search.has_cost) *next++ = plan.cost;
    if (search.has_max_sfpof) *next++ = plan.max_sfpof;
    std::ranges::copy(plan.times, next);
    std::ranges::copy(plan.methods, next + longest);
  });
  table.generate_row = [all = std::make_shared<const std::vector<double>>(std::move(numbers)), methods = search.methods,
                        width, first_method](std::size_t index) {
    const std::span<const double> own = std::span(*all).subspan(index * width, width);
    std::vector<Cell> row;
    row.reserve(width);
    row.assign(own.begin(), own.begin() + static_cast<std::ptrdiff_t>(first_method));
    for (const double method : own.subspan(first_method, static_cast<std::size_t>(own[0])))
      row.emplace_back(methods.at(static_cast<std::size_t>(method)));
    return row;
  };
  return table;
}

Json plan_chart_data(const PlanResult& result, const maintenance::Service& service) {
  const PlanCharts& charts = result.charts;
  Json data = {{"pod_curves", Json::array()},
               {"growth_curves", Json::array()},
               {"has_peak_loads", service.peak_load.has_value()}};
  reserve_fields(data, 3);
  for (const PlanCharts::PodCurve& curve : charts.pod_curves) {
    data["pod_curves"].push_back({{"method", curve.method},
                                  {"a50", curve.a50},
                                  {"a90", curve.a90},
                                  {"size", curve.size},
                                  {"pod", curve.pod},
                                  {"sees", name_of(curve.sees)}});
  }
  for (const PlanCharts::GrowthCurve& curve : charts.growth_curves) {
    data["growth_curves"].push_back(
        {{"fails", curve.fails}, {"time", curve.time}, {"size", curve.size}, {"dimension", name_of(curve.dimension)}});
  }
  if (result.search) data["plans_tried"] = plans_drawn(*result.search);
  if (charts.risk_map.times.size() > 1) {
    data["risk_map"] = {{"pof", charts.risk_map.pof}, {"times", charts.risk_map.times}};
  }
  for (const auto& [samples, pof] : charts.convergence) {
    data["convergence"].push_back({{"samples", samples}, {"pof", pof}});
  }
  return data;
}

}  // namespace rbmo::report
