#include "rbmo/report/batch_results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "libcore/normal.hpp"
#include "rbmo/report/page.hpp"

namespace rbmo::report {
namespace {

constexpr std::size_t rows_in_summary = 20;
constexpr std::array estimate_keys = {"pof", "pof_without_inspection", "max_sfpof", "expected_repairs", "cost"};

using Entries = std::vector<Json>;

bool has_failed(const Json& entry) { return entry.at("status") == "failed"; }
std::string first_line(const std::string& text) { return text.substr(0, text.find('\n')); }
std::string rank_text(const Json& entry) { return entry.contains("rank") ? entry["rank"].dump() : ""; }
std::string studies(std::size_t count) { return fmt::format("{} {}", count, count == 1 ? "study" : "studies"); }

Estimate estimate(const Json& json) {
  return {number_of(json.at("value")), number_of(json.at("low")), number_of(json.at("high"))};
}
std::string estimate_text(const Json& entry, const char* key) {
  return entry.contains(key) ? with_interval(estimate(entry[key])) : "";
}

std::string times_text(const Json& entry, std::string (*format)(double), std::string_view separator) {
  std::vector<std::string> times;
  for (const Json& time : entry.at("plan").at("times")) times.push_back(format(time));
  return fmt::format("{}", fmt::join(times, separator));
}

std::string plan_text(const Json& entry) {
  if (has_failed(entry)) return "";
  if (entry["plan"]["times"].empty()) return "none";
  std::vector<std::string> methods = entry["plan"]["methods"];
  if (std::ranges::count(methods, methods[0]) == std::ssize(methods)) methods.resize(1);
  return fmt::format("{} by {}", with_unit(times_text(entry, rounded, ", "), entry["units"]["time"]),
                     fmt::join(methods, ", "));
}

std::string status_text(const Json& entry) {
  if (has_failed(entry)) return "FAILED";
  std::vector<std::string> remarks;
  if (entry["status"] == "missed") remarks.emplace_back("TARGET MISSED");
  if (!entry.value("certified", true)) remarks.emplace_back("not certified");
  if (const std::size_t count = entry["warnings"].size())
    remarks.push_back(fmt::format("{} warning{}", count, count == 1 ? "" : "s"));
  return fmt::format("{}", fmt::join(remarks, ", "));
}

std::string table_csv(const Entries& entries) {
  Row header = {"rank", "name", "status"};
  for (const std::string key : estimate_keys) add_headers(header, key);
  header.insert(header.end(), {"inspections", "times", "methods", "repair", "certified", "message", "folder"});
  std::string text = csv_line(header);
  for (const Json& entry : entries) {
    Row row = {rank_text(entry), entry["name"], entry["status"]};
    for (const char* key : estimate_keys)
      add_cells(row, entry.contains(key) ? std::optional(estimate(entry[key])) : std::nullopt);
    if (!has_failed(entry)) {
      const Json& plan = entry["plan"];
      row.insert(row.end(), {plan["inspections"].dump(), times_text(entry, cell, " "),
                             fmt::format("{}", fmt::join(plan["methods"].get<Row>(), " ")),
                             plan["repair"].get<std::string>(), entry["certified"].dump()});
    }
    row.resize(header.size() - 2);
    row.insert(row.end(), {first_line(entry.value("message", "")), entry["folder"].get<std::string>()});
    text += csv_line(row);
  }
  return text;
}

/// The table for people, with its header. The name is the second cell of a row.
std::vector<Row> table_rows(const Entries& entries, std::size_t most, bool with_details) {
  const auto any_has = [&](const char* key) {
    return std::ranges::any_of(entries, [&](const Json& entry) { return entry.contains(key); });
  };
  std::vector<Row> rows = {{"rank", "study", "probability of failure"}};
  if (any_has("max_sfpof")) rows[0].emplace_back("worst flight");
  if (with_details) rows[0].emplace_back("without inspection");
  if (with_details && any_has("cost")) rows[0].emplace_back("cost");
  rows[0].insert(rows[0].end(), {"inspections", ""});
  for (std::size_t i = 0; i < std::min(most, entries.size()); ++i) {
    const Json& entry = entries[i];
    Row& row = rows.emplace_back(
        Row{rank_text(entry), entry["name"], has_failed(entry) ? "not known" : estimate_text(entry, "pof")});
    for (const std::string& column : Row(rows[0].begin() + 3, rows[0].end() - 2)) {
      const char* key = column == "cost" ? "cost" : column == "worst flight" ? "max_sfpof" : "pof_without_inspection";
      const std::string unit = column == "cost" && entry.contains(key) ? entry["units"]["cost"] : "";
      row.push_back(!entry.contains(key)       ? ""
                    : column == "worst flight" ? estimate_text(entry, key)
                                               : with_unit(rounded(number_of(entry[key]["value"])), unit));
    }
    row.insert(row.end(), {plan_text(entry), status_text(entry)});
  }
  return rows;
}

std::string headline(const Entries& entries) {
  const auto top = std::ranges::find_if_not(entries, has_failed);
  if (top == entries.end()) return fmt::format("No risk is known for any of {}.", studies(entries.size()));
  return fmt::format(
      "Of {}{}, {} has the highest probability of failure: {}.", studies(static_cast<std::size_t>(entries.end() - top)),
      top == entries.begin() ? "" : " with a result", top->at("name").get<std::string>(), estimate_text(*top, "pof"));
}

/// An interval goes below its figure, so that no line breaks inside a number.
std::string html_cell(const std::string& text, bool is_figure) {
  const std::size_t interval = is_figure ? text.find("  (") : std::string::npos;
  if (interval == std::string::npos) return element("td", text);
  return fmt::format("<td style=\"white-space: nowrap\">{}<br>{}</td>", escaped(text.substr(0, interval)),
                     element("span", text.substr(interval + 2), "note"));
}

std::string page(const Entries& entries, const std::string& shortfall) {
  const std::vector<Row> rows = table_rows(entries, entries.size(), true);
  std::string body = element("p", "rbmo batch", "kind") + element("h1", "Studies ranked by risk") +
                     element("p", headline(entries), "lead");
  if (!shortfall.empty()) body += element("p", shortfall, "alert");
  body += "<table>\n<thead><tr>";
  for (const std::string& title : rows[0]) body += element("th", title);
  body += "</tr></thead>\n<tbody>\n";
  std::vector<std::string> problems, warnings;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const Json& entry = entries[i];
    const std::string name = entry["name"];
    body += "<tr>";
    for (std::size_t column = 0; column < rows[0].size(); ++column) {
      body += column != 1 || has_failed(entry)
                  ? html_cell(rows[i + 1][column], column > 1)
                  : fmt::format("<td><a href=\"{}/report.html\">{}</a></td>",
                                escaped(entry["folder"].get<std::string>()), escaped(name));
    }
    body += "</tr>\n";
    if (entry.contains("message")) problems.push_back(name + ": " + entry["message"].get<std::string>());
    for (const std::string warning : entry.value("warnings", Json::array())) warnings.push_back(name + ": " + warning);
  }
  body += "</tbody>\n</table>\n";
  body += element("p",
                  "Each probability is over that study's own service life, under its plan. In brackets is its "
                  "confidence interval; where two overlap, their order is not certain. Each name links to its report.",
                  "note");
  if (!problems.empty()) body += element("h2", "Failures and missed targets") + html_list(problems);
  if (!warnings.empty()) body += element("h2", "Warnings") + html_list(warnings);
  return html_page("Studies ranked by risk",
                   body + element("p", "rbmo " RBMO_VERSION ". It is not certified by any authority.", "note"));
}

std::string shortfall_of(const Entries& entries, const std::map<std::string, std::size_t>& counts) {
  std::vector<std::string> parts;
  for (const auto& [status, words] : {std::pair("failed", "failed"), std::pair("missed", "missed a target")}) {
    const auto first =
        std::ranges::find_if(entries, [&, status = status](const Json& entry) { return entry["status"] == status; });
    if (first == entries.end()) continue;
    parts.push_back(fmt::format("{} of {} {}, {}{}: {}", counts.at(status), studies(entries.size()), words,
                                counts.at(status) > 1 ? "first " : "", first->at("name").get<std::string>(),
                                first->at("message").get<std::string>()));
  }
  return fmt::format("{}", fmt::join(parts, "\n"));
}

}  // namespace

Outcome batch_outcome(Entries entries, const BatchWork& work, const std::filesystem::path& out, Context& context) {
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t i = 0; i < entries.size(); ++i)
    order.emplace_back(has_failed(entries[i]) ? -infinity : -number_of(entries[i]["pof"]["value"]), i);
  std::ranges::sort(order);
  Entries ranked;
  std::map<std::string, std::size_t> counts = {{"done", 0}, {"missed", 0}, {"failed", 0}};
  std::size_t warned = 0;
  for (const auto& place : order) {
    Json& entry = ranked.emplace_back(std::move(entries[place.second]));
    ++counts[entry["status"]];
    if (has_failed(entry)) continue;
    entry["rank"] = ranked.size() - counts["failed"];
    if (!entry["warnings"].empty()) ++warned;
  }
  if (warned > 0)
    context.warn(
        fmt::format("there are warnings for {}; {} lists them", studies(warned), (out / "report.html").string()));

  Outcome outcome{
      .results = {{"counts", counts},
                  {"work", {{"resumed", work.resumed}, {"shared", work.shared}, {"processes", work.processes}}},
                  {"studies", ranked}},
      .shortfall = shortfall_of(ranked, counts)};
  outcome.files = {{"batch.csv", table_csv(ranked)}, {"report.html", page(ranked, outcome.shortfall)}};
  outcome.summary = headline(ranked) + "\n\n" + aligned(table_rows(ranked, rows_in_summary, false));
  if (ranked.size() > rows_in_summary)
    outcome.summary += fmt::format("  and {} more\n", ranked.size() - rows_in_summary);
  outcome.summary +=
      fmt::format("\n{} finished earlier; {} shared another's stage 1. The table is {}, and the page {}\n",
                  work.resumed, work.shared, (out / "batch.csv").string(), (out / "report.html").string());
  return outcome;
}

}  // namespace rbmo::report
