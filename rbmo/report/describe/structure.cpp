#include "rbmo/report/describe/structure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "rbmo/report/describe/plan_risk.hpp"
#include "rbmo/report/describe/responses.hpp"
#include "rbmo/report/render/text.hpp"

namespace rbmo::report {
namespace {

// The rows of a ranking that the text and the page show.
constexpr std::size_t ranked_in_text = 10, ranked_on_page = 40;
/// A longer work list has its locations in a paragraph for each method, and no room to write in.
constexpr std::size_t most_listed_rows = 60;

std::string name_with_count(const LocationRisk& location) {
  return location.count == 1 ? location.name : fmt::format("{} (all {})", location.name, location.count);
}

std::vector<std::string> times_in_full(const LocationRisk& location) {
  std::vector<std::string> times;
  for (const double time : location.times) times.push_back(in_full(time));
  return times;
}

void add_work_list(const PlanRisk& risk, const Campaign& campaign, const Units& units, std::vector<Block>& blocks) {
  Table table{{{.label = "Location"},
               {.label = "Method"},
               {.label = "Done at"},
               {.label = labelled("Size found", units.size)},
               {.label = "Action taken"},
               {.label = "Signed"}}};
  std::map<std::string, std::vector<std::string>> by_method;
  for (const LocationRisk& location : risk.locations) {
    const auto due = std::ranges::find(location.times, campaign.time);
    if (due == location.times.end()) continue;
    const std::string& method = location.methods[static_cast<std::size_t>(due - location.times.begin())];
    by_method[method].push_back(name_with_count(location));
    table.rows.push_back({name_with_count(location), method});
    table.rows.back().resize(table.columns.size(), "\u00a0");  // Room to write in.
  }
  if (table.rows.size() <= most_listed_rows) {
    blocks.emplace_back(std::move(table));
    return;
  }
  for (const auto& [method, names] : by_method)
    blocks.emplace_back(Paragraph{
        fmt::format("By {}, {}: {}.", method, counted(names.size(), "location"), joined(names, ", ")), Style::note});
}

}  // namespace

Json structure_fields(const PlanRisk& risk) {
  Json fields = Json::object();
  if (risk.locations.empty()) return fields;
  fields["campaigns"] = as_list(campaigns_table(risk, {}));
  fields["locations"] = Json::array();
  for (const LocationRisk& location : risk.locations) {
    fields["locations"].push_back({{"name", location.name},
                                   {"count", location.count},
                                   {"times", location.times},
                                   {"methods", location.methods},
                                   {"pof", location.pof},
                                   {"share", location.share}});
    for (const PlannedResponse& response : location.responses)
      fields["locations"].back()["responses"].push_back(response_field(response));
  }
  return fields;
}

std::string structure_in_words(const Structure& structure) {
  const std::size_t parts = structure.parts(), needed = structure.needed.value_or(parts),
                    locations = structure.locations.size();
  const std::string what = parts == locations
                               ? counted(parts, "location")
                               : fmt::format("{} at {}", counted(parts, "part"), counted(locations, "location"));
  if (structure.is_fleet) return "a fleet of " + what;
  return parts == 1        ? what
         : needed == parts ? what + ", in series"
                           : fmt::format("{}, of which it needs {}", what, needed);
}

Table campaigns_table(const PlanRisk& risk, const Units& units) {
  Table table{{{.page_label = "Campaign"},
               {"time", "time", {"time"}, labelled("Time", units.time)},
               {"locations", "locations", {"locations"}, "Locations"},
               {"inspections", "inspections", {"inspections"}, "Inspections"},
               {"", "by", {}, "Methods"},
               {"finds", "expected finds", with_bounds("finds"), "Expected finds"},
               {"cost", labelled("present cost", units.cost), with_bounds("cost"),
                labelled("Expected present cost", units.cost)}}};
  for (std::size_t c = 0; c < risk.campaigns.size(); ++c) {
    const auto& [time, locations, inspections, finds, cost] = risk.campaigns[c];
    table.rows.push_back({c + 1, worded(time, in_full(time)), locations, inspections, risk.plan.methods.at(c),
                          without_interval(finds), without_interval(cost)});
  }
  return table;
}

void add_ranking(Description& description, const std::vector<LocationRisk>& locations, const Units& units) {
  std::vector<const LocationRisk*> ranked;
  for (const LocationRisk& location : locations) ranked.push_back(&location);
  std::ranges::stable_sort(ranked, std::greater(), &LocationRisk::share);
  Table table{{{"", "", {"rank"}, "Rank"},
               {"", "location", {"location"}, "Location"},
               {"", "count", {"count"}, "Count"},
               {"", "share of the risk", {"share"}, "Share of the risk"},
               {"", "one part's own risk", with_bounds("pof"), "One part's own probability of failure"},
               {"", "inspected at", {"times"}, labelled("Inspected at", units.time)},
               {"", "", {"methods"}}}};
  for (const LocationRisk* location : ranked) {
    const std::vector<std::string> times = times_in_full(*location);
    table.rows.push_back({table.rows.size() + 1, location->name,
                          worded(location->count, location->count == 1 ? "" : std::to_string(location->count)),
                          worded(location->share, fmt::format("{:.1f}%", 100 * location->share)),
                          probability(location->pof), worded(joined(times, " "), joined(times, ", ")),
                          joined(location->methods, " ")});
  }
  description.say("Locations, by their share of the risk", Style::heading, Shown::on_page);
  for (const auto& [shown, most] :
       {std::pair(Shown::in_text, ranked_in_text), std::pair(Shown::on_page, ranked_on_page)}) {
    const std::size_t count = std::min(most, ranked.size());
    description.add(
        Table{table.columns, {table.rows.begin(), table.rows.begin() + static_cast<std::ptrdiff_t>(count)}, "", shown});
    double rest = 0;
    for (std::size_t i = count; i < ranked.size(); ++i) rest += ranked[i]->share;
    if (count < ranked.size())
      description.say(fmt::format("The other {} have {:.1f}% of the risk; locations.csv has them all.",
                                  ranked.size() - count, 100 * rest),
                      Style::note, shown);
  }
  for (Column& column : table.columns) column = {.csv = column.csv};
  table.file = "locations.csv";
  description.add(std::move(table));
}

Table plan_table(const std::vector<LocationRisk>& locations) {
  Table table{.columns = {{.csv = {"location"}}, {.csv = {"time"}}, {.csv = {"method"}}}, .file = "plan.csv"};
  for (const LocationRisk& location : locations) {
    if (location.times.empty()) table.rows.push_back({location.name});
    for (std::size_t i = 0; i < location.times.size(); ++i)
      table.rows.push_back({location.name, location.times[i], location.methods[i]});
  }
  return table;
}

std::vector<std::string> structure_assumptions(const Study& study) {
  const Structure& structure = study.structure.value();
  std::vector<std::string> sentences = {
      fmt::format("The structure is {}. They share the parameters, and are otherwise independent: no load is "
                  "redistributed when one fails, and each has "
                  "peak loads of its own, if any.",
                  structure_in_words(structure))};
  if (structure.is_fleet) {
    sentences.emplace_back(
        "A failure ends only that member's service. The risks are those of the first failure in the fleet.");
  } else if (structure.needed.value_or(structure.parts()) < structure.parts()) {
    sentences.emplace_back(
        "While the structure stands, a part that has failed is unseen until it is inspected. It is then found, and "
        "gets the last repair among its responses.");
  }
  if (study.plan.time_sd > 0) sentences.emplace_back("A campaign is early or late as a whole.");
  return sentences;
}

std::vector<Block> work_lists(const PlanRisk& risk, const Study& study) {
  std::vector<Block> blocks;
  const auto say = [&](const std::string& text, Style style) { blocks.emplace_back(Paragraph{text, style}); };
  for (std::size_t c = 0; c < risk.campaigns.size(); ++c) {
    const Campaign& campaign = risk.campaigns[c];
    say(fmt::format("Campaign {}, at {}: {}", c + 1, with_unit(in_full(campaign.time), study.units.time),
                    counted(campaign.inspections, "inspection")),
        Style::heading);
    add_work_list(risk, campaign, study.units, blocks);
  }
  if (blocks.empty()) return blocks;

  // The locations that have the same responses and methods get one set of instructions.
  std::vector<std::pair<std::vector<Block>, std::vector<std::string>>> kinds;
  std::map<std::string, std::size_t> known;
  for (std::size_t l = 0; l < risk.locations.size(); ++l) {
    const LocationRisk& location = risk.locations[l];
    if (location.times.empty()) continue;
    const Study& part = study.part_at(study.structure.value().locations[l]);
    const Plan own{.methods = part.method_names(), .responses = location.responses, .restart = part.plan.restart};
    std::vector<Block> instructions{methods_required(own.methods, !own.responses.empty(), part, study.units)};
    append(instructions, actions_on_finds(own, study.units));
    const auto [kind, is_new] = known.try_emplace(render_text(instructions), kinds.size());
    if (is_new) kinds.push_back({instructions, {}});
    kinds[kind->second].second.push_back(location.name);
  }
  for (const auto& [instructions, names] : kinds) {
    say(kinds.size() == 1
            ? "With what, and what to do"
            : "With what, and what to do, at " + (names.size() == 1 ? names[0] : counted(names.size(), "location")),
        Style::heading);
    if (kinds.size() > 1 && names.size() > 1) say(joined(names, ", ") + ".", Style::note);
    append(blocks, instructions);
  }
  say(fmt::format("Times count from the structure's time 0, and service ends at {}. Write down every inspection, also "
                  "one that finds nothing. plan.csv has these lists as one table.",
                  with_unit(in_full(study.require_service().life), study.units.time)),
      Style::plain);
  return blocks;
}

}  // namespace rbmo::report
