#include "rbmo/report/tradeoff_results.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rbmo/report/plan_results.hpp"

namespace rbmo::report {
namespace {

using Line = TradeoffLine;

/// Marks the lines that no other beats in both cost and risk. Of equal lines, the first is marked.
void mark_front(std::vector<Line>& lines) {
  const auto point = [](const Line& line) {
    return std::pair(line.best.metrics.cost->total.value, line.best.metrics.pof.value);
  };
  for (Line& line : lines) {
    const auto beats = [&](const Line& other) {
      if (!other.best.metrics.cost) return false;
      return point(other) == point(line)
                 ? &other < &line
                 : point(other).first <= point(line).first && point(other).second <= point(line).second;
    };
    line.on_front = line.best.metrics.cost && std::ranges::none_of(lines, beats);
  }
}

std::string table_of(const std::vector<Line>& lines, const study::Study& study, const std::string& key, bool verified) {
  const bool costs = std::ranges::any_of(lines, &Line::on_front), limits = study.plan.max_pof || study.plan.max_sfpof;
  std::vector<Row> rows = {{key, "repair", "method", "count", "probability of failure",
                            study.service->flight ? "worst flight" : "", costs ? "cost" : "", "", "times"}};
  for (const Line& line : lines) {
    const risk::RiskMetrics& metrics = line.best.metrics;
    rows.push_back({line.value, line.repair, line.method, std::to_string(line.best.plan.size()),
                    with_interval(metrics.pof), metrics.max_sfpof ? with_interval(*metrics.max_sfpof) : "",
                    metrics.cost ? rounded(metrics.cost->total.value) : "",
                    std::string(line.on_front ? "*" : "") + (line.meets_limits ? "" : "!"), line.times});
  }
  std::string text = aligned(rows) + "\n";
  if (costs) text += "* on the front: no other plan here is both cheaper and safer\n";
  if (limits) text += "! over a limit of the study\n";
  return text + (verified ? "Each figure is certified on fresh samples.\n"
                          : "NOT CERTIFIED: these risks may be far too low.\n");
}

std::string csv_of(const std::vector<Line>& lines, const std::string& key) {
  Row header = {"repair", "method", "inspections", "times"};
  for (const std::string name : {"pof", "max_sfpof", "expected_repairs", "cost"}) add_headers(header, name);
  header.insert(header.end(), {"on_front", "meets_limits"});
  if (!key.empty()) header.insert(header.begin(), key);
  std::string text = csv_line(header);
  for (const Line& line : lines) {
    const risk::RiskMetrics& metrics = line.best.metrics;
    Row row = {line.repair, line.method, std::to_string(line.best.plan.size()), line.times};
    for (const std::optional<Estimate>& estimate :
         {std::optional(metrics.pof), metrics.max_sfpof, std::optional(metrics.expected_repairs),
          metrics.cost ? std::optional(metrics.cost->total) : std::nullopt}) {
      add_cells(row, estimate);
    }
    row.insert(row.end(), {line.on_front ? "1" : "0", line.meets_limits ? "1" : "0"});
    if (!key.empty()) row.insert(row.begin(), line.value);
    text += csv_line(row);
  }
  return text;
}

/// What any line rests on. A figure that differs between the lines is left out.
Json common_assumptions(const std::vector<Line>& lines) {
  Json common = Json::object();
  for (const Line& line : lines) {
    for (const auto& [name, own] : line.assumptions.items()) {
      if (!common.contains(name) || own == true) common[name] = own;
      if (!own.is_boolean() && common[name] != own) common[name] = nullptr;
    }
  }
  return common;
}

}  // namespace

TradeoffLine::TradeoffLine(const PlanContext& context, const planning::Assessment& result,
                           const planning::PlanOptions& limits, std::string swept)
    : value(std::move(swept)),
      method(context.problem.methods.front().name),
      repair(context.problem.repair.name),
      best(result),
      json(rated_plan_json(context, result)),
      assumptions(assumptions_json(context)),
      times(times_text(context, result.plan, " ")),
      inaccuracy(result.inaccuracy),
      meets_limits(result.meets(limits)) {
  json.erase("finds");
  json["proven_best"] = result.search->last.proven_best;
}

Outcome tradeoff_outcome(std::vector<Line> lines, const study::Study& study, const std::string& key, bool verified) {
  mark_front(lines);
  Outcome outcome{.results = {{"certified", verified}, {"rows", Json::array()}},
                  .summary = (study.title.empty() ? "" : study.title + "\n\n") + table_of(lines, study, key, verified),
                  .files = {{"tradeoff.csv", csv_of(lines, key)}},
                  .charts = common_assumptions(lines)};
  if (!key.empty()) outcome.results["sweep"] = key;
  for (Line& line : lines) {
    line.json.update({{"method", line.method}, {"on_front", line.on_front}, {"meets_limits", line.meets_limits}});
    if (!key.empty()) line.json["value"] = line.value;
    outcome.results["rows"].push_back(line.json);
    if (line.inaccuracy.empty()) continue;
    outcome.miss(fmt::format("for {} inspections by {} with the repair {}{}, {}", line.best.plan.size(), line.method,
                             line.repair, key.empty() ? "" : fmt::format(" at {} = {}", key, line.value),
                             line.inaccuracy));
  }
  return outcome;
}

}  // namespace rbmo::report
