#include "rbmo/report/findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/report/page.hpp"

namespace rbmo::report {
namespace {

/// The entry, or null. Results leave out the figures that a study gives no inputs for.
const Json& at(const Json& json, const std::string& key) {
  static const Json nothing;
  return json.contains(key) ? json.at(key) : nothing;
}

std::string text(const Json& json) { return json.is_string() ? json.get<std::string>() : ""; }
bool is_true(const Json& json) { return json.is_boolean() && json.get<bool>(); }
std::string exact(const Json& json) { return cell(number_of(json)); }
std::string percent(const Json& level) { return fmt::format("{:g}%", 100 * number_of(level)); }
std::string unit(const Json& r, const std::string& of) { return text(at(at(r, "units"), of)); }

std::string figure(const Json& json) {
  const double value = number_of(json);
  return std::isnan(value) ? "" : std::isinf(value) ? "unbounded" : rounded(value);
}

std::string value_of(const Json& estimate) { return figure(at(estimate, "value")); }

std::string bounds(const Json& estimate) {
  const std::string low = figure(at(estimate, "low")), high = figure(at(estimate, "high"));
  return low.empty() || high.empty() ? "" : low + " to " + high;
}

std::string stated(const Json& estimate, const Json& level) {
  if (value_of(estimate).empty()) return "not known";
  if (bounds(estimate).empty()) return value_of(estimate) + " (with no interval)";
  return fmt::format("{} ({} interval {})", value_of(estimate), percent(level), bounds(estimate));
}

class FigureTable {
 public:
  explicit FigureTable(const Json& r)
      : rows_{{"Figure", "Estimate", percent(at(r, "confidence")) + " interval", "Limit"}} {}

  void add(const std::string& name, const Json& estimate, const Json& limit = {}) {
    if (estimate.is_null()) return;
    const char* verdict = number_of(at(estimate, "high")) <= number_of(limit) ? "met" : "NOT MET";
    rows_.push_back({name, value_of(estimate), bounds(estimate),
                     limit.is_null() ? "" : fmt::format("{:g}, {}", number_of(limit), verdict)});
  }
  [[nodiscard]] std::string html() const { return html_table(rows_); }

 private:
  std::vector<Row> rows_;
};

std::vector<std::string> texts(const Json& list, std::string (*to_text)(const Json&) = text) {
  std::vector<std::string> items;
  for (const Json& item : list) items.push_back(to_text(item));
  return items;
}

std::string plan_phrase(const Json& r, const Json& plan) {
  const std::vector<std::string> times = texts(at(plan, "times"), exact);
  if (times.empty()) return "no inspection";
  std::vector<std::string> methods;
  for (const std::string& method : texts(at(plan, "methods"))) {
    if (std::ranges::count(methods, method) == 0) methods.push_back(method);
  }
  const std::string when =
      times.size() <= 8 ? "at " + list_words(times, "and") : fmt::format("from {} to {}", times.front(), times.back());
  return fmt::format("{} inspection{} {} by {}", times.size(), times.size() == 1 ? "" : "s",
                     with_unit(when, unit(r, "time")), list_words(methods, "and"));
}

std::string figures_table(const Json& r) {
  const Json &limits = at(r, "limits"), &slip = at(r, "slip");
  FigureTable table(r);
  table.add("Probability of failure", at(r, "pof"), at(limits, "max_pof"));
  const bool inspects = !at(at(r, "plan"), "times").empty();
  if (inspects) table.add("The same without inspection", at(r, "pof_without_inspection"));
  table.add(
      "Probability of failure in the worst flight, near " + with_unit(figure(at(r, "max_sfpof_time")), unit(r, "time")),
      at(r, "max_sfpof"), at(limits, "max_sfpof"));
  const std::string slipped = " with a slip of up to " + with_unit(exact(at(slip, "within")), unit(r, "time"));
  table.add("Worst probability of failure" + slipped, at(slip, "pof"), at(limits, "max_pof"));
  table.add("Worst flight" + slipped, at(slip, "max_sfpof"), at(limits, "max_sfpof"));
  if (const Json& even = at(r, "even_plan"); !even.is_null() && at(even, "plan") != at(r, "plan")) {
    table.add("Probability of failure with the best evenly spaced plan, " + plan_phrase(r, at(even, "plan")),
              at(even, "pof"));
  }
  if (inspects) table.add("Expected number of repairs", at(r, "expected_repairs"));
  table.add(labelled("Expected present cost", unit(r, "cost")), at(r, "cost"));
  for (const std::string part : {"inspection", "repair", "failure"})
    table.add("\u2003of which " + part, at(at(r, "cost_parts"), part));
  return table.html();
}

std::string inspections_table(const Json& r) {
  const Json &plan = at(r, "plan"), &windows = at(r, "slip_windows");
  std::vector<Row> rows = {{"Inspection", labelled("Time", unit(r, "time")), "Method", "Chance of a find",
                            "Risk doubles if it falls outside"}};
  for (std::size_t i = 0; i < at(plan, "times").size(); ++i) {
    Row& row = rows.emplace_back(Row{std::to_string(i + 1), exact(plan.at("times").at(i)),
                                     text(plan.at("methods").at(i)), value_of(r.at("finds").at(i))});
    if (i < windows.size())
      row.push_back(figure(at(windows[i], "earliest")) + " to " + figure(at(windows[i], "latest")));
  }
  return html_table(rows);
}

std::vector<std::string> risk_assumptions(const Json& r) {
  std::vector<std::string> list = {
      "The intervals cover the error of sampling alone. The damage model, the distributions and the POD curves are "
      "taken as given.",
      "Each inspection finds a crack with the POD at its size then, independently of other inspections, and each find "
      "is repaired at once."};
  if (r.contains("repair_in_words")) list.push_back(text(at(r, "repair_in_words")));
  if (const Json& now = at(r, "now"); number_of(now) > 0) {
    list.push_back(fmt::format("The part has survived until {}.", with_unit(exact(now), unit(r, "time"))));
  }
  if (is_true(at(r, "uses_stand_in"))) {
    list.front() =
        "A surrogate stood in for the damage model. The intervals cover its measured error and that of sampling, but "
        "not a way to fail that none of the model's runs has met. The damage model, the distributions and the POD "
        "curves are taken as given.";
  }
  if (is_true(at(r, "uses_evidence")))
    list.emplace_back("The figures are averaged over the posterior of the study's evidence.");
  if (is_true(at(r, "safe_stays_safe")))
    list.emplace_back("A part that would have lasted is taken never to be harmed by a repair.");
  return list;
}

Findings plan_findings(const Json& r) {
  Findings findings{"Inspection plan", "", inspections_table(r) + figures_table(r), risk_assumptions(r), true};
  findings.sentence = fmt::format(
      "With {}, the probability of failure within the service life of {} is {}", plan_phrase(r, at(r, "plan")),
      with_unit(exact(at(at(r, "service"), "life")), unit(r, "time")), stated(at(r, "pof"), at(r, "confidence")));
  const bool inspects = !at(at(r, "plan"), "times").empty();
  findings.sentence +=
      inspects ? fmt::format(", against {} without inspection.", value_of(at(r, "pof_without_inspection"))) : ".";

  const Json& search = at(r, "search");
  std::string note = "The plan was given, and not searched for. ";
  if (search.contains("rounds")) {
    note = fmt::format("Plans rated: {}, on a grid of {}. The search {} this one the best for its samples. ",
                       exact(at(search, "plans_evaluated")), with_unit(exact(at(search, "step")), unit(r, "time")),
                       is_true(at(search, "proven_best")) ? "proved" : "did not prove");
  }
  if (is_true(at(r, "certified")))
    note += fmt::format("The figures come from {} fresh samples.", exact(at(r, "fresh_samples")));
  if (r.contains("limits")) note += " A limit is met when the upper end of the interval is within it.";
  findings.details += element("p", note, "note");
  return findings;
}

Findings tradeoff_findings(const Json& r) {
  const Json& lines = at(r, "rows");
  const bool has_limits = r.contains("limits");
  std::vector<Row> rows = {{text(at(r, "sweep")), "Repair", "Method", "Count", labelled("Times", unit(r, "time")),
                            "Risk", percent(at(r, "confidence")) + " interval", "Worst flight",
                            labelled("Cost", unit(r, "cost")), "On the front", "Limits"}};
  for (const Json& line : lines) {
    const Json& plan = at(line, "plan");
    std::string times;
    for (const Json& time : at(plan, "times")) times += (times.empty() ? "" : ", ") + exact(time);
    rows.push_back({text(at(line, "value")), text(at(plan, "repair")), text(at(line, "method")),
                    exact(at(plan, "inspections")), times, value_of(at(line, "pof")), bounds(at(line, "pof")),
                    value_of(at(line, "max_sfpof")), value_of(at(line, "cost")),
                    is_true(at(line, "on_front")) ? "yes" : "",
                    !has_limits                         ? ""
                    : is_true(at(line, "meets_limits")) ? "met"
                                                        : "NOT MET"});
  }
  const auto describe = [&](const Json& line) {
    const Json& plan = at(line, "plan");
    return fmt::format(
        "{}{}{}, with a probability of failure of {}", plan_phrase(r, plan),
        at(plan, "times").empty() ? "" : " and the repair " + text(at(plan, "repair")),
        r.contains("sweep") ? fmt::format(" at {} = {}", text(at(r, "sweep")), text(at(line, "value"))) : "",
        stated(at(line, "pof"), at(r, "confidence")));
  };
  // The ideal repair is a bound and not a choice, so it is named only where there is nothing else.
  const auto rank = [](const Json& line) {
    return std::tuple(text(at(at(line, "plan"), "repair")) == "ideal", !is_true(at(line, "meets_limits")),
                      number_of(at(at(line, "pof"), "value")));
  };
  Findings findings{"Trade-off", "No plan was compared.", "", risk_assumptions(r)};
  if (lines.empty()) return findings;
  const Json& safest =
      *std::min_element(lines.begin(), lines.end(), [&](const Json& a, const Json& b) { return rank(a) < rank(b); });
  const auto is_ideal = [&](const Json& line) { return std::get<0>(rank(line)); };
  const bool sets_ideal_aside = !is_ideal(safest) && std::any_of(lines.begin(), lines.end(), is_ideal);
  const bool meets = is_true(at(safest, "meets_limits"));
  findings.sentence =
      fmt::format("Of the plans compared{}, {} is {}.", sets_ideal_aside ? ", the ideal repair aside" : "",
                  !has_limits ? "the safest"
                  : meets     ? "the safest within the limits"
                              : "none meets the limits, and the safest",
                  describe(safest));
  findings.details = html_table(rows);
  return findings;
}

Findings exceedance_findings(const Json& r) {
  FigureTable table(r);
  const Json& limit = at(at(r, "limits"), "max_pof");
  table.add("Probability of failure, averaged over the parameters", at(r, "pof"), limit);
  table.add("At the parameters' medians (nominal)", at(r, "nominal"));
  for (const auto& point : at(r, "quantiles").items())
    table.add("Not exceeded with " + point.key() + "% belief", point.value());
  table.add("Without inspection, averaged", at(r, "pof_without_inspection"));
  return {"Spread of a plan's risk",
          fmt::format("With {}, the probability of failure is {} on average over the parameters, and with 95% belief "
                      "it is below {}.",
                      plan_phrase(r, at(r, "plan")), stated(at(r, "pof"), at(r, "confidence")),
                      stated(at(at(r, "quantiles"), "95"), at(r, "confidence"))),
          inspections_table(r) + table.html(), risk_assumptions(r)};
}

std::string spreads_table(const Json& r, const std::string& key, const std::string& heading) {
  std::vector<Row> rows = {{heading, "Mean", "Standard deviation", "Median", percent(at(r, "confidence")) + " bounds"}};
  for (const auto& entry : at(r, key).items()) {
    const Json& spread = entry.value();
    rows.push_back({entry.key(), figure(at(spread, "mean")), figure(at(spread, "sd")), figure(at(spread, "median")),
                    bounds(spread)});
  }
  return html_table(rows);
}

std::vector<std::string> updating_assumptions(const Json& r) {
  std::vector<std::string> list = {
      "The priors, the damage model and the errors of the measurements are taken as given.",
      fmt::format("The posterior was found by the method '{}'.", text(at(r, "method")))};
  if (text(at(r, "method")) == "laplace")
    list.back() += " It approximates the posterior about its mode, and misses any other mode.";
  if (r.contains("mcmc")) {
    list.back() += fmt::format(" R-hat is {}, and the effective sample size {}.", figure(at(r.at("mcmc"), "r_hat")),
                               figure(at(r.at("mcmc"), "effective_sample_size")));
  }
  return list;
}

Findings update_findings(const Json& r) {
  Findings findings{"Update from evidence", "The evidence gives this posterior.", "", updating_assumptions(r)};
  if (r.contains("pof")) {
    findings.sentence =
        fmt::format("The evidence moves the probability of failure, with no further inspection, from {} to {}.",
                    stated(at(r, "prior_pof"), at(r, "confidence")), stated(at(r, "pof"), at(r, "confidence")));
    findings.assumptions.emplace_back(
        "Both risks are over the whole service life, and neither is conditioned on survival.");
  } else if (const Json& known = r.contains("predictions") ? r.at("predictions") : at(r, "posterior"); !known.empty()) {
    findings.sentence =
        fmt::format("After the evidence, {} has a median of {}, with {} bounds of {}.", known.begin().key(),
                    figure(at(known.front(), "median")), percent(at(r, "confidence")), bounds(known.front()));
  }
  findings.details = spreads_table(r, "posterior", "Posterior") + spreads_table(r, "predictions", "Prediction");
  std::vector<Row> rows = {{"Knockdown", "Worst of so many tests", "Factor", "Conservative value"}};
  for (const auto& entry : at(r, "knockdown").items()) {
    rows.push_back({entry.key(), exact(at(entry.value(), "tests")), figure(at(entry.value(), "factor")),
                    figure(at(entry.value(), "conservative"))});
  }
  findings.details += html_table(rows);
  return findings;
}

Findings prognosis_findings(const Json& r) {
  const Json &steps = at(r, "steps"), &life = at(r, "remaining_life"), &metrics = at(r, "metrics");
  std::vector<Row> rows = {{labelled("Time", unit(r, "time")), labelled("Size", unit(r, "size")), "Remaining life",
                            percent(at(r, "level")) + " bounds"}};
  const std::size_t stride = steps.size() / 16 + 1;
  for (std::size_t i = (steps.size() - 1) % stride; i < steps.size(); i += stride) {
    const Json& forecast = at(steps[i], "remaining_life");
    rows.push_back({exact(at(steps[i], "time")), figure(at(steps[i], "size")), value_of(forecast), bounds(forecast)});
  }
  Findings findings{"Prognosis",
                    fmt::format("After the measurement at {}, the remaining life is {}, with {} bounds of {}.",
                                with_unit(exact(at(steps.back(), "time")), unit(r, "time")),
                                with_unit(value_of(life), unit(r, "time")), percent(at(r, "level")), bounds(life)),
                    html_table(rows), updating_assumptions(r)};
  if (stride > 1)
    findings.details +=
        element("p", fmt::format("One measurement in {} is listed; prognosis.csv has all.", stride), "note");
  if (metrics.is_null()) return findings;
  findings.details +=
      html_table({{"Against the true life, " + with_unit(exact(at(r, "true_life")), unit(r, "time")), "Value"},
                  {"Bounds that hold it", fmt::format("{} of {}", exact(at(metrics, "held")), steps.size())},
                  {"Mean absolute error of the remaining life (%)", figure(at(metrics, "mape"))},
                  {"Bias, true less predicted", figure(at(metrics, "bias"))},
                  {"Cumulative relative accuracy", figure(at(metrics, "cumulative_relative_accuracy"))}});
  return findings;
}

Findings pod_findings(const Json& r) {
  const std::string bound = std::isfinite(number_of(at(r, "a90_95")))
                                ? "at most " + figure(at(r, "a90_95")) + " with 95% confidence"
                                : "the data set no upper bound on it";
  return {"Probability of detection",
          fmt::format("From {} trials, the size that is found 9 times in 10 is {}, and {}.", exact(at(r, "trials")),
                      figure(at(r, "a90")), bound),
          html_table({{"Figure", text(at(r, "size_label"))},
                      {"a50: found half the time", figure(at(r, "a50"))},
                      {"a90: found 9 times in 10", figure(at(r, "a90"))},
                      {"a90/95: the upper 95% bound on a90", figure(at(r, "a90_95"))}}) +
              element("p", "For a method of a study:", "note") + element("pre", text(at(r, "study_line"))),
          {"The trials are independent, and stand for the cracks, the inspectors and the conditions of service.",
           fmt::format("The curve is a {} in {}, and rises to 1.", text(at(r, "link")),
                       is_true(at(r, "log_size")) ? "the logarithm of the size" : "the size"),
           r.contains("signal") ? "The signal scatters normally about a straight line, on the scales of its chart. The "
                                  "bound is by the delta method."
                                : "The bound is by the likelihood ratio."}};
}

}  // namespace

std::optional<Findings> findings_of(const Json& results) {
  const std::string command = text(at(results, "command"));
  if (command == "run" || command == "optimize" || command == "evaluate") return plan_findings(results);
  if (command == "tradeoff") return tradeoff_findings(results);
  if (command == "exceedance") return exceedance_findings(results);
  if (command == "update") return update_findings(results);
  if (command == "prognose") return prognosis_findings(results);
  if (command == "pod-fit") return pod_findings(results);
  return {};
}

}  // namespace rbmo::report
