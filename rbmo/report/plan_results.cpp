#include "rbmo/report/plan_results.hpp"

#include <algorithm>

namespace rbmo::report {
namespace {

std::vector<double> times_of(const PlanContext& context, const maintenance::Schedule& plan) {
  std::vector<double> times;
  for (const maintenance::Inspection& inspection : plan) times.push_back(context.absolute(inspection.time));
  return times;
}

Json search_json(const planning::SearchRecord& search) {
  const planning::SearchResult& last = search.last;
  return {{"plans_evaluated", last.plans_evaluated},
          {"seconds", search.seconds},
          {"proven_best", last.proven_best},
          {"rounds", search.rounds},
          {"step", search.step},
          {"pof", last.best.totals.pof}};
}

std::string risk_csv(const PlanContext& context, const risk::RiskMetrics& metrics) {
  Row header = {"time"};
  for (const std::string name : {"pof", "pof_without_inspection", "sfpof"}) {
    if (name != "sfpof" || metrics.max_sfpof) add_headers(header, name);
  }
  std::string text = csv_line(header);
  for (const risk::TimePoint& moment : metrics.over_time) {
    Row row = {cell(context.absolute(moment.time))};
    add_cells(row, moment.pof);
    add_cells(row, moment.pof_without_inspection);
    if (moment.sfpof) add_cells(row, moment.sfpof);
    text += csv_line(row);
  }
  return text;
}

std::string inspections_csv(const PlanContext& context, const planning::Assessment& result) {
  std::string text = csv_line({"time", "method", "find", "find_low", "find_high", "earliest", "latest"});
  for (std::size_t i = 0; i < result.plan.size(); ++i) {
    Row row = {cell(context.absolute(result.plan[i].time)), context.problem.methods[result.plan[i].method].name};
    add_cells(row, result.metrics.finds[i]);
    if (result.slip_windows.empty()) {
      row.resize(row.size() + 2);
    } else {
      const auto [from, to] = result.slip_windows[i];
      row.insert(row.end(), {cell(context.absolute(from)), cell(context.absolute(to))});
    }
    text += csv_line(row);
  }
  return text;
}

std::string plans_csv(const PlanContext& context, const planning::SearchRecord& search) {
  const planning::SearchResult& last = search.last;
  std::size_t longest = 0;
  for (const planning::Candidate& tried : last.tried) longest = std::max(longest, tried.plan.size());
  const bool costs = last.has_totals && context.problem.has_costs(),
             flights = last.has_totals && context.problem.service.flight;
  Row header = {"inspections", "pof"};
  if (costs) header.emplace_back("cost");
  if (flights) header.emplace_back("max_sfpof");
  for (const char* column : {"time_", "method_"}) {
    for (std::size_t i = 1; i <= longest; ++i) header.push_back(column + std::to_string(i));
  }
  std::string text = csv_line(header);
  for (const planning::Candidate& tried : last.tried) {
    Row row = {std::to_string(tried.plan.size()), cell(tried.totals.pof)};
    if (costs) row.push_back(cell(tried.totals.cost));
    if (flights) row.push_back(cell(tried.totals.sfpof));
    const std::size_t first = row.size();
    row.resize(header.size());
    for (std::size_t i = 0; i < tried.plan.size(); ++i) {
      row[first + i] = cell(context.problem.now + tried.plan[i].time * search.step);
      row[first + longest + i] = context.problem.methods[tried.plan[i].method].name;
    }
    text += csv_line(row);
  }
  return text;
}

}  // namespace

Json rated_plan_json(const PlanContext& context, const planning::RatedPlan& rated) {
  const auto& [plan, metrics] = rated;
  std::vector<std::string> methods;
  for (const maintenance::Inspection& inspection : plan)
    methods.push_back(context.problem.methods[inspection.method].name);
  Json json = {{"plan",
                {{"times", times_of(context, plan)},
                 {"methods", methods},
                 {"repair", context.problem.repair.name},
                 {"inspections", plan.size()}}},
               {"pof", metrics.pof},
               {"pof_without_inspection", metrics.pof_without_inspection},
               {"expected_repairs", metrics.expected_repairs}};
  if (const auto& cost = metrics.cost) {
    json["cost"] = cost->total;
    json["cost_parts"] = {{"inspection", cost->inspection}, {"repair", cost->repair}, {"failure", cost->failure}};
  }
  if (metrics.max_sfpof) {
    json["max_sfpof"] = *metrics.max_sfpof;
    json["max_sfpof_time"] = context.absolute(metrics.max_sfpof_time);
  }
  json["finds"] = metrics.finds;
  return json;
}

Json assessment_json(const PlanContext& context, const planning::Assessment& result) {
  const samples::PlanningProblem& problem = context.problem;
  const planning::PlanOptions& options = context.study.plan;
  Json json = rated_plan_json(context, result);
  json["certified"] = result.verified;
  json["fresh_samples"] = result.fresh_samples;
  json["search"] = result.search ? search_json(*result.search)
                                 : Json{{"plans_evaluated", 1}, {"seconds", 0.0}, {"proven_best", false}};
  if (result.even) json["even_plan"] = rated_plan_json(context, *result.even);
  if (options.max_pof) json["limits"]["max_pof"] = *options.max_pof;
  if (options.max_sfpof) json["limits"]["max_sfpof"] = *options.max_sfpof;
  if (json.contains("limits")) json["limits"]["met"] = result.meets(options);
  if (!result.slipped.empty()) {
    json["slip"] = {{"within", options.slip},
                    {"times", times_of(context, result.slipped.front().plan)},
                    {"pof", result.worst_pof()}};
    if (result.metrics.max_sfpof) json["slip"]["max_sfpof"] = result.worst_sfpof();
  }
  json["slip_windows"] = Json::array();
  for (const auto& [from, to] : result.slip_windows) {
    json["slip_windows"].push_back({{"earliest", context.absolute(from)}, {"latest", context.absolute(to)}});
  }
  json["importance"] = Json::object();
  for (const std::size_t i : problem.inputs.random_inputs())
    json["importance"][problem.inputs.names()[i]] = result.metrics.shares[i];
  json["repair_inputs"] = {{"redrawn", repair_inputs(problem.repair, false)},
                           {"kept", repair_inputs(problem.repair, true)}};
  json["service"] = {{"life", problem.service.life}, {"now", problem.now}};
  json["safe_stays_safe"] = problem.safe_stays_safe;
  for (const risk::TimePoint& moment : result.metrics.over_time) {
    Json& entry = json["risk_over_time"].emplace_back(Json{{"time", context.absolute(moment.time)},
                                                           {"pof", moment.pof},
                                                           {"pof_without_inspection", moment.pof_without_inspection}});
    if (moment.sfpof) entry["sfpof"] = *moment.sfpof;
  }
  return json;
}

std::map<std::string, std::string> assessment_files(const PlanContext& context, const planning::Assessment& result) {
  std::map<std::string, std::string> files = {{"risk.csv", risk_csv(context, result.metrics)},
                                              {"inspections.csv", inspections_csv(context, result)}};
  if (result.search) files["plans.csv"] = plans_csv(context, *result.search);
  return files;
}

Json assumptions_json(const PlanContext& context) {
  const samples::PlanningProblem& problem = context.problem;
  return {{"now", problem.now},
          {"uses_evidence", static_cast<bool>(problem.evidence)},
          {"uses_stand_in", context.uses_surrogate},
          {"safe_stays_safe", problem.safe_stays_safe}};
}

}  // namespace rbmo::report
