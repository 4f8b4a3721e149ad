#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/result.hpp"
#include "rbmo/report/blocks.hpp"
#include "rbmo/report/json.hpp"
#include "rbmo/report/report.hpp"

namespace rbmo::report {

inline constexpr const char *fields_file = "results.json", *page_file = "report.html";

/// What report.html has beside the blocks.
struct Page {
  std::string kind;                  // What sort of report it is, above the title.
  std::string title;                 // By default the study's, or else the name of its file.
  std::string charts;                // A set of charts in assets/chart_sets.js. Without one the page has no scripts.
  Json chart_data = Json::object();  // What they draw beyond the fields.
  bool is_signed = false;            // Whether it ends with room for signatures.
  std::vector<Block> inputs;         // What the analysis read. `finish` fills in this and the record.
  Table record;
  std::vector<Block> instructions;  // For whoever does the work. They come last, on a sheet of their own.
};

/// All that is said of one result. The renderers turn it into each form, and know no analysis.
struct Description {
  Json fields = Json::object();  // The tree of results.json, with NaN and infinity still as doubles.
  std::vector<Block> blocks;
  std::optional<Page> page;                  // None for a result without report.html.
  std::map<std::string, std::string> files;  // Those that are neither a table nor a form, by name.
  std::vector<std::string> warnings;         // `finish` copies these two from the result.
  std::string shortfall;
  std::string worded_shortfall;               // The same for a page, with words in place of the keys of limits.
  double confidence = Accuracy().confidence;  // Of the figures' intervals.

  /// An empty text adds nothing.
  void say(std::string text, Style style = Style::plain, Shown shown = Shown::everywhere);
  /// Leaves a line blank in the text.
  void skip_line();
  /// Makes a field of each figure that has a key. Fields keep the order in which they were first made.
  void record(const std::vector<Figure>& figures);
  /// Shows the figures that have a label.
  void show(Figures figures);
  /// Records the figures and shows them.
  void add(Figures figures);
  /// Shows the columns that have a label, and writes the table's file. `as_list` and its kin make its field.
  void add(Table table);
};

/// An object with a field for each figure that has a key.
[[nodiscard]] Json as_object(const std::vector<Figure>& figures);
/// An object with a number under each name.
[[nodiscard]] Json by_name(const std::vector<Named<double>>& numbers);
/// A list with an object for each row.
[[nodiscard]] Json as_list(const Table& table);
/// An object with an object for each row, under the name that is the value of its first cell.
[[nodiscard]] Json by_name(const Table& table);
/// An object with a list for each column.
[[nodiscard]] Json by_column(const Table& table);

/// What a table of inputs says beside the figures of one.
[[nodiscard]] std::string input_note(bool is_parameter, bool depends_on_parameters);

/// The files that were read, with the header and the range of each column that was used.
[[nodiscard]] Table tables_read(const std::vector<TableSummary>& tables);

/// Sets the fields that come first: the command, the version, and the study's title, seed, confidence and units.
/// `command` serves if the options name none.
[[nodiscard]] Description start(const std::string& command, const Result& result, const ReportOptions& options);

/// Sets the fields that come last (tables, warnings, shortfall and files), and completes the page, if there is one.
[[nodiscard]] Report finish(Description description, const Result& result, const ReportOptions& options);

}  // namespace rbmo::report
