#include "rbmo/io/editing/previews.hpp"

#include <cmath>

#include "libcore/files.hpp"
#include "libcore/text_file.hpp"
#include "rbmo/analysis/detail/plan_charts.hpp"
#include "rbmo/io/delimited_text.hpp"
#include "rbmo/io/open_table.hpp"
#include "rbmo/io/study/readers.hpp"
#include "rbmo/io/workbook.hpp"

namespace rbmo::io {
namespace {

/// At even steps of the standard normal value, which are close where the density is high. It covers 99.7%.
Points density_curve(const Distribution& distribution) {
  constexpr int steps = 80;
  Points curve;
  for (int i = 0; i <= steps; ++i) {
    curve.x.push_back(distribution.from_normal(6.0 * i / steps - 3));
    curve.y.push_back(std::exp(distribution.log_pdf(curve.x.back())));
  }
  return curve;
}

void add_densities(const Node& node, const Study& study, const std::vector<double>& medians,
                   std::vector<Named<Points>>& curves) {
  if (!node.is_table() || !node.is_in_schema() || node.key().type != schema::Type::distribution) {
    for (const Node& child : node.children()) add_densities(child, study, medians, curves);
    return;
  }
  const Distribution distribution = read_distribution(node, study.definitions.names(), medians).at(medians);
  if (!distribution.is_constant()) curves.push_back({node.path(), density_curve(distribution)});
}

void show_data(const Table& table, TablePreview& preview) {
  const std::size_t columns = std::min(table.columns(), TablePreview::most_columns);
  for (std::size_t c = 0; c < columns; ++c) preview.headers.push_back(table.header(c));
  for (std::size_t r = 0; r < std::min(table.rows(), TablePreview::most_rows); ++r) {
    TablePreview::Line& line = preview.lines.emplace_back(TablePreview::Line{table.line(r)});
    for (std::size_t c = 0; c < columns; ++c) line.cells.push_back(table.text(r, c).substr(0, longest_cell_quote));
  }
}

/// Every row, since it is not known which is the header.
void show_cells(const Sheet& sheet, TablePreview& preview) {
  for (const Row& row : sheet.rows) {
    if (preview.lines.size() == TablePreview::most_rows) break;
    TablePreview::Line& line = preview.lines.emplace_back(TablePreview::Line{row.line});
    for (std::size_t c = 0; c < std::min(row.cells.size(), TablePreview::most_columns); ++c)
      line.cells.push_back(row[c].text.substr(0, longest_cell_quote));
    preview.headers.resize(std::max(preview.headers.size(), line.cells.size()));
  }
}

std::vector<double> numbers_to_plot(const Table& table, std::size_t column) {
  std::vector<double> numbers;
  for (std::size_t r = 0; r < table.rows(); r += table.rows() / TablePreview::most_points + 1)
    numbers.push_back(table.cell(r, column).is_number() ? table.number(r, column) : NAN);
  return numbers;
}

TablePreview preview_of(const TableSource& source, const TableKind& kind) {
  TablePreview preview;
  for (const Role& role : kind.roles) preview.roles.push_back(role.name);
  const std::string bytes = read_bytes(source.file, most_table_bytes);
  std::optional<Workbook> workbook;
  if (is_workbook(bytes)) {
    for (const Workbook::Entry& entry : workbook.emplace(bytes, source.label).entries())
      preview.sheets.push_back(entry.name);
  }
  try {
    const Columns columns = parse_table(bytes, source, kind);
    const TableSummary summary = columns.summary();
    for (const TableSummary::Column& column : summary.columns) {
      if (column.least) preview.numbers.push_back({column.role, numbers_to_plot(columns.table(), column.number - 1)});
    }
    show_data(columns.table(), preview);
    preview.summary = summary;
    return preview;
  } catch (const InputError& error) {
    preview.error = error.what();
  }
  if (!workbook) {
    show_cells(split_text(decode_text(bytes, source.label), source.label), preview);
  } else if (!preview.sheets.empty()) {
    show_cells(workbook->read(named_sheet(*workbook, source.label, source.sheet.value_or(preview.sheets[0]))), preview);
  }
  return preview;
}

}  // namespace

std::vector<Named<Points>> density_curves(const Study& study) {
  const StudySource& source = study.source;
  std::vector<Named<Points>> curves;
  add_densities(Node(std::make_shared<Document>(source.text, source.name, source.folder, source.options)), study,
                study.definitions.extend(study.inputs.medians()), curves);
  return curves;
}

std::vector<Named<Points>> pod_curves(const Study& study) {
  std::vector<Named<Points>> curves;
  for (const inspection::Method& method : study.methods) {
    const PlanCharts::PodCurve curve = analysis::pod_curve(method, study.inputs);
    curves.push_back({"methods." + method.name + ".pod", {curve.size, curve.pod}});
  }
  return curves;
}

TablePreview preview_table(const std::string& text, const std::filesystem::path& file, const LoadOptions& options,
                           const std::string& key) {
  std::optional<TablePreview> preview;
  Document document(text, file.string(), std::filesystem::absolute(file).parent_path(), options);
  document.before_table = [&](const TableSource& source, const TableKind& kind) {
    if (!preview && (source.key + ".").starts_with(key + ".")) preview = preview_of(source, kind);
  };
  try {
    const Study study = read_study(std::move(document));
    static_cast<void>(study.evidence.get());
    static_cast<void>(study.calibration.get());
  } catch (const Error&) {
    if (!preview) throw;
  }
  if (!preview) throw InputError("the study reads no table at " + key);
  return *preview;
}

}  // namespace rbmo::io
