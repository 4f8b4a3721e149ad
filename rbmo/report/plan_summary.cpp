#include "rbmo/report/plan_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "libcore/text.hpp"

namespace rbmo::report {
namespace {

std::string inspections_table(const PlanContext& context, const planning::Assessment& result) {
  if (result.plan.empty()) return "";
  std::vector<Row> rows = {{"time", "method", "chance of a find"}};
  if (!result.slip_windows.empty()) rows[0].emplace_back("may slip, before the risk doubles");
  for (std::size_t i = 0; i < result.plan.size(); ++i) {
    rows.push_back({cell(context.absolute(result.plan[i].time)), context.problem.methods[result.plan[i].method].name,
                    rounded(result.metrics.finds[i].value)});
    if (result.slip_windows.empty()) continue;
    const auto [from, to] = result.slip_windows[i];
    rows.back().push_back(fmt::format("{} to {}", rounded(context.absolute(from)), rounded(context.absolute(to))));
  }
  return aligned(rows) + "\n";
}

std::string shares_line(const std::vector<std::string>& names, const std::vector<double>& shares) {
  std::vector<std::size_t> order(shares.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return shares[i]; });
  std::string text;
  for (const std::size_t i : std::span(order).first(std::min<std::size_t>(order.size(), 8))) {
    if (shares[i] >= 0.005) text += fmt::format("{}{} {:.0f}%", text.empty() ? "" : ", ", names[i], 100 * shares[i]);
  }
  return text.empty() ? "" : "Shares in the risk: " + text + "\n";
}

std::string even_line(const PlanContext& context, const planning::Assessment& result) {
  if (!result.even || result.plan.size() < 2) return "";
  const auto& [plan, metrics] = *result.even;
  const std::string& unit = context.study.units.time;
  std::string text =
      fmt::format("Best evenly spaced plan: first at {}, then every {}", cell(context.absolute(plan[0].time)),
                  with_unit(cell(maintenance::round_time(plan[1].time - plan[0].time)), unit));
  if (plan == result.plan) return text + " (the same plan)\n";
  text += fmt::format(" by {}: risk {}", context.problem.methods[plan[0].method].name, with_interval(metrics.pof));
  if (metrics.max_sfpof) text += ", worst flight " + rounded(metrics.max_sfpof->value);
  if (metrics.cost) text += ", cost " + rounded(metrics.cost->total.value);
  return text + "\n";
}

std::string provenance(const PlanContext& context, const planning::Assessment& result) {
  std::string text;
  if (result.search) {
    text += fmt::format(
        "Search: {} plans in {:.2f} s; {}.\n", result.search->last.plans_evaluated, result.search->seconds,
        result.search->last.proven_best ? "proven the best on the grid, for its samples" : "not proven the best");
  }
  const double percent = 100 * context.study.accuracy.confidence;
  if (result.verified)
    return text + fmt::format("Certified on {} fresh samples; intervals are at {:g}% confidence.\n",
                              result.fresh_samples, percent);
  return text + "NOT CERTIFIED: this is the quick figure from the stored samples, and may be far too low.\n";
}

}  // namespace

std::string times_text(const PlanContext& context, const maintenance::Schedule& plan, const std::string& separator) {
  std::string text;
  for (const maintenance::Inspection& inspection : plan)
    text += (text.empty() ? "" : separator) + cell(context.absolute(inspection.time));
  return text;
}

std::string plan_in_words(const PlanContext& context, const maintenance::Schedule& plan) {
  if (plan.empty()) return "no inspection";
  std::vector<std::string> methods;
  for (const maintenance::Inspection& inspection : plan)
    methods.push_back(context.problem.methods[inspection.method].name);
  if (std::ranges::count(methods, methods[0]) == std::ssize(methods)) methods.resize(1);
  return fmt::format("{} inspection{} at {} by {}", plan.size(), plan.size() == 1 ? "" : "s",
                     with_unit(times_text(context, plan, ", "), context.study.units.time), list_words(methods, "and"));
}

std::vector<std::string> repair_inputs(const maintenance::Repair& repair, bool kept) {
  std::vector<std::string> names;
  if (!repair.inputs) return names;
  for (const std::size_t i : repair.inputs->random_inputs()) {
    if ((std::ranges::count(repair.kept, i) > 0) == kept) names.push_back(repair.inputs->names()[i]);
  }
  return names;
}

std::string repair_in_words(const maintenance::Repair& repair) {
  if (!repair.inputs) return "Repair ideal: a repaired part never fails.";
  const auto redrawn = repair_inputs(repair, false), kept = repair_inputs(repair, true);
  return fmt::format("Repair {}: redraws {}{}.", repair.name, redrawn.empty() ? "nothing" : list_words(redrawn, "and"),
                     kept.empty() ? "" : "; keeps " + list_words(kept, "and"));
}

std::string figures_summary(const PlanContext& context, const risk::RiskMetrics& metrics) {
  std::vector<Row> rows = {{"probability of failure", with_interval(metrics.pof)},
                           {"without inspection", with_interval(metrics.pof_without_inspection)}};
  if (metrics.max_sfpof) {
    rows.push_back({"in the worst flight",
                    with_interval(*metrics.max_sfpof) + ", near " + rounded(context.absolute(metrics.max_sfpof_time))});
  }
  rows.push_back({"expected repairs", with_interval(metrics.expected_repairs)});
  if (const auto& cost = metrics.cost) {
    rows.push_back({"expected present cost", with_unit(with_interval(cost->total), context.study.units.cost)});
    rows.push_back({"", fmt::format("inspection {}, repair {}, failure {}", rounded(cost->inspection.value),
                                    rounded(cost->repair.value), rounded(cost->failure.value))});
  }
  return aligned(rows);
}

std::string assessment_summary(const PlanContext& context, const planning::Assessment& result) {
  const study::Study& study = context.study;
  const char* label = !result.search             ? "Plan"
                      : result.meets(study.plan) ? "Best plan"
                                                 : "No plan meets the limit. Nearest plan";
  std::string text = study.title.empty() ? "" : study.title + "\n\n";
  text += fmt::format("{}: {}\n\n", label, plan_in_words(context, result.plan));
  text += figures_summary(context, result.metrics) + "\n" + inspections_table(context, result);
  if (!result.slipped.empty()) {
    text += fmt::format("Worst risk within a slip of {}: {}", with_unit(cell(study.plan.slip), study.units.time),
                        with_interval(result.worst_pof()));
    text += result.metrics.max_sfpof ? "; in one flight " + with_interval(result.worst_sfpof()) + "\n" : "\n";
  }
  if (context.problem.now > 0)
    text += fmt::format("The figures are for a part that has survived until {}.\n",
                        with_unit(cell(context.problem.now), study.units.time));
  if (context.problem.evidence) text += "The figures are averaged over the posterior of the study's evidence.\n";
  text += even_line(context, result) + shares_line(study.inputs.names(), result.metrics.shares);
  if (!result.plan.empty()) text += repair_in_words(context.problem.repair) + "\n";
  return text + provenance(context, result);
}

std::string limit_shortfall(const PlanContext& context, const planning::Assessment& result) {
  const planning::PlanOptions& options = context.study.plan;
  std::vector<std::string> missed;
  const auto check = [&](const char* key, const std::optional<double>& limit, const Estimate& found) {
    if (limit && found.high > *limit)
      missed.push_back(fmt::format("plan.{} = {:g} (it has {})", key, *limit, with_interval(found)));
  };
  check("max_pof", options.max_pof, result.worst_pof());
  check("max_sfpof", options.max_sfpof, result.worst_sfpof());
  if (missed.empty()) return "";
  return fmt::format("{} {}, does not meet {}", result.search ? "no plan meets the limit: the nearest," : "the plan,",
                     plan_in_words(context, result.plan), list_words(missed, "and"));
}

}  // namespace rbmo::report
