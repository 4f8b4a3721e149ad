#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "libcore/points.hpp"
#include "rbmo/analysis/result.hpp"

namespace rbmo::io {

/// The density of each distribution in a study's text, by its dotted key, at the medians of the inputs that it uses.
[[nodiscard]] std::vector<Named<Points>> density_curves(const Study& study);

/// The POD curve of each of its methods, by the key of that.
[[nodiscard]] std::vector<Named<Points>> pod_curves(const Study& study);

/// A table as a study reads it; or, if the study refuses it, as far as it can be shown.
struct TablePreview {
  static constexpr std::size_t most_rows = 200, most_columns = 60, most_points = 2000;
  struct Line {
    std::size_t number = 0;
    std::vector<std::string> cells;
  };

  std::vector<std::string> sheets;  // Empty unless the file is a workbook.
  std::vector<std::string> roles;   // Those that a column can have.
  std::vector<std::string> headers;
  std::vector<Line> lines;
  std::optional<TableSummary> summary;  // None if it is refused.
  /// The numbers of each role, in every row or at even steps. A cell without a number is a NaN.
  std::vector<Named<std::vector<double>>> numbers;
  std::string error;
};

/// The table that the study reads at a dotted key, or below it. Throws `InputError` if it reads none there, or has a
/// fault before it comes to that.
[[nodiscard]] TablePreview preview_table(const std::string& text, const std::filesystem::path& file,
                                         const LoadOptions& options, const std::string& key);

}  // namespace rbmo::io
