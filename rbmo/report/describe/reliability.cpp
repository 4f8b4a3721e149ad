#include "rbmo/analysis/reliability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "rbmo/report/describe/common.hpp"

namespace rbmo {
namespace report {
namespace {

constexpr std::size_t most_variables_listed = 12;
// Shares that differ by less than this keep the study's order, so that rounding errors do not shuffle equal ones.
constexpr double importance_resolution = 1e-4;

void record_design_points(Json& fields, const ReliabilityResult& result) {
  fields["importance"] = result.form_beta ? by_name(result.importance) : Json();
  fields["design_point"] = result.form_beta ? by_name(result.design_point) : Json();
  if (result.form_beta) {
    fields["form_beta"] = *result.form_beta;
    Json& others = fields["other_design_points"] = Json::array();
    for (const auto& [beta, point] : result.other_design_points) {
      others.push_back({{"beta", beta}, {"design_point", by_name(point)}});
    }
  }
  if (result.sorm) {
    fields["curvatures"] = result.sorm->curvatures;
    fields["pof_breitung"] = result.sorm->pof_breitung.value_or(std::nan(""));
  }
}

void record_sampling(Json& fields, const ReliabilityResult& result) {
  for (const auto& [share, distance, point] : result.branches) {
    fields["branches"].push_back({{"share", share}, {"distance", distance}, {"point", by_name(point)}});
  }
  for (const auto& [runs, pof] : result.convergence) {
    fields["convergence"].push_back({{"model_runs", runs}, {"pof", pof}});
  }
}

Table design_point_table(const ReliabilityResult& result) {
  std::vector<std::size_t> order(result.design_point.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(
      order, {}, [&](std::size_t k) { return -std::round(result.importance.at(k).value / importance_resolution); });
  Table table{{{.label = "variable"}, {.label = "design point"}, {.label = "importance"}}};
  for (const std::size_t k : order) {
    if (table.rows.size() == most_variables_listed) {
      table.rows.push_back({fmt::format("{} more", order.size() - most_variables_listed)});
      break;
    }
    table.rows.push_back({study_of(result).label_of(result.design_point[k].name), result.design_point[k].value,
                          fmt::format("{:.1f}%", 100 * result.importance.at(k).value)});
  }
  return table;
}

}  // namespace
}  // namespace report

Report describe(const ReliabilityResult& result, const ReportOptions& options) {
  using namespace report;
  const Study& study = study_of(result);
  const std::string both =
      result.method == result.estimator ? result.method : labelled(result.method, result.estimator);
  const Figure method{"method", "Method", worded(result.method, both)};
  const Figure pof{"pof", "Probability of failure", probability(result.pof)};
  const Figure beta{"beta", std::isfinite(result.beta) ? "Reliability index" : "", result.beta};
  const Figure runs{"model_runs", "Model runs", result.model_runs};
  const Figure life{.label = "Service life",
                    .cell = study.model && study.service ? study.service->life : Cell(),
                    .unit = study.units.time,
                    .remark = "never inspected"};

  Description description = start("reliability", result, options);
  description.record({method, {"estimator", "", result.estimator}, pof, beta, runs});
  record_design_points(description.fields, result);
  record_sampling(description.fields, result);
  record_checks(description, result.checks);

  add_title(description, study);
  description.show({.figures = {pof, check_figure(result.checks, "pof"), life, beta, method, runs}});
  if (result.form_beta) {
    description.skip_line();
    description.add(design_point_table(result));
  }
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
