#include "rbmo/analysis/pod_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/report/describe/common.hpp"

namespace rbmo {
namespace report {
namespace {

/// The curve as the key of a method. A study has two of the fitted families by name, and takes the others as a table.
std::string pod_study_line(const PodFitResult& result) {
  if (result.log_size && (result.link == "logit" || result.link == "probit")) {
    return fmt::format("pod = {{ curve = \"{}\", a50 = {:.6g}, a90 = {:.6g} }}",
                       result.link == "logit" ? "log-logistic" : "lognormal", result.a50, result.a90);
  }
  std::string rows;
  for (const PodFitResult::Point& point : result.curve) {
    if (point.size >= 0) rows += fmt::format("{}[{:.5g}, {:.4g}]", rows.empty() ? "" : ", ", point.size, point.pod);
  }
  return fmt::format("pod = {{ curve = \"table\", table = [{}] }}", rows);
}

std::size_t hit_count(const PodTrials& trials) {
  return static_cast<std::size_t>(std::count(trials.hit.begin(), trials.hit.end(), true));
}

Figures pod_figures(const PodFitResult& result) {
  const std::size_t trials = result.data.size.size();
  const auto& signal = result.signal;
  const Cell bound = std::isinf(result.a90_95) ? worded(result.a90_95, "none") : Cell(result.a90_95);
  return {signal ? fmt::format("POD from {} signals ({} in the noise, {} saturated)", trials, signal->in_noise,
                               signal->saturated)
                 : fmt::format("POD from {} hits in {} trials ({} in {})", hit_count(result.data), trials, result.link,
                               result.log_size ? "ln size" : "size"),
          {{"a50", "a50", result.a50, "", {}, "a50: found half the time"},
           {"a90", "a90", result.a90, "", {}, "a90: found 9 times in 10"},
           {"a90_95", "a90/95", bound, "", {}, "a90/95: the upper 95% bound on a90"}}};
}

/// In the CSV file a bound that the data do not set is blank.
Table pod_curve_table(const PodFitResult& result) {
  Table table{.columns = {{"pod", "", {"pod"}}, {"size", "", {"size"}}, {"size_95"}, {.csv = {"size_95"}}},
              .file = "pod.csv"};
  for (const auto& [pod, size, bound] : result.curve) {
    table.rows.push_back({pod, size, bound, std::isinf(bound) ? Cell() : bound});
  }
  return table;
}

void record_trials(Json& fields, const PodFitResult& result) {
  fields["data"]["size"] = result.data.size;
  if (const auto& signal = result.signal) {
    fields["data"]["signal"] = result.data.signal;
    fields["signal"] = {{"log_signal", signal->log_signal}, {"threshold", signal->threshold},
                        {"intercept", signal->intercept},   {"slope", signal->slope},
                        {"scatter", signal->scatter},       {"in_noise", signal->in_noise},
                        {"saturated", signal->saturated}};
  } else {
    fields["data"]["hit"] = result.data.hit;
    fields["hits"] = hit_count(result.data);
  }
}

void add_pod_page(Description& description, const PodFitResult& result, const ReportOptions& options) {
  const PodTrials& trials = result.data;
  description.page = Page{.kind = "Probability of detection",
                          .charts = "pod",
                          .chart_data = {{"size_label", trials.size_label}, {"signal_label", trials.signal_label}}};
  if (options.file.empty() && trials.table) {
    description.page->title = std::filesystem::path(trials.table->file).filename().string();
  }
  const auto say = [&](const std::string& text, Style style) { description.say(text, style, Shown::on_page); };
  say(fmt::format("From {} trials, the size that is found 9 times in 10 is {}, and {}.", trials.size.size(),
                  cell_text(result.a90),
                  std::isfinite(result.a90_95) ? "at most " + rounded(result.a90_95) + " with 95% confidence"
                                               : "the data set no upper bound on it"),
      Style::lead);
  say(fmt::format("The sizes have the unit of the column '{}'.", trials.size_label), Style::note);
  say("The trials are independent, and stand for the cracks, the inspectors and the conditions of service.",
      Style::assumption);
  say(fmt::format("The curve is a {} in {}, and rises to 1.", result.link,
                  result.log_size ? "the logarithm of the size" : "the size"),
      Style::assumption);
  say(result.signal ? "The signal scatters normally about a straight line, on the scales of its chart. The bound is by "
                      "the delta method."
                    : "The bound is by the likelihood ratio.",
      Style::assumption);
}

}  // namespace
}  // namespace report

Report describe(const PodFitResult& result, const ReportOptions& options) {
  using namespace report;
  const std::string study_line = pod_study_line(result);
  Description description = start("pod-fit", result, options);
  description.add(pod_figures(result));
  add_pod_page(description, result, options);
  description.skip_line();
  description.say("For a method of a study:", Style::note);
  description.say(study_line, Style::code);
  description.record({{"study_line", "", study_line},
                      {"link", "", result.link},
                      {"log_size", "", result.log_size},
                      {"location", "", result.location},
                      {"scale", "", result.scale},
                      {"log_likelihood", "", result.log_likelihood},
                      {"trials", "", result.data.size.size()}});
  Table curve = pod_curve_table(result);
  record_rows(description, "curve", curve);
  description.add(std::move(curve));
  record_trials(description.fields, result);
  return finish(std::move(description), result, options);
}

}  // namespace rbmo
