#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/io/load_study.hpp"
#include "rbmo/io/log_columns.hpp"
#include "rbmo/io/open_table.hpp"
#include "rbmo/io/study/evidence_row.hpp"

namespace rbmo {
namespace io {
namespace {

bool is_plan_heading(const Cell& cell, const TableSource& source) {
  const std::string text = lower_case(without_unit(with_plain_spaces(cell.text)));
  const auto is_named = [&](const auto& named) { return is_name_for(named.second, text); };
  return cell.is_word() && (std::ranges::count(std::array{"location", "name", "time", "method"}, text) > 0 ||
                            std::ranges::any_of(source.columns, is_named));
}

/// A plan is mostly words, so its header is known by its own: the first row with one of them, and with no number.
std::size_t find_plan_header(const Sheet& sheet, const TableSource& source) {
  const auto is_header = [&](const Row& row) {
    return row.cells.size() > 1 && std::ranges::none_of(row.cells, &Cell::is_number) &&
           std::ranges::any_of(row.cells, [&](const Cell& cell) { return is_plan_heading(cell, source); });
  };
  const auto headings = [&](const Row& row) {
    return is_header(row)
               ? std::ranges::count_if(row.cells, [&](const Cell& cell) { return is_plan_heading(cell, source); })
               : 0;
  };
  const auto header = std::ranges::max_element(sheet.rows, {}, headings);
  if (header == sheet.rows.end() || !is_header(*header))
    throw InputError(sheet.file + ": a plan needs a header, such as: location, time, method");
  return static_cast<std::size_t>(header - sheet.rows.begin());
}

void find_plan_columns(Columns& columns, const LocationIndex& index) {
  columns.find("location");
  columns.find("method");
  if (!columns.has("time")) {
    if (const auto named = columns.table().find_column("time")) columns.assign("time", *named);
  }
  find_location_column(columns, {.locations = &index});
  if (!columns.has("location")) columns.refuse("no column names the locations", "location");
  columns.need({"time"});
  columns.warn_of_unused({"time"});
}

}  // namespace
}  // namespace io

PlanTable read_plan_table(const Study& study, const std::filesystem::path& file,
                          const std::optional<std::string>& sheet, const std::map<std::string, std::string>& named) {
  using namespace io;
  if (!study.structure)
    throw OptionError("plan", "lists the inspections of a structure, but the study has no [structure]");
  const TableSource source{.key = "plan",
                           .label = file.string(),
                           .file = file,
                           .sheet = sheet,
                           .columns = named,
                           .time_unit = study.units.time};
  const LocationIndex index = index_of_locations(study);
  const Columns columns =
      open_table(source, {{{.name = "location", .is_numeric = false},
                           time_role,
                           {.name = "method", .quantities = {Quantity::method}, .is_numeric = false}},
                          [&](Columns& found) { find_plan_columns(found, index); },
                          [&](const Sheet& cells) { return find_plan_header(cells, source); }});
  const Table& table = columns.table();
  PlanTable plan{.table = columns.summary()};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    PlannedInspection& inspection = plan.rows.emplace_back(
        PlannedInspection{.location = table.text(row, columns["location"]), .origin = table.where(row)});
    if (inspection.location.empty())
      table.fail(row, "the location is missing; each row needs it, though it be that of the row above");
    if (!table.text(row, columns["time"]).empty() ||
        table.cell(row, columns["time"]).kind == Cell::Kind::unsaved_formula)
      inspection.time = table.number(row, columns["time"]);
    if (columns.has("method")) inspection.method = table.text(row, columns["method"]);
    if (!inspection.time && !inspection.method.empty())
      table.fail(row, "the time is missing; for a location that is not inspected, leave the method out too");
    // rbmo writes an apostrophe before a name that a spreadsheet would take for a formula.
    auto known = index.find(folded_name(inspection.location));
    if (known == index.end() && inspection.location.starts_with('\''))
      known = index.find(folded_name(inspection.location.substr(1)));
    if (known == index.end()) continue;  // The analysis refuses it, by its line.
    const Location& location = study.structure->locations[known->second];
    inspection.location = location.name;
    inspection.method = name_meant(inspection.method, study.part_at(location).method_names());
  }
  return plan;
}

}  // namespace rbmo
