#include "rbmo/io/curve_table.hpp"

#include <fmt/format.h>

namespace rbmo::io {
namespace {

/// A column that may repeat a value, but not fall.
std::vector<double> rising_column(const Columns& columns, const std::string& role) {
  const Table& table = columns.table();
  std::vector<double> values = table.numbers(columns[role]);
  for (std::size_t row = 1; row < values.size(); ++row) {
    if (values[row] < values[row - 1]) {
      table.fail(row, fmt::format("the {} falls from {} to {} in row {} of the data, but it must rise or stay the same",
                                  role, values[row - 1], values[row], row + 1));
    }
  }
  return values;
}

}  // namespace

TableKind growth_curve_table() { return table_of({time_role, size_role}); }

damage::SizeCurve read_growth_curve(const Columns& columns, damage::Interpolation interpolation) {
  std::vector<double> times = rising_column(columns, "time"), sizes = rising_column(columns, "size");
  if (sizes[0] < 0) columns.table().fail(0, fmt::format("the size is {}, but it must be 0 or more", sizes[0]));
  return {std::move(times), std::move(sizes), interpolation};
}

Points read_size_factors(const Columns& columns, const std::string& factor) {
  const Table& table = columns.table();
  Points points{rising_column(columns, "size"), table.numbers(columns[factor])};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (points.x[row] < 0 || points.y[row] < 0)
      table.fail(row, fmt::format("the size and {} must be 0 or more", factor));
  }
  if (points.x.back() <= 0) table.fail(table.rows() - 1, "the table needs a row with a size above 0");
  return points;
}

}  // namespace rbmo::io
