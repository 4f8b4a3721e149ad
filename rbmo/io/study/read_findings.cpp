#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include "rbmo/io/study/evidence_readers.hpp"
#include "rbmo/io/study/evidence_row.hpp"
#include "rbmo/io/study/fleet_log.hpp"

namespace rbmo::io {
namespace {

// A sizing error below this share of a size is lost in the rounding of the likelihood's quadrature, so it counts as
// none.
constexpr double negligible_sizing_error = 1e-9;

/// A row of a file that gives the result for one part, or for a count of parts with the same result.
void apply_result(const EvidenceRow& row, const Study& study, FleetRow& read) {
  inference::Finding& finding = read.finding;
  const std::optional<InspectionResult> result = row.result("size");
  const double parts = row.has_column("count") ? row.count("count") : 1;
  if (row.has_column("count") && !row.has("count")) row.fail("count", "is missing: give the number of parts");
  const bool has_counts = finding.clear + finding.failed > 0;
  if (result == InspectionResult::failed) {
    finding.sizes.clear();
    if (!has_counts) finding.failed = parts;
  } else if (result == InspectionResult::clear) {
    if (has_counts && !finding.sizes.empty()) row.fail("found", "is for a row of one part, not of a count");
    finding.missed = !finding.sizes.empty();
    if (!finding.missed && !has_counts) finding.clear = parts;
  } else if (finding.sizes.empty() && result) {
    // Among finds that were measured, one without a size is most likely a slip.
    if (has_counts || (row.has_column("size") && !read.repair && row.method(study).false_call == 0)) {
      row.fail(
          "size",
          "is missing: a crack that was found needs its size, unless it was repaired or its method has a false_call");
    }
    read.unsized = parts;
  } else if (finding.sizes.empty() && read.repair && !has_counts) {
    read.unseen = parts;
  } else if (finding.sizes.empty()) {
    const auto is_count = [&](const std::string& key) { return row.has(key) && !result_word(row.text(key)); };
    if (!has_counts && !is_count("clear") && !is_count("failed")) {
      row.fail(
          "size",
          "is missing: give the size found, a result such as 'clear', or the number of parts as 'clear' or 'failed'");
    }
  }
  if (finding.sizes.empty()) return;
  if (parts > schema::most_findings)
    row.fail("count", fmt::format("is past the limit of {} findings", schema::most_findings));
  finding.sizes.assign(static_cast<std::size_t>(parts), double{finding.sizes[0]});
}

/// The row's own, or else its method's.
void read_sizing_error(const EvidenceRow& row, inference::Finding& finding) {
  finding.sizing_is_log = row.has("log_sd");
  if (finding.sizing_is_log && row.has("sd")) row.fail("log_sd", "cannot go with 'sd': give one sizing error");
  if (finding.sizing_is_log || row.has("sd")) finding.sizing_sd = row.number(finding.sizing_is_log ? "log_sd" : "sd");
  if (!finding.sizing_is_log && !row.has("sd")) {
    finding.sizing_sd = finding.method.sizing.sd;
    finding.sizing_is_log = finding.method.sizing.is_logarithmic;
  }
  for (const double size : finding.sizes) {
    if (finding.sizing_sd > 0 && finding.sizing_sd < negligible_sizing_error * (finding.sizing_is_log ? 1 : size))
      finding.sizing_sd = 0;
  }
}

/// An entry may hold both found and missed cracks, and is then read once for each.
void read_finding(const EvidenceRow& row, const Study& study, bool missed, FleetRow& read) {
  inference::Finding& finding = read.finding = {row.label(), row.time()};
  for (const Node& size : row.node()[missed ? "missed" : "found"].items()) finding.sizes.push_back(size.number());
  if (row.has("size")) finding.sizes.push_back(row.number("size", schema::positive));
  finding.missed = missed;
  if (!missed) {
    finding.clear = row.count("clear");
    finding.failed = row.count("failed");
  }
  if (row.is_in_file()) {
    apply_result(row, study, read);
  } else if (finding.sizes.empty() && !row.has("clear") && !row.has("failed") && !row.has("missed")) {
    row.fail("found", "is missing: give the sizes found, or the number of parts as 'clear' or 'failed'");
  }
  // A failure, or a repair alone, needs no method.
  const bool is_inspected = read.parts() > finding.failed + read.unseen || !read.clear_at.empty();
  finding.method = is_inspected || row.has("method") || study.methods.empty() ? row.method(study) : study.methods[0];
  read_sizing_error(row, finding);
}

std::vector<double> read_clear_times(const Node& list) {
  std::vector<double> times;
  for (const Node& item : list.items()) {
    if (std::ranges::count(times, item.number()) > 0) list.fail(fmt::format("has {} twice", item.number()));
    times.push_back(item.number());
  }
  std::ranges::sort(times);
  return times;
}

/// Some logs name a part only in the first of its rows. The others cannot be told from parts that have no name.
void refuse_unnamed(std::span<const FleetRow> rows) {
  const auto is_named = [](const FleetRow& row) { return !row.part.empty(); };
  const auto is_as_first = [&](const FleetRow& row) { return row.finding.time == rows[0].finding.time; };
  if (std::ranges::none_of(rows, is_named) || std::ranges::all_of(rows, is_as_first)) return;
  for (const FleetRow& row : rows) {
    if (is_named(row) || row.parts() != 1) continue;
    throw InputError(row.finding.label +
                     ": the part's name is missing; each row of a log needs it, though it be that of the row above");
  }
}

void read_entry(const Node& entry, const Study& study, std::vector<FleetRow>& rows, LocationLogs& logs,
                std::size_t& count) {
  for (const std::string key : {"found", "missed", "clear", "failed"}) {
    if (entry["file"] && entry[key]) entry[key].fail("cannot go with 'file'; give it an entry of its own");
  }
  const auto repairs = shared_repairs(study);
  const std::vector<double> clear_at = read_clear_times(entry["clear_at"]);
  const std::size_t first = rows.size();
  const auto add = [&](const EvidenceRow& row, bool missed) {
    const std::optional<std::size_t> location = row.location(study, logs.index);
    const Study& part = location ? study.part_at(study.structure->locations[*location]) : study;
    part.require_sizes();
    if (!location) part.require_continuous_model("the likelihood of [[findings]] at other parts");
    if (!location && study.inputs.parameter_dimension() == 0) {
      entry.fail(
          study.structure
              ? "needs its 'location': findings at other parts can teach only [parameters], and the study has none "
                "that is uncertain"
              : "can teach only [parameters], and the study has none that is uncertain. For the inspection of one "
                "part, use [[observations]] with time, method and found = false.");
    }
    const std::optional<std::size_t> repair = row.repair(part);
    FleetRow& added = (location ? logs.findings[*location] : rows)
                          .emplace_back(FleetRow{.part = row.part(!location),
                                                 .entry = entry.path(),
                                                 .clear_at = clear_at,
                                                 .repair = !repair    ? nullptr
                                                           : location ? shared_repairs(part)[*repair]
                                                                      : repairs[*repair]});
    read_finding(row, part, missed, added);
    if (!clear_at.empty() && clear_at.back() >= added.finding.time) {
      entry["clear_at"].fail(fmt::format("has {}, but its times must be before that of the findings, {:g}{}",
                                         clear_at.back(), added.finding.time,
                                         row.is_in_file() ? " in " + row.label() : ""));
    }
    count += std::max<std::size_t>(added.finding.sizes.size(), missed ? 0 : 1);
    if (count > schema::most_findings)
      entry.fail(fmt::format("is past the limit of {} findings", schema::most_findings));
  };
  for_each_row(entry, findings_table(evidence_keys_of(entry, study, logs.index)), study, [&](const EvidenceRow& row) {
    add(row, false);
    if (entry["missed"]) add(row, true);
  });
  refuse_unnamed(std::span(rows).subspan(first));
}

}  // namespace

void read_findings(const Node& list, const Study& study, inference::Evidence& evidence, LocationLogs& logs) {
  std::vector<FleetRow> rows;
  std::size_t count = 0;
  for (const Node& entry : list.items()) read_entry(entry, study, rows, logs, count);
  add_fleet_rows(std::move(rows), study.service && study.service->peak_load, evidence);
}

}  // namespace rbmo::io
