#include "tests/support/workbook.hpp"

#include "libcore/text.hpp"
#include "rbmo/io/curve_table.hpp"
#include "rbmo/io/spectrum_table.hpp"
#include "tests/support/catch.hpp"

namespace rbmo::test {
namespace {

using Numbers = std::vector<double>;
using Rows = std::vector<std::vector<std::string>>;

const Rows curve = {{"size", "time"}, {"1.234", "0"}, {"2.5", "36"}};

std::string styled(int style, const std::string& value) {
  return "<c s='" + std::to_string(style) + "'><v>" + value + "</v></c>";
}

std::string workbook_of(const Rows& rows, const std::string& sheet_tail = "", const std::string& tail = "") {
  return zipped(workbook_parts({{"Data", sheet_xml(rows, sheet_tail)}}, tail));
}

Numbers column_of(const std::string& bytes, const std::string& role, io::TableSource source = {}) {
  source.file = "t.xlsx";
  const io::Columns columns = io::parse_table(bytes, source, io::growth_curve_table());
  return columns.table().numbers(columns[role]);
}

}  // namespace

TEST_CASE("A workbook is read however it was packed", "[workbook]") {
  const Rows rows = {{"<c t='s'><v>0</v></c>",
                      "<c t='inlineStr'><is><r><t><![CDATA[ti]]></t></r><r><t>me_x000A_(h)</t></r>"
                      "<rPh><t>size</t></rPh></is></c>"},
                     {styled(millimetre_style, "1.234"), "0"},
                     {"<c><v><![CDATA[2.5]]></v></c>", "36"}};
  WorkbookParts parts = workbook_parts({{"Data", sheet_xml(rows)}});
  parts["XL/SHAREDSTRINGS.XML"] = parts.extract("xl/sharedStrings.xml").mapped();
  for (const bool as_zip64 : {false, true}) {
    CHECK(column_of(zipped(parts, as_zip64), "size") == Numbers{1.234, 2.5});
    CHECK(column_of(zipped(parts, as_zip64), "time") == Numbers{0, 36});
  }
}

TEST_CASE("A numeric cell keeps its value beside text with decimal commas", "[workbook]") {
  CHECK(column_of(workbook_of({{"size", "time"}, {"1.234", "0,5"}, {"2.125", "1,5"}}), "size") ==
        Numbers{1.234, 2.125});
}

TEST_CASE("The sheet whose headers fit is read, and two that fit are refused", "[workbook]") {
  const std::string cover = sheet_xml({{"Revision", "3"}, {"1", "45000"}, {"2", "45100"}, {"3", "45200"}});
  const auto book = [](const std::string& first, const std::string& second) {
    return zipped(workbook_parts({{"One", first}, {"Two", second}}));
  };
  CHECK(column_of(book(cover, sheet_xml(curve)), "time") == Numbers{0, 36});
  const std::string both = book(sheet_xml(curve), sheet_xml({{"time", "size"}, {"0", "7"}, {"1", "8"}}));
  CHECK_THROWS_WITH(column_of(both, "size"), says("'One' and 'Two'") && says("--sheet"));
  CHECK(column_of(both, "size", {.sheet = "two"}) == Numbers{7, 8});
  CHECK(column_of(both, "size", {.sheet = "2"}) == Numbers{7, 8});
  CHECK_THROWS_WITH(column_of(both, "size", {.sheet = "Twp"}), says("did you mean 'Two'"));
  CHECK_THROWS_WITH(column_of(book(cover, sheet_xml({{"0", "1"}, {"5", "2"}})), "size"), says("could each hold"));
  // A fault in the data does not make the cover the better sheet.
  CHECK_THROWS_WITH(column_of(book(cover, sheet_xml({{"time", "size"}, {"0", "1"}, {"1", "?"}})), "size"),
                    says("(sheet 'Two'):3"));
  CHECK_THROWS_WITH(column_of("0,1\n", "size", {.sheet = "One"}), says("not a workbook"));
}

TEST_CASE("Durations are read in the study's unit, and dates are no numbers", "[workbook]") {
  const auto book = [](const std::string& header, int style) {
    return workbook_of({{"size", header}, {"1", styled(style, "0")}, {"2", styled(style, "1.5")}});
  };
  CHECK(column_of(book("time", duration_style), "time", {.time_unit = "hour"}) == Numbers{0, 36});
  CHECK(column_of(book("Minutes", duration_style), "time") == Numbers{0, 2160});
  CHECK_THROWS_WITH(column_of(book("time", duration_style), "time"), says("format of a duration"));
  CHECK_THROWS_WITH(column_of(workbook_of({{"size", "time"}, {"1", styled(date_style, "46053")}}), "time"),
                    says("date (2026-01-31)"));
}

TEST_CASE("A formula's 0 is refused if its writer worked out no values", "[workbook]") {
  const std::string zero = "<c><f>A2*2</f><v>0</v></c>", awaits = "<calcPr fullCalcOnLoad='1'/>";
  const Rows unsaved = {{"size", "time"}, {"1", zero}, {"2", zero}};
  CHECK_THROWS_WITH(column_of(workbook_of(unsaved, "", awaits), "time"), says("t.xlsx:2") && says("formula"));
  const Rows saved = {{"size", "time"}, {"1", zero}, {"2", "<c><f>A3*2</f><v>4</v></c>"}};
  CHECK(column_of(workbook_of(saved), "time") == Numbers{0, 4});
  const auto warnings = [](const std::string& bytes) { return io::parse_table(bytes, {}, {}).summary().warnings; };
  CHECK(warnings(workbook_of(saved)).empty());
  CHECK_THAT(list_words(warnings(workbook_of(unsaved))), says("saved as 0"));
}

TEST_CASE("Merged cells, booleans and long text keep their meaning", "[workbook]") {
  const std::string merge = "<mergeCells><mergeCell ref='A1:B1'/><mergeCell ref='B3:B4'/></mergeCells>";
  const std::string note(5000, 'x');
  const std::string bytes = workbook_of({{"Stress", "", "Count"},
                                         {"max", "min", "", "ok", "note"},
                                         {"9", "1", "2", "<c t='b'><v>0</v></c>", note},
                                         {"9", "", "3"}},
                                        merge);
  const io::Columns columns = io::parse_table(bytes, {}, io::spectrum_table());
  CHECK(damage::merged(io::read_spectrum(columns)) == std::vector<damage::Cycle>{{9, 1, 5}});
  CHECK(columns.table().text(0, 3) == "false");
  CHECK(columns.table().text(0, 4) == note);
  const std::string counted_twice = workbook_of({{"max", "min", "cycles"}, {"9", "1", "2"}, {"8", "1"}},
                                                "<mergeCells><mergeCell ref='C2:C3'/></mergeCells>");
  CHECK_THROWS_WITH(io::read_spectrum(io::parse_table(counted_twice, {}, io::spectrum_table())), says("merged"));
}

TEST_CASE("A workbook cannot grow past the limits", "[workbook]") {
  WorkbookParts parts = workbook_parts({{"Data", sheet_xml(Rows(300, {"<c t='s'><v>0</v></c>"}))}});
  parts["xl/sharedStrings.xml"] = "<sst><si><t>" + std::string(1 << 20, 'x') + "</t></si></sst>";
  CHECK_THROWS_WITH(column_of(zipped(parts), "size"), says("MB of text"));
  parts["xl/sharedStrings.xml"] = "<!DOCTYPE a [<!ENTITY b 'c'>]><sst/>";
  CHECK_THROWS_WITH(column_of(zipped(parts), "size"), says("document type"));
  parts["xl/sharedStrings.xml"] = std::string(io::most_table_bytes + 1, ' ');
  CHECK_THROWS_WITH(column_of(zipped(parts), "size"), says("limit of 64 MB"));
  CHECK_THROWS_WITH(
      column_of(workbook_of(Rows(1000, {"1"}), "<mergeCells><mergeCell ref='A1:XFD1000'/></mergeCells>"), "size"),
      says("limit of 10000000 cells"));
}

}  // namespace rbmo::test
