// The parts that every description has: where the result came from, and what the analysis read.

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>
#include <filesystem>
#include <set>

#include "libcore/normal.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::report {
namespace {

/// Results are passed on to others, so they hold no folders of the machine that made them.
std::string portable_name(const std::filesystem::path& file) {
  return (file.is_absolute() ? file.filename() : file).string();
}

Json tables_field(const std::vector<TableSummary>& tables) {
  const auto text_or_null = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  const auto number_or_null = [](std::optional<double> number) { return number ? Json(*number) : Json(); };
  Json list = Json::array();
  for (const TableSummary& table : tables) {
    Json columns = Json::object();
    for (const TableSummary::Column& column : table.columns) {
      columns[column.role] = {{"column", column.number},
                              {"header", text_or_null(column.header)},
                              {"least", number_or_null(column.least)},
                              {"greatest", number_or_null(column.greatest)}};
    }
    list.push_back({{"key", table.key},
                    {"file", portable_name(table.file)},
                    {"sheet", text_or_null(table.sheet)},
                    {"rows", {{"first", table.first_line}, {"last", table.last_line}, {"count", table.rows}}},
                    {"columns", columns}});
  }
  return list;
}

Table input_quantiles(const Study& study) {
  Table table{{{.label = "Input"},
               {.label = "Meaning"},
               {.label = "Distribution"},
               {.label = "1%"},
               {.label = "Median"},
               {.label = "99%"},
               {.label = "Note"}}};
  const std::vector<double> medians = study.inputs.medians();
  const double tail = normal_quantile(0.99);
  for (const Input& input : study.inputs.inputs()) {
    const Distribution distribution = input.distribution.at(medians);
    const auto in_tail = [&](double z) {
      return input.distribution.is_constant() ? Cell() : Cell(distribution.from_normal(z));
    };
    const auto family = study.source.input_families.find(input.name);
    table.rows.push_back({input.name, study.labels.contains(input.name) ? study.label_of(input.name) : "",
                          family == study.source.input_families.end() ? "" : family->second, in_tail(-tail),
                          distribution.from_normal(0), in_tail(tail),
                          input_note(input.is_parameter, !input.distribution.uses().empty())});
  }
  return table;
}

std::vector<Block> inputs_of(const Result& result) {
  std::vector<Block> blocks;
  const auto say = [&](const std::string& text, Style style) { blocks.emplace_back(Paragraph{text, style}); };
  if (result.study) {
    const StudySource& source = result.study->source;
    say("Inputs", Style::heading);
    blocks.emplace_back(input_quantiles(*result.study));
    if (!source.options.overrides.empty()) say("These keys replace those of the study below:", Style::plain);
    for (const std::string& assignment : source.options.overrides) say(assignment, Style::item);
    if (!source.text.empty()) say(source.text, Style::code);
  }
  if (!result.tables.empty()) {
    say("Tables read", Style::heading);
    blocks.emplace_back(tables_read(result.tables));
  }
  return blocks;
}

Table record_of(const Result& result, const ReportOptions& options, bool has_model_runs) {
  Table table{{{.label = "Item"}, {.label = "Value"}}};
  const auto add = [&](const char* item, const std::string& value) {
    if (!value.empty()) table.rows.push_back({item, value});
  };
  add("Command", options.command_line);
  if (result.study) {
    add("Checksum of the inputs", result.study->source.checksum);
    add("Seed", std::to_string(result.study->seed));
  }
  if (has_model_runs) add("Model runs", std::to_string(result.model_runs));
  add("Version", "rbmo " RBMO_VERSION);
  return table;
}

std::string title_of(const Page& page, const Study* study, const ReportOptions& options) {
  if (!page.title.empty()) return page.title;
  if (study != nullptr && !study->title.empty()) return study->title;
  if (!options.file.empty()) return options.file;
  if (study == nullptr || study->source.name.empty()) return page.kind;
  return std::filesystem::path(study->source.name).filename().string();
}

std::string with_limits_in_words(std::string shortfall) {
  for (const auto& [key, words] : {std::pair{"plan.max_pof = ", "the risk limit of "},
                                   {"plan.max_annual_pof = ", "the annual risk limit of "},
                                   {"plan.max_sfpof = ", "the single-flight risk limit of "},
                                   {"structure.budget = ", "the budget of "},
                                   {"accuracy.error = ", "the relative error of "}}) {
    boost::replace_all(shortfall, key, words);
  }
  return shortfall;
}

Json file_names(const Description& description) {
  std::set<std::string> names;
  for (const auto& file : description.files) names.insert(file.first);
  for (const Block& block : description.blocks) {
    if (const auto* table = std::get_if<Table>(&block); table && !table->file.empty()) names.insert(table->file);
  }
  if (description.page) names.insert(page_file);
  return std::vector<std::string>(names.begin(), names.end());
}

}  // namespace

std::string input_note(bool is_parameter, bool depends_on_parameters) {
  if (is_parameter) return "common to all parts";
  return depends_on_parameters ? "at the parameters' medians" : "";
}

Table tables_read(const std::vector<TableSummary>& tables) {
  Table listing{{{.label = "table"},
                 {.label = "lines"},
                 {.label = "role"},
                 {.label = "column"},
                 {.label = "least"},
                 {.label = "greatest"}}};
  for (const TableSummary& table : tables) {
    std::string file = portable_name(table.file),
                lines = table.rows == 0 ? "none" : range_text(table.first_line, table.last_line);
    if (!table.sheet.empty()) file += fmt::format(", sheet '{}'", table.sheet);
    for (const TableSummary::Column& column : table.columns) {
      const std::string name = std::to_string(column.number) + (column.header.empty() ? "" : ": " + column.header);
      listing.rows.push_back({file, lines, column.role, name, column.least, column.greatest});
      file.clear();
      lines.clear();
    }
  }
  return listing;
}

Description start(const std::string& command, const Result& result, const ReportOptions& options) {
  Description description;
  Json& fields = description.fields;
  fields["command"] = options.command.empty() ? command : options.command;
  fields["version"] = RBMO_VERSION;
  if (const auto& study = result.study) {
    const Units& units = study->units;
    description.confidence = study->accuracy.confidence;
    fields["title"] = study->title;
    fields["seed"] = study->seed;
    fields["confidence"] = study->accuracy.confidence;
    fields["units"] = {{"time", units.time}, {"size", units.size}, {"stress", units.stress}, {"cost", units.cost}};
  }
  return description;
}

Report finish(Description description, const Result& result, const ReportOptions& options) {
  description.warnings = result.warnings;
  description.shortfall = result.shortfall;
  description.worded_shortfall = with_limits_in_words(result.shortfall);
  Json& fields = description.fields;
  fields["tables"] = tables_field(result.tables);
  fields["warnings"] = result.warnings;
  if (!result.shortfall.empty()) fields["shortfall"] = result.shortfall;
  fields["files"] = file_names(description);  // Any others in the folder are from earlier commands.
  if (auto& page = description.page) {
    page->title = title_of(*page, result.study.get(), options);
    page->inputs = inputs_of(result);
    if (result.study) {
      reserve_fields(page->chart_data, 2);
      page->chart_data["labels"] = result.study->labels;
      page->chart_data["checksum"] = result.study->source.checksum;
    }
    page->record = record_of(result, options, fields.contains("model_runs"));
  }
  return Report(std::make_shared<const Description>(std::move(description)));
}

}  // namespace rbmo::report
