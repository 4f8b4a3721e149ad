#include "rbmo/jobs/pod_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "rbmo/report/format.hpp"

namespace rbmo::jobs {
namespace {

using inspection::Link;
using inspection::PodFit;
using io::Table;

constexpr std::size_t most_trials = 100'000;

struct Trials {
  std::size_t response_column = 0;
  std::vector<std::size_t> rows;
  std::vector<double> sizes;
  std::string size_label, response_label;
};

Trials read_trials(const io::Columns& columns, const std::string& response, bool log_size, Context& context) {
  const Table& table = columns.table();
  const std::size_t size_column = columns["size"];
  Trials trials{columns[response]};
  if (table.rows() > most_trials) table.fail(most_trials, fmt::format("is past the limit of {} rows", most_trials));
  trials.size_label = table.has_header() ? table.header(size_column) : "size";
  trials.response_label = table.has_header() ? table.header(trials.response_column) : "signal";
  std::vector<std::size_t> gaps;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.is_missing(row, size_column) || table.is_missing(row, trials.response_column)) {
      gaps.push_back(table.line(row));
      continue;
    }
    const double size = table.number(row, size_column);
    if (size < 0 || (size == 0 && log_size))
      table.fail(row, fmt::format("the size is {}, but it must be above 0", size));
    trials.rows.push_back(row);
    trials.sizes.push_back(size);
  }
  if (trials.rows.empty()) throw InputError(table.name() + ": no row has both a size and a response");
  if (!gaps.empty()) {
    context.warn(fmt::format("rows without a size or a response are left out: {}, from line {}", gaps.size(), gaps[0]));
  }
  return trials;
}

template <class Fit>
auto name_the_file(const Table& table, const Fit& fit) {
  try {
    return fit();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", table.name(), error.what()));
  }
}

/// From 0.001 to 0.999, closer towards both ends.
std::vector<double> probabilities() {
  std::vector<double> list;
  for (int i = -15; i <= 15; ++i) list.push_back(normal_cdf(i * normal_quantile(0.999) / 15));
  return list;
}

std::string study_line(const PodFit& fit) {
  if (fit.log_size && (fit.link == Link::logit || fit.link == Link::probit)) {
    return fmt::format("pod = {{ curve = \"{}\", a50 = {:.6g}, a90 = {:.6g} }}",
                       fit.link == Link::logit ? "log-logistic" : "lognormal", fit.size_found_with(0.5),
                       fit.size_found_with(0.9));
  }
  std::string rows;
  for (const double p : probabilities()) {
    const double size = fit.size_found_with(p);
    if (size >= 0) rows += fmt::format("{}[{:.5g}, {:.4g}]", rows.empty() ? "" : ", ", size, p);
  }
  return fmt::format("pod = {{ curve = \"table\", table = [{}] }}", rows);
}

Outcome describe(const PodFit& fit, const Trials& trials, std::size_t advised, const std::string& heading,
                 Context& context) {
  const double a50 = fit.size_found_with(0.5), a90 = fit.size_found_with(0.9), a90_95 = fit.upper_bound(0.9);
  const auto [least, most] = std::ranges::minmax(trials.sizes);
  if (trials.sizes.size() < advised) {
    context.warn(fmt::format("{} trials are few, and the bound is less sure than it says; aim for {} or more",
                             trials.sizes.size(), advised));
  }
  if (a50 < least || a90 > most) {
    context.warn(fmt::format("a50 or a90 lies outside the sizes tested, {} to {}, so it is extrapolated", least, most));
  }
  Outcome outcome;
  outcome.results = {{"a50", a50},
                     {"a90", a90},
                     {"a90_95", a90_95},
                     {"study_line", study_line(fit)},
                     {"link", inspection::link_names[static_cast<std::size_t>(fit.link)]},
                     {"log_size", fit.log_size},
                     {"location", fit.location},
                     {"scale", fit.scale},
                     {"log_likelihood", fit.log_likelihood},
                     {"trials", trials.sizes.size()}};
  std::string& csv = outcome.files["pod.csv"] = report::csv_line({"pod", "size", "size_95"});
  for (const double p : probabilities()) {
    const double size = fit.size_found_with(p), bound = fit.upper_bound(p);
    outcome.results["curve"].push_back({{"pod", p}, {"size", size}, {"size_95", bound}});
    csv += report::csv_line({report::cell(p), report::cell(size), std::isinf(bound) ? "" : report::cell(bound)});
  }
  outcome.charts = {{"size_label", trials.size_label}, {"signal_label", trials.response_label}};
  outcome.results["data"]["size"] = trials.sizes;
  if (std::isinf(a90_95)) outcome.shortfall = "the data set no upper bound on a90; test more large cracks";
  outcome.summary = heading + "\n" +
                    report::aligned({{"a50", report::rounded(a50)},
                                     {"a90", report::rounded(a90)},
                                     {"a90/95", std::isinf(a90_95) ? "none" : report::rounded(a90_95)}}) +
                    "\nFor a method of a study:\n  " + study_line(fit) + "\n";
  return outcome;
}

}  // namespace

io::TableKind trials_table() { return {{io::size_role, {"hit"}, {"signal"}}}; }

Outcome pod_from_hits(const io::Columns& columns, const io::ResultMeanings& meanings,
                      const inspection::HitMissOptions& options, Context& context) {
  const Table& table = columns.table();
  const Trials trials = read_trials(columns, "hit", options.log_size, context);
  std::vector<bool> hits;
  for (const std::size_t row : trials.rows) {
    hits.push_back(io::read_result(columns, row, "hit", std::nullopt, meanings) == io::InspectionResult::found);
  }
  const PodFit fit = name_the_file(table, [&] { return inspection::fit_hit_miss(trials.sizes, hits, options); });
  const auto count = std::count(hits.begin(), hits.end(), true);
  Outcome outcome = describe(
      fit, trials, 60,
      fmt::format("POD from {} hits in {} trials ({} in {})", count, hits.size(),
                  inspection::link_names[static_cast<std::size_t>(fit.link)], fit.log_size ? "ln size" : "size"),
      context);
  outcome.results["hits"] = count;
  outcome.results["data"]["hit"] = hits;
  return outcome;
}

Outcome pod_from_signals(const io::Columns& columns, const inspection::SignalOptions& options, Context& context) {
  const Table& table = columns.table();
  if (options.noise >= options.saturation) throw InputError("--noise must be below --saturation");
  if (options.log_signal && (options.threshold <= 0 || options.saturation <= 0)) {
    throw InputError("with --log-signal, --threshold and --saturation must be above 0");
  }
  const Trials trials = read_trials(columns, "signal", options.log_size, context);
  std::vector<double> signals;
  for (const std::size_t row : trials.rows) {
    signals.push_back(table.number(row, trials.response_column));
    if (options.log_signal && std::max(signals.back(), options.noise) <= 0) {
      table.fail(row, fmt::format("the signal is {}, which has no logarithm; give --noise above 0", signals.back()));
    }
  }
  if (options.threshold < options.noise || options.threshold > options.saturation) {
    context.warn("the threshold lies outside the range from the noise to the saturation, where no signal can be read");
  }
  const auto fit = name_the_file(table, [&] { return inspection::fit_signal(trials.sizes, signals, options); });
  Outcome outcome = describe(
      fit.curve, trials, 40,
      fmt::format("POD from {} signals ({} in the noise, {} saturated)", signals.size(), fit.in_noise, fit.saturated),
      context);
  outcome.results["signal"] = {{"log_signal", options.log_signal}, {"threshold", options.threshold},
                               {"intercept", fit.intercept},       {"slope", fit.slope},
                               {"scatter", fit.scatter},           {"in_noise", fit.in_noise},
                               {"saturated", fit.saturated}};
  outcome.results["data"]["signal"] = signals;
  return outcome;
}

}  // namespace rbmo::jobs
