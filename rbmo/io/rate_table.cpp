#include "rbmo/io/rate_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/cell_number.hpp"

namespace rbmo::io {
namespace {

using damage::RateCurve;

[[noreturn]] void refuse(const Table& table, std::string_view why) {
  throw InputError(fmt::format("{}: {}", table.name(), why));
}

/// The stress ratio in a header such as "0.1", "R = -1" or "da/dN (R=0.5)".
std::optional<double> ratio_in(const std::string& header) {
  const auto number_of = [](std::string_view text) {
    const CellNumber number = cell_number(trimmed(text));
    return number.with_comma && text.find(',') != std::string_view::npos ? number.with_comma : number.with_point;
  };
  for (std::size_t at = 0; (at = header.find_first_of("Rr", at)) != std::string::npos; ++at) {
    const std::size_t start = std::min(header.find_first_not_of(" =:_", at + 1), header.size());
    const std::size_t end = std::min(header.find_first_of(" )]_", start), header.size());
    if (const auto ratio = number_of(std::string_view(header).substr(start, end - start))) return ratio;
  }
  const std::string name = without_unit(header);
  return number_of(std::string_view(name).substr(name.find_last_of("= ") + 1));
}

/// An empty corner marks a first row that holds the stress ratios, unless the header does.
std::size_t first_row_of(const Table& table) { return table.is_missing(0, 0) && !ratio_in(table.header(1)) ? 1 : 0; }

/// In any units a rate is far smaller than the range of K that drives it.
bool is_smaller(const Table& table, std::size_t column, std::size_t other) {
  for (std::size_t row = first_row_of(table); row < table.rows(); ++row) {
    if (table.is_missing(row, column) || table.is_missing(row, other)) continue;
    return table.number(row, column) <= table.number(row, other);
  }
  refuse(table, fmt::format("no row has numbers in both {} and {}", table.describe(column), table.describe(other)));
}

std::size_t shared_column(const Columns& columns) { return columns[columns.has("rate") ? "rate" : "dK"]; }

/// The column that the curves of a grid share: the one without a stress ratio in its header, or else the first.
void find_shared_column(Columns& columns) {
  const Table& table = columns.table();
  std::vector<std::size_t> plain, others;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (table.is_numeric(column)) (ratio_in(table.header(column)) ? others : plain).push_back(column);
  }
  const bool is_marked = plain.size() == 1 && !others.empty();
  const std::size_t shared = is_marked ? plain[0] : 0;
  const Quantity quantity = columns.quantity(shared);
  const bool names_rate = quantity == Quantity::growth_rate;
  const bool names_range = quantity == Quantity::stress_intensity_range || quantity == Quantity::stress_intensity ||
                           quantity == Quantity::range;
  if (!names_rate && !names_range && !columns.is_unnamed(shared) && quantity != Quantity::stress_ratio) {
    columns.refuse(fmt::format("{} is {}, and not a range of K or a rate", table.describe(shared), name_of(quantity)),
                   "dK");
  }
  const bool holds_rates = is_smaller(table, shared, is_marked ? others[0] : 1);
  columns.assign(holds_rates ? "rate" : "dK", shared);
  if (!names_rate && !names_range) columns.mark_as_guessed();
  if (holds_rates ? names_range : names_rate) {
    columns.warn(fmt::format("by its numbers {} holds {}, so its header is taken to describe the other columns",
                             table.describe(shared), holds_rates ? "rates" : "ranges of K"));
  }
}

/// Each curve's column gets the role "dK N" or "rate N".
void find_grid(Columns& columns) {
  const Table& table = columns.table();
  if (!columns.has("rate") && !columns.has("dK")) find_shared_column(columns);
  const std::string role = columns.has("rate") ? "dK" : "rate";
  for (std::size_t column = 0, count = 0; column < table.columns(); ++column) {
    const bool is_remark = table.has_header() && !table.is_numeric(column) && !ratio_in(table.header(column));
    if (!columns.is_taken(column) && !is_remark) columns.assign(fmt::format("{} {}", role, ++count), column);
  }
}

void find_rate_columns(Columns& columns) {
  const Table& table = columns.table();
  if (table.columns() < 2 || table.rows() < first_row_of(table) + 2) {
    refuse(table, "a table of rates needs two columns and two rows");
  }
  std::size_t ratios = 0, known = 0, rates = 0, ranges = 0;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    ratios += ratio_in(table.header(column)) ? 1 : 0;
    known += columns.is_unnamed(column) ? 0 : 1;
    rates += columns.quantity(column) == Quantity::growth_rate ? 1 : 0;
    ranges += columns.quantity(column) == Quantity::stress_intensity_range ? 1 : 0;
  }
  const bool has_pair = (columns.has("rate") && columns.has("dK")) || (rates == 1 && ranges == 1 && ratios < 2);
  if (!has_pair && (table.columns() > 2 || known == 0 || ratios > 0)) return find_grid(columns);
  // Beside a range of K, "crack growth" is that in one cycle.
  for (std::size_t column = 0; table.columns() == 2 && column < 2 && rates == 0 && !columns.has("rate"); ++column) {
    if (!columns.is_taken(column) && std::ranges::count(words_of(table.header(column)), "growth") > 0)
      columns.assign("rate", column);
  }
  columns.need({"dK", "rate"});
  if (columns.unused().empty()) return;
  columns.find("ratio");
  columns.warn_of_unused({"dK", "rate", "ratio"});
}

void add_point(RateCurve& curve, const Table& table, std::size_t row, std::size_t range_column,
               std::size_t rate_column) {
  const auto add = [&](std::vector<double>& values, std::size_t column, std::string_view what) {
    const double value = table.number(row, column);
    if (value <= 0 || (!values.empty() && std::log(value) <= std::log(values.back()))) {
      table.fail(row, fmt::format("{} is {} in column {}, but it must be above 0 and rise from row to row", what, value,
                                  column + 1));
    }
    values.push_back(value);
  };
  add(curve.rates, rate_column, "the rate");
  add(curve.ranges, range_column, "the range of K");
}

std::vector<RateCurve> curves_in_rows(const Columns& columns, const std::vector<double>& ratios) {
  const Table& table = columns.table();
  if (ratios.size() > (columns.has("ratio") ? 0 : 1)) refuse(table, "law.ratios must have one ratio for each curve");
  const std::string header = table.header(columns["rate"]);
  const double usual = !ratios.empty()                         ? ratios[0]
                       : header.find('=') != std::string::npos ? ratio_in(header).value_or(0)
                                                               : 0;
  std::map<double, RateCurve> by_ratio;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double ratio = columns.has("ratio") ? table.number(row, columns["ratio"]) : usual;
    add_point(by_ratio.try_emplace(ratio, RateCurve{ratio}).first->second, table, row, columns["dK"], columns["rate"]);
  }
  std::vector<RateCurve> curves;
  for (auto& entry : by_ratio) curves.push_back(std::move(entry.second));
  return curves;
}

double ratio_of_column(const Table& table, std::size_t column, bool is_only_curve) {
  if (first_row_of(table) == 1) return table.number(0, column);
  const std::optional<double> ratio = ratio_in(table.header(column));
  if (is_only_curve) return ratio && *ratio < 1 ? *ratio : 0;
  if (!ratio) {
    refuse(table, fmt::format("give the stress ratio of {}: in its header, as in 'R=0.1', in a first row with an empty "
                              "corner, or in law.ratios",
                              table.describe(column)));
  }
  return *ratio;
}

std::vector<RateCurve> curves_in_grid(const Columns& columns, const std::vector<double>& ratios) {
  const Table& table = columns.table();
  const std::size_t shared = shared_column(columns), count = columns.assigned().size() - 1;
  if (count == 0) refuse(table, "a table of rates needs two columns of numbers");
  if (!ratios.empty() && ratios.size() != count) {
    refuse(table, fmt::format("its {} curves need as many stress ratios in law.ratios", count));
  }
  std::vector<RateCurve> curves;
  for (const auto& [role, column] : columns.assigned()) {
    if (column == shared) continue;
    const double ratio = ratios.empty() ? ratio_of_column(table, column, count == 1) : ratios[curves.size()];
    RateCurve& curve = curves.emplace_back(RateCurve{ratio});
    // A curve may start later or end sooner than the others, but it has no gaps.
    std::size_t first = first_row_of(table), end = table.rows();
    while (count > 1 && first < end && table.is_missing(first, column)) ++first;
    while (count > 1 && first < end && table.is_missing(end - 1, column)) --end;
    for (std::size_t row = first; row < end; ++row) {
      add_point(curve, table, row, columns.has("rate") ? column : shared, columns.has("rate") ? shared : column);
    }
  }
  std::ranges::stable_sort(curves, {}, &RateCurve::ratio);
  return curves;
}

}  // namespace

TableKind growth_rate_table() {
  using enum Quantity;
  return {{{"dK", {stress_intensity_range, stress_intensity, range}, {"range"}},
           {"rate", {growth_rate}},
           {"ratio", {stress_ratio}, {"r"}}},
          find_rate_columns};
}

damage::RateTable read_growth_rates(const Columns& columns, const std::vector<double>& ratios) {
  const bool is_grid = !columns.has("rate") || !columns.has("dK");
  const std::vector<RateCurve> curves = is_grid ? curves_in_grid(columns, ratios) : curves_in_rows(columns, ratios);
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const double ratio = curves[i].ratio;
    if (ratio >= 1 || (i > 0 && ratio == curves[i - 1].ratio)) {
      refuse(columns.table(),
             fmt::format("a curve has the stress ratio {}, but the stress ratios must differ and be below 1", ratio));
    }
    if (curves[i].rates.size() < 2) refuse(columns.table(), fmt::format("the curve at R = {} needs two rows", ratio));
  }
  return damage::RateTable(curves);
}

}  // namespace rbmo::io
