#include "tests/fuzz/readers.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <exception>
#include <stdexcept>

#include "libcore/text_file.hpp"
#include "rbmo/io/curve_table.hpp"
#include "rbmo/io/evidence_table.hpp"
#include "rbmo/io/load_study.hpp"
#include "rbmo/io/rate_table.hpp"
#include "rbmo/io/spectrum_table.hpp"
#include "tests/support/workbook.hpp"

namespace rbmo::fuzz {
namespace {

void promise(bool kept, const char* what) {
  if (!kept) throw std::logic_error(what);
}

void use_model(const damage::DamageModel& model, const std::vector<double>& inputs) {
  if (model.traits().runs_program) return;
  const auto growth = model.grow(inputs);
  const double life = growth->life();
  promise(!std::isnan(life), "a life is a number");
  if (!model.traits().has_size || life <= 0) return;
  for (const double age : {0.0, std::isinf(life) ? 1 : life / 2}) {
    promise(!std::isnan(growth->size(age)), "a size is a number");
    promise(!std::isnan(growth->strength(age)), "a strength is a number");
  }
}

void read_study(const std::string& bytes, const std::filesystem::path& folder) {
  const std::string text = decode_text(bytes, "study.toml");
  for (const char* way_out : {"\"/", "'/", "=/", "../", "\"\n/", "'\n/", "\\u", "\\U"}) {
    if (text.find(way_out) != std::string::npos) throw InputError("a made-up study names no file outside its folder");
  }
  const Study study = parse_study(text, folder / "study.toml");
  const std::vector<double> medians = study.inputs.medians();
  promise(std::ranges::none_of(medians, [](double x) { return std::isnan(x); }), "a median is a number");
  for (const inspection::Method& method : study.methods) {
    for (const double size : {0.0, 1e-3, 1.0, 1e300}) {
      const double pod = method.pod_for(medians).found(size);
      promise(pod >= 0 && pod <= 1, "a POD is a probability");
    }
  }
  // A section keeps whatever it threw, so each is asked for it before any refusal can hide a fault in another.
  for (const std::exception_ptr& fault :
       {study.evidence.fault, study.update.fault, study.prognosis.fault, study.calibration.fault}) {
    try {
      if (fault) std::rethrow_exception(fault);
    } catch (const Error&) {
      continue;
    }
  }
  for (const inference::Observation& seen : study.evidence.get().observations)
    promise(seen.sd > 0, "an observation has an error");
  static_cast<void>(study.update.get());
  if (study.source.keys.contains("prognosis")) static_cast<void>(study.prognosis.get());
  if (study.source.keys.contains("calibration"))
    promise(!study.calibration.get().curves.empty(), "a calibration has curves");
  if (study.model) use_model(*study.model, medians);
}

void read_formula(const std::string& text) {
  Definitions definitions({"x", "y", "a0"});
  const std::size_t cut = text.rfind(';');  // What stands before a semicolon is a definition.
  if (cut != std::string::npos) definitions.define(text.substr(0, cut));
  const Formula formula(text.substr(cut + 1), definitions.names());
  const std::vector<double> first = definitions.extend(std::vector{2.0, -3.0, 0.0});
  const double value = formula(first);
  static_cast<void>(formula(definitions.extend(std::vector{1e308, std::nan(""), 5.0})));
  promise(std::bit_cast<std::uint64_t>(formula(first)) == std::bit_cast<std::uint64_t>(value),
          "a formula changes no value");
}

/// A fuzzer does not get past an archive's checksums, so XML is put into a workbook as each of its parts in turn.
std::string with_workbook(const std::string& bytes) {
  if (!bytes.starts_with('<')) return bytes;
  test::WorkbookParts parts = test::workbook_parts({{"Data", test::sheet_xml({{"size"}, {"1"}})}});
  const char* part = bytes.starts_with("<workbook")     ? "xl/workbook.xml"
                     : bytes.starts_with("<styleSheet") ? "xl/styles.xml"
                     : bytes.starts_with("<sst")        ? "xl/sharedStrings.xml"
                                                        : "xl/worksheets/sheet1.xml";
  parts[part] = bytes;
  return test::zipped(parts);
}

void read_as(const std::string& bytes, const io::TableKind& kind, void (*read)(const io::Columns&)) {
  try {
    const io::Columns columns = io::parse_table(bytes, {.file = "table"}, kind);
    read(columns);
    for (const auto& column : columns.summary().columns) promise(column.least <= column.greatest, "a range rises");
  } catch (const InputError&) {
    return;  // It is a table of another kind.
  }
}

void read_table(const std::string& input) {
  const std::string bytes = with_workbook(input);
  const io::Columns columns = io::parse_table(bytes, {.file = "table", .time_unit = "hour"}, {});
  const io::Table& table = columns.table();
  promise(table.rows() > 0 && table.columns() > 0, "a table has data");
  read_as(bytes, io::growth_rate_table(), [](const io::Columns& found) {
    promise(!std::isnan(io::read_growth_rates(found, {}).log_rate(10, 1)), "a rate is a number");
  });
  read_as(bytes, io::findings_table({.has_time = true}), [](const io::Columns& found) {
    if (found.has("found")) static_cast<void>(io::read_result(found, 0, "found", true, {}));
  });
  read_as(bytes, io::observations_table({}, true), [](const io::Columns&) {});
  for (std::size_t column = 0; column < table.columns(); ++column) {
    static_cast<void>(table.find_column(table.header(column)));
    for (std::size_t row = 0; row < table.rows() && table.is_numeric(column); ++row) {
      promise(table.is_missing(row, column) || std::isfinite(table.number(row, column)), "a number is finite");
    }
  }
}

void read_spectrum(const std::string& bytes) {
  const io::Columns columns = io::parse_table(bytes, {.file = "spectrum"}, io::spectrum_table());
  for (const damage::Cycle& cycle : damage::merged(io::read_spectrum(columns))) {
    promise(cycle.max > cycle.min && cycle.count > 0, "a cycle has a range and a count");
    promise(std::isfinite(cycle.max - cycle.min) && std::isfinite(cycle.count), "a cycle is finite");
  }
}

void read_solver_output(const std::string& bytes) {
  const io::Columns columns = io::parse_table(bytes, {.file = "standard output"}, io::growth_curve_table());
  for (const auto interpolation : {damage::Interpolation::linear, damage::Interpolation::log}) {
    const damage::SizeCurve curve = io::read_growth_curve(columns, interpolation);
    const std::vector<double>&times = curve.times(), &sizes = curve.sizes();
    for (std::size_t row = 1; row < times.size(); ++row) {
      const double size = curve.size_at(times[row - 1] / 2 + times[row] / 2);
      promise(std::isfinite(size) && size >= sizes.front() / 2 && size / 2 <= sizes.back(),
              "a size lies between its rows");
      promise(std::isfinite(curve.time_of(std::clamp(size, sizes.front(), sizes.back()))), "a size has a time");
    }
    for (const double x : {0.0, 1e-300, 1.0, 1e300}) {
      promise(curve.size_at(x) >= 0 && !std::isnan(curve.time_of(x)), "a curve goes on beyond its ends");
    }
  }
}

}  // namespace

bool feed(std::string_view reader, const std::string& bytes, const std::filesystem::path& folder) {
  try {
    if (reader == "study") {
      read_study(bytes, folder);
    } else if (reader == "formula") {
      read_formula(bytes);
    } else if (reader == "table") {
      read_table(bytes);
    } else if (reader == "spectrum") {
      read_spectrum(bytes);
    } else {
      promise(reader == "solver_output", "the reader is known");
      read_solver_output(bytes);
    }
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace rbmo::fuzz
