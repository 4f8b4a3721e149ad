#include "rbmo/io/study/fleet_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "libcore/error.hpp"
#include "rbmo/io/log_columns.hpp"

namespace rbmo::io {
namespace {

/// Parts of one row that have the same result.
struct AlikeParts {
  LoggedEvent event;
  double count;
};

class HistoryBuilder {
 public:
  HistoryBuilder(inference::Evidence& evidence, HistoryRules rules) : evidence_(evidence), rules_(rules) {}

  /// A history for each result in the row.
  void add_row(const FleetRow& row) {
    for (AlikeParts& alike : results_of(row)) {
      std::vector<LoggedEvent> events = earlier_events(row);
      events.push_back(std::move(alike.event));
      evidence_.histories.push_back(
          {row.finding.label, ordered_events(std::move(events), "a part", notes_, rules_), alike.count});
    }
  }

  /// One history from all the rows that name a part.
  void add_part(const std::vector<const FleetRow*>& rows) {
    const FleetRow& first = **std::ranges::min_element(rows, {}, [](const FleetRow* row) { return row->finding.time; });
    const std::string name = fmt::format("part '{}'", first.part.substr(0, longest_cell_quote));
    std::vector<LoggedEvent> events = earlier_events(first);
    for (const FleetRow* row : rows) {
      std::vector<AlikeParts> results = results_of(*row);
      if (results.size() != 1 || row->parts() != first.parts()) {
        throw InputError(
            fmt::format("{}: {} is also on {}, but the rows of a history must each give one result, for the same "
                        "count of parts. Give each part a name and rows of its own.",
                        row->finding.label, name, (row == rows[0] ? rows[1] : rows[0])->finding.label));
      }
      events.push_back(std::move(results[0].event));
    }
    const auto other = std::ranges::find_if(rows, [&](const FleetRow* row) { return row->entry != first.entry; });
    if (other != rows.end()) {
      shared_.add(fmt::format("{} is in both {} and {}", name, first.finding.label, (*other)->finding.label));
    }
    evidence_.histories.push_back({fmt::format("{} ({})", name, first.finding.label),
                                   ordered_events(std::move(events), name, notes_, rules_), first.parts()});
  }

  void add_warnings() const {
    notes_.duplicates.warn(", so it counts once", evidence_);
    shared_.warn(", and is taken as one part; if it is two, name them apart", evidence_);
    notes_.remeasured.warn(
        fmt::format(" measures a crack again, but with no sizing error, so it is given one of {:g}%. State the "
                    "real one as the method's 'sizing', or as 'sd' or 'log_sd'.",
                    100 * remeasured_log_sd),
        evidence_);
  }

 private:
  LoggedEvent event_of(const FleetRow& row, inference::Event::Outcome outcome) {
    const inference::Finding& finding = row.finding;
    std::shared_ptr<const inspection::Method>& method = methods_[finding.method.name];
    if (!method) method = std::make_shared<const inspection::Method>(finding.method);
    return {{finding.time, outcome, method, {}, {finding.sizing_sd, finding.sizing_is_log}, row.repair}, finding.label};
  }

  std::vector<LoggedEvent> earlier_events(const FleetRow& row) {
    std::vector<LoggedEvent> events;
    for (const double time : row.clear_at) {
      LoggedEvent& event = events.emplace_back(event_of(row, inference::Event::Outcome::clear));
      event.time = time;
      event.repair.reset();
    }
    return events;
  }

  std::vector<AlikeParts> results_of(const FleetRow& row) {
    using enum inference::Event::Outcome;
    const inference::Finding& finding = row.finding;
    std::vector<AlikeParts> results;
    for (const double size : finding.sizes) {
      if (results.empty() || results.back().event.size != size)
        results.push_back({event_of(row, finding.missed ? clear : found), 0});
      results.back().event.size = size;
      ++results.back().count;
    }
    for (const auto& [outcome, count] : {std::pair(clear, finding.clear), std::pair(failed, finding.failed),
                                         std::pair(found, row.unsized), std::pair(whole, row.unseen)}) {
      if (count > 0) results.push_back({event_of(row, outcome), count});
    }
    return results;
  }

  inference::Evidence& evidence_;
  HistoryRules rules_;
  std::map<std::string, std::shared_ptr<const inspection::Method>> methods_;
  LogNotes notes_;
  LogNotes::Note shared_;
};

/// The same parts, inspected again, are as many as they were before, less some of those that were found or had failed.
void warn_of_repeated_counts(const std::vector<FleetRow>& rows, inference::Evidence& evidence) {
  constexpr double least_parts = 3, least_share_left = 0.9;
  struct Campaign {
    double parts = 0, clear = 0;
    const FleetRow* first = nullptr;
  };
  std::map<double, Campaign> campaigns;
  double all = 0, alike = 0;
  for (const FleetRow& row : rows) {
    if (!row.part.empty() || !row.clear_at.empty()) continue;
    Campaign& campaign = campaigns.try_emplace(row.finding.time, Campaign{.first = &row}).first->second;
    campaign.parts += row.parts();
    campaign.clear += row.finding.clear;
    all += row.parts();
  }
  std::string example;
  const Campaign* before = nullptr;
  for (const auto& [time, campaign] : campaigns) {
    if (before != nullptr && before->clear >= least_parts && campaign.parts <= before->parts &&
        campaign.parts >= least_share_left * before->clear) {
      alike += before->parts + campaign.parts;
      if (example.empty()) {
        example = fmt::format("{} parts at time {:g} ({}) and {} at time {:g} ({})", before->parts,
                              before->first->finding.time, before->first->finding.label, campaign.parts, time,
                              campaign.first->finding.label);
      }
    }
    before = &campaign;
  }
  if (2 * alike <= all) return;
  evidence.warnings.push_back(
      fmt::format("the findings have {}, and count them as different parts. If they are the same parts, "
                  "inspected again, the risk comes out too low: name them in a column 'part', or use 'clear_at'.",
                  example));
}

}  // namespace

void add_fleet_rows(std::vector<FleetRow> rows, bool has_peak_loads, inference::Evidence& evidence,
                    HistoryRules rules) {
  warn_of_repeated_counts(rows, evidence);
  std::map<std::string, std::vector<const FleetRow*>> parts;
  std::vector<const std::vector<const FleetRow*>*> rows_of_part(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].part.empty() || rows[i].parts() == 0) continue;
    std::vector<const FleetRow*>& own = parts[folded_name(rows[i].part)];
    own.push_back(&rows[i]);
    rows_of_part[i] = &own;
  }
  HistoryBuilder builder(evidence, rules);
  for (const auto& [name, own] : parts) {
    if (own.size() > 1) builder.add_part(own);
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    FleetRow& row = rows[i];
    if (rows_of_part[i] != nullptr && rows_of_part[i]->size() > 1) continue;
    if (row.clear_at.empty() && row.unsized == 0 && !row.repair && !has_peak_loads) {
      evidence.findings.push_back(std::move(row.finding));
    } else {
      builder.add_row(row);
    }
  }
  builder.add_warnings();
}

}  // namespace rbmo::io
