#include "rbmo/io/study/evidence_row.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/io/study/log_calendar.hpp"
#include "rbmo/io/study/read_table.hpp"

namespace rbmo::io {
namespace {

/// Shows the times that a table's dates were read as, in the role `time` of their column.
void add_dated_times(const Columns& columns, const std::vector<std::optional<double>>& times, TableSummary& summary) {
  if (!columns.has("date")) return;
  TableSummary::Column column{"time", columns.table().header(columns["date"]), columns["date"] + 1};
  for (const std::optional<double>& time : times) {
    if (!time) continue;
    column.least = std::min(column.least.value_or(*time), *time);
    column.greatest = std::max(column.greatest.value_or(*time), *time);
  }
  summary.columns.insert(std::ranges::upper_bound(summary.columns, column.number, {}, &TableSummary::Column::number),
                         column);
}

void visit_rows(const Node& entry, const Columns& columns, const ResultMeanings& meanings, const Study& study,
                const std::function<void(const EvidenceRow&)>& visit) {
  const std::vector<std::optional<double>> times = times_of_dates(entry, &columns, study);
  if (!entry.document().tables.empty()) add_dated_times(columns, times, entry.document().tables.back());
  for (std::size_t row = 0; row < times.size(); ++row) visit(EvidenceRow(entry, columns, meanings, row, times[row]));
}

}  // namespace

std::string EvidenceRow::label() const { return is_in_file() ? columns_->table().where(row_) : entry_.path(); }

bool EvidenceRow::says_nothing_found(const std::string& key) const {
  if (!has_column(key) || (key != "size" && key != "value")) return false;
  const std::string& text = columns_->table().text(row_, (*columns_)[key]);
  const auto own = meanings_->words.find(lower_case(text));
  if (own != meanings_->words.end())
    return own->second == InspectionResult::clear && !columns_->table().cell(row_, (*columns_)[key]).is_number();
  return result_word(text) == ResultWord::not_found;
}

bool EvidenceRow::in_row(const std::string& key) const {
  return has_column(key) && !columns_->table().is_missing(row_, (*columns_)[key]) && !says_nothing_found(key);
}

void EvidenceRow::require(const std::string& key) const {
  if (!is_in_file() || has(key)) return;
  if (is_in_log()) fail(key, fmt::format("is missing: give it in {}", has_column(key) ? "this row" : "a column"));
  fail(key, fmt::format("is missing: give it in {}, or as {}", has_column(key) ? "this row" : "a column",
                        entry_.find(key).path()));
}

double EvidenceRow::number(const std::string& key) const {
  // A file may have 100,000 rows, for which a lookup is cheaper than a `Node`. That serves to refuse an unknown key.
  const schema::Key* known = schema::find_key(entry_.key(), key, "");
  return number(key, (known != nullptr ? *known : entry_[key].key()).bounds);
}

double EvidenceRow::number(const std::string& key, const schema::Bounds& bounds) const {
  require(key);
  if (in_row(key) && (key == "size" || key == "value")) columns_->table().refuse_if_merged(row_, (*columns_)[key]);
  const double value = in_row(key) ? columns_->table().number(row_, (*columns_)[key]) : entry_[key].finite();
  if (!bounds.holds(value)) fail(key, fmt::format("is {}, but {}", value, bounds.complaint()));
  return value;
}

std::string EvidenceRow::text(const std::string& key) const {
  require(key);
  return in_row(key) ? columns_->table().text(row_, (*columns_)[key]) : entry_[key].text();
}

double EvidenceRow::count(const std::string& key) const {
  if (!has(key)) return 0;
  if (in_row(key)) {
    columns_->table().refuse_if_merged(row_, (*columns_)[key]);
    const std::optional<ResultWord> word = result_word(text(key));
    if (word == ResultWord::yes || word == ResultWord::no) return word == ResultWord::yes ? 1 : 0;
  }
  const schema::Bounds& bounds = schema::find_key(entry_.key(), "clear", "")->bounds;  // All counts have the same.
  const double count = number(key, schema::non_negative);
  if (count != std::floor(count) || !bounds.holds(count))
    fail(key, fmt::format("is {}, but {}", count, bounds.complaint()));
  return count;
}

std::optional<InspectionResult> EvidenceRow::result(const std::string& size_key) const {
  if (!in_row("found")) return says_nothing_found(size_key) ? std::optional(InspectionResult::clear) : std::nullopt;
  const InspectionResult result = read_result(*columns_, row_, "found", in_row(size_key), *meanings_);
  if (result == InspectionResult::found && says_nothing_found(size_key)) {
    fail("found", "says that a crack was found, but the size says that none was");
  }
  return result;
}

double EvidenceRow::time() const {
  if (dated_) return *dated_;
  if (has_column("date") && !has("time")) fail("date", "is missing: give it in this row");
  return number("time");
}

std::size_t EvidenceRow::position_in(const std::string& key, const std::vector<std::string>& names) const {
  const std::string name = text(key);
  auto found = std::ranges::find(names, name);
  const auto is_alike = [&](const std::string& own) { return folded_name(own) == folded_name(name); };
  if (found == names.end() && in_row(key) && std::ranges::count_if(names, is_alike) == 1)
    found = std::ranges::find_if(names, is_alike);
  if (found == names.end())
    fail(key, fmt::format("is '{}', which is not known: {}", name.substr(0, longest_cell_quote), suggest(name, names)));
  return static_cast<std::size_t>(found - names.begin());
}

const inspection::Method& EvidenceRow::method(const Study& study) const {
  if (study.methods.empty()) fail("method", "needs a table [methods.NAME] with the POD curve of the inspection");
  if (!has("method") && study.methods.size() == 1) return study.methods[0];
  return study.methods[position_in("method", study.method_names())];
}

std::optional<std::size_t> EvidenceRow::repair(const Study& study) const {
  if (!has("repair")) return {};
  const std::vector<std::string> names = study.repair_names();
  const auto is_named = [&](const std::string& own) { return folded_name(own) == folded_name(text("repair")); };
  if (in_row("repair") && says_no_repair(text("repair")) && std::ranges::none_of(names, is_named)) return {};
  return position_in("repair", names);
}

void EvidenceRow::fail(const std::string& key, const std::string& problem) const {
  if (is_in_log() && key == "value") columns_->table().fail(row_, "size " + problem);
  if (is_in_file() && (in_row(key) || !entry_.has(key))) columns_->table().fail(row_, key + " " + problem);
  entry_.find(key).fail(problem);
}

LocationIndex index_of_locations(const Study& study) {
  LocationIndex index;
  for (std::size_t l = 0; study.structure && l < study.structure->locations.size(); ++l)
    index[folded_name(study.structure->locations[l].name)] = l;
  return index;
}

std::optional<std::size_t> EvidenceRow::location(const Study& study, const LocationIndex& index) const {
  if (!study.structure) {
    if (entry_["location"]) entry_["location"].fail("names a location, but the study has no [structure]");
    return {};
  }
  if (!has("location") && !has_column("location")) return {};
  const std::string name = text("location");
  const auto found = index.find(folded_name(name));
  if (found == index.end()) {
    std::vector<std::string> names;
    for (const Location& known : study.structure->locations) names.push_back(known.name);
    fail("location", fmt::format("is '{}', which is not a location of the structure: {}",
                                 name.substr(0, longest_cell_quote), suggest(name, names)));
  }
  if (study.structure->locations[found->second].age > 0 && dated_ && has_column("in_service")) {
    fail(
        "in_service",
        fmt::format(
            "would count the time from when '{}' was new, but its records count from the structure's time 0. Give that "
            "date as {}.in_service, in place of the column.",
            name, entry_.path()));
  }
  return found->second;
}

EvidenceKeys evidence_keys_of(const Node& entry, const Study& study, const LocationIndex& index) {
  return {entry["time"] || entry["date"], static_cast<bool>(entry["in_service"]), study.repair_names(),
          study.structure ? &index : nullptr, static_cast<bool>(entry["location"])};
}

std::vector<std::shared_ptr<const maintenance::Repair>> shared_repairs(const Study& study) {
  std::vector<std::shared_ptr<const maintenance::Repair>> repairs;
  for (const maintenance::Repair& repair : study.repairs)
    repairs.push_back(std::make_shared<const maintenance::Repair>(repair));
  return repairs;
}

void for_each_row(const Node& entry, const TableKind& kind, const Study& study,
                  const std::function<void(const EvidenceRow&)>& visit) {
  if (!entry["file"]) {
    entry.check_keys();
    return visit(EvidenceRow(entry, times_of_dates(entry, nullptr, study)[0]));
  }
  ResultMeanings meanings{
      .syntax = fmt::format(R"({}.results = {{ "WORD" = "found" }}, or "clear" or "failed")", entry.path())};
  for (const Node& word : entry["results"].entries()) {
    meanings.words[lower_case(word.name())] = word.choice<InspectionResult>();
  }
  visit_rows(entry, read_table(entry, kind), meanings, study, visit);
}

TableSummary for_each_log_row(const LogSource& log, const std::string& key, const Study& study,
                              const LocationIndex& index, const std::function<void(const EvidenceRow&)>& visit) {
  const TableSource source{.key = key,
                           .label = log.file.string(),
                           .file = log.file,
                           .sheet = log.sheet,
                           .columns = log.columns,
                           .time_unit = study.units.time,
                           .size_unit = study.units.size};
  const Node root(std::make_shared<Document>("[[observations]]", source.label, "", LoadOptions()));
  const Node entry = root["observations"].items().at(0);
  EvidenceKeys keys = evidence_keys_of(entry, study, index);
  keys.is_log = true;
  const Columns columns = open_table(source, observations_table(keys, true));
  root.document().tables = {columns.summary()};
  visit_rows(entry, columns, {.syntax = "'found', 'clear' or 'broken' in its place"}, study, visit);
  return root.document().tables[0];
}

}  // namespace rbmo::io
