#include "rbmo/io/curve_table.hpp"

#include <random>

#include "libcore/error.hpp"
#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "libcore/text_file.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
using namespace rbmo::io;
using Numbers = std::vector<double>;

namespace {

Columns curve_of(const std::string& text, const std::map<std::string, std::string>& named = {}) {
  return parse_table(text, {.file = "t.csv", .columns = named}, growth_curve_table());
}

Table cells_of(const std::string& text) { return parse_table(text, {.file = "t.csv"}, {}).table(); }

/// Returns the warnings.
std::string check_curve(const std::string& text, const std::map<std::string, std::string>& named = {}) {
  INFO(text);
  const Columns columns = curve_of(text, named);
  CHECK(columns.table().numbers(columns["time"]) == Numbers{0, 1500, 20000});
  CHECK(columns.table().numbers(columns["size"]) == Numbers{0.001, 0.25, 1.5});
  return list_words(columns.summary().warnings);
}

Numbers second_column(const std::string& text) { return cells_of(text).numbers(1); }

std::string utf16(const std::string& ascii, bool little) {
  std::string bytes;
  for (const char c : ascii) bytes += little ? std::string{c, '\0'} : std::string{'\0', c};
  return bytes;
}

const std::string clean = "time,size\n0,0.001\n1500,0.25\n20000,1.5\n";

}  // namespace

TEST_CASE("A table gives the same numbers however it was saved", "[table]") {
  for (const char* text : {
           "0,0.001\n1500,0.25\n20000,1.5",
           "\xEF\xBB\xBFTIME,Size\r\n0,0.001\r\n1500,0.25\r\n20000,1.5\r\n\x1A",
           "time\tsize\r0\t0.001\r1500\t0.25\r20000\t1.5\r",
           "time;size\n0;0,001\n1500;0,25\n20000;1,5\n",
           "time;size\n0;0,001\n1.500;0,25\n20.000;1,5\n",
           "time\tsize\n0\t0,001\n1 500\t0,25\n20 000\t1,5\n",
           "sep=;\ntime;size\n0;0.001\n1500;0.25\n20000;1.5\n",
           "0 0,001\n1500 0,25\n20000 1,5\n",
           "  time (h)   size (mm)\n  ------ ------\n  0.  1.0D-03\n  1.5d3  2.5E-01\n  2.0D+04  +1.5\nDone in 3 s\n",
           "Panel 7, second test\n\ntime,size\n(h),(mm)\n0,0.001\n,\n# a remark\n1500, 0.25 # another\n20000,1.5,\n",
           "2024 test of panel 7\n0 0.001\n1500 0.25\n20000 1.5\n",
           "\"time\",\"size\"\n\"0\",\"0.001\"\n\"1,500\",\"0.25\"\n\"20,000\",\"1.5\"\n",
           "note,crack_in,flights\n\"two\nlines, \"\"quoted\"\"\",0.001,0\nNA,0.25,1500\n,1.5,20000\n",
           ",x,y\n0,0,0.001\n1,1500,0.25\n2,20000,1.5\n",
           "# size time\n0.001 0\n0.25 1500\n1.5 20000\n",
           "0\t\t0.001\n1500\t0.25\n20000\t1.5\n",
           "| time | size |\n|---|---|\n| 0 | 0.001 |\n| 1500 | 0.25 |\n| 20000 | 1.5 |\n",
           "```\nsize,time\n-,-\n0.001,\uFF10\n0.25,1500\n\uFF11\uFF0E5,20000\n```\n",
           "size,time\nmm,-\n0.001,0\n0.25,1500\n1.5,20000\n",
           "time,size \xB5m\n0,0.001\n1500,0.25\n20000,1.5\n",
       }) {
    check_curve(text);
  }
  check_curve("\xFF\xFE" + utf16(clean, true));
  check_curve("\xFE\xFF" + utf16(clean, false));
  check_curve(utf16(clean, true));
  check_curve(read_bytes(test::source_folder() / "tests/rbmo/io/curve.xlsx"));
}

TEST_CASE("Columns are found by header in any letter case or by number", "[table]") {
  const Table table = cells_of("Title\nID,Length (in),hit\n\nA1,0.5,yes\nA2,NA,no\n");
  CHECK(table.column("length") == 1);
  CHECK(table.column("HIT") == 2);
  CHECK(table.column("1") == 0);
  CHECK(table.text(1, 2) == "no");
  CHECK(table.is_missing(1, 1));
  CHECK(table.line(1) == 5);
  CHECK_THROWS_WITH(table.column("hitt"), says("did you mean 'hit'"));
  CHECK_THROWS_WITH(table.numbers(1), says("t.csv:5: column 2 ('Length (in)') is 'NA'"));
}

TEST_CASE("Headers decide which column is which, in either order", "[table]") {
  const std::string time = GENERATE("Life (FH)", "Cycles", "N", "Flight hours", "No. of cycles", "Crack growth life",
                                    "t/s", "ElapsedTime", "\"Age\n(years)\"", "time_min", "Load cycles");
  const std::string size = GENERATE("Flaw size (mm)", "a", "a0", "Max depth", "a/mm", "Crack\u00A0length", "crack_in");
  CHECK(check_curve(size + "," + time + "\n0.001,0\n0.25,1500\n1.5,20000\n").empty());
  CHECK(check_curve(time + ",Crack growth rate,K," + size + "\n0,1,5,0.001\n1500,2,6,0.25\n20000,3,7,1.5\n").empty());
}

TEST_CASE("Details above the header, two rows of headers and rows of units are not data", "[table]") {
  for (const std::string top : {
           "Specimen,CT-4\nWidth (mm),50\nR,0.1\n\na,cycles\n",
           "Load,constant\nFrequency,10\nThickness,3\nYield,350\nBatch,7\na,cycles\nmm,-\n",
           "Crack,Elapsed\nlength,time\n(mm),(h)\n",
           "Size,Life\nmm,cycles\n",
           "Crack growth curve\nsize,time\n",
       }) {
    CHECK(check_curve(top + "0.001,0\n0.25,1500\n1.5,20000\n").empty());
  }
  CHECK(check_curve("Flaw size    Flight hours\n0.001 0\n0.25 1500\n1.5 20000\n").empty());
  CHECK(check_curve("Solver started\nreading the mesh now\nstep 1 of 3\n0 0.001\n1500 0.25\n20000 1.5\n").empty());
  CHECK_THAT(check_curve("Width,Thickness\n50,5\n\ntime,size\n0,0.001\n1500,0.25\n20000,1.5\n"),
             says("t.csv:4: this row is the header"));
}

TEST_CASE("Every guess and every row that is left out gets a warning", "[table]") {
  const std::string rows = "0,0.001\n1500,0.25\n20000,1.5\n";
  CHECK(check_curve(rows).empty());
  CHECK_THAT(check_curve("Zeit,Riss\n" + rows),
             says("column 1 ('Zeit') as the time and column 2 ('Riss') as the size"));
  CHECK_THAT(check_curve("Riss,cycles\n0.001,0\n0.25,1500\n1.5,20000\n"), says("column 1 ('Riss') as the size"));
  CHECK_THAT(check_curve("time,size\n" + rows + "Total,1.751\n"), says("t.csv:5") && says("totals"));
  CHECK_THAT(check_curve("time,size\n" + rows + "\nChecked by,JS\n"), says("t.csv:6") && says("remark"));
  CHECK_THAT(check_curve("time,size,foo\n0,0.001,1\n1500,0.25,1\n20000,1.5,2\n"), says("'foo') are not used"));
  CHECK_THAT(check_curve("flight hours flaw size\n0 0.001\n1500 0.25\n20000 1.5\n"),
             says("one header for each column"));
  const Columns inches =
      parse_table("hours,crack_in\n" + rows, {.time_unit = "hour", .size_unit = "mm"}, growth_curve_table());
  CHECK_THAT(list_words(inches.summary().warnings), says("is in in, but the study is in mm") && !says("hours"));
}

TEST_CASE("An ambiguous table is refused with the way to settle it", "[table]") {
  const std::string two_tips = "N,a,c\n0,0.001,7\n1500,0.25,8\n20000,1.5,9\n";
  CHECK_THROWS_WITH(curve_of(two_tips), says("could each be the size") && says("size=HEADER"));
  CHECK(check_curve(two_tips, {{"size", "a"}}).empty());
  CHECK(check_curve(two_tips, {{"time", "1"}, {"size", "2"}}).empty());
  CHECK_THROWS_WITH(curve_of(two_tips, {{"sise", "a"}}), says("did you mean 'size'"));
  CHECK_THROWS_WITH(curve_of(two_tips, {{"size", "a"}, {"time", "a"}}), says("one column of its own"));
  CHECK_THROWS_WITH(curve_of("cycles,Crack growth rate\n0,1\n1,2\n"), says("is a growth rate"));
  CHECK_THROWS_WITH(curve_of("Step,size\n0,1\n1,2\n"), says("is an index"));
  CHECK_THROWS_WITH(curve_of("cycles,a/W\n0,1\n1,2\n"), says("a size over another length"));
  CHECK_THROWS_WITH(second_column("t,a\n0,1\n1,2\n2,3\nK,beta\n3,4\n"), says("t.csv:5"));
}

TEST_CASE("What was read is summarised", "[table]") {
  const TableSummary summary = curve_of("Title\nSize (mm),Life\n0.5,0\n\n2,70\n").summary();
  CHECK(std::vector{summary.first_line, summary.last_line, summary.rows} == std::vector<std::size_t>{3, 5, 2});
  REQUIRE(summary.columns.size() == 2);
  CHECK(summary.columns[0].role == "size");
  CHECK(summary.columns[0].header == "Size (mm)");
  CHECK(summary.columns[0].least == 0.5);
  CHECK(summary.columns[1].greatest == 70);
}

TEST_CASE("One column may have decimal commas", "[table]") {
  CHECK(cells_of("load\n0\n0,9\n\u22120,1\n").numbers(0) == Numbers{0, 0.9, -0.1});
}

TEST_CASE("A faulty row is refused and never skipped", "[table]") {
  CHECK_THROWS_WITH(second_column("0,abc\n1,2\n2,3\n"), says("t.csv:1"));
  CHECK_THROWS_WITH(cells_of("t,a\nabc,1\n1,2\n2,3\n").numbers(0), says("t.csv:2"));
  CHECK_THROWS_WITH(cells_of("#DIV/0!\n1\n2\n").numbers(0), says("t.csv:1"));
  CHECK_THROWS_WITH(cells_of("0,1\n#REF!,2\n2,3\n").numbers(0), says("t.csv:2"));
  CHECK_THROWS_WITH(second_column("0 1\n1 2\nNaN NaN\n"), says("t.csv:3"));
  CHECK_THROWS_WITH(second_column("0 1\n1 2\n2 *****\n"), says("t.csv:3"));
  CHECK_THROWS_WITH(second_column("0,1\n1,2\n1,000,3\n"), says("t.csv:3: this row has 3 cells"));
  CHECK_THROWS_WITH(second_column("0 1 2\n1 2\n2 3 4\n"), says("t.csv:2: this row has 2 cells"));
  CHECK_THROWS_WITH(second_column("0\t1,250\n1\t2,500\n"), says("could be 1250 or 1.25"));
  CHECK_THROWS_WITH(second_column("0\t0.5\n1\t1,250\n"), says("could be 1250 or 1.25"));
  CHECK_THROWS_WITH(second_column("time,size\n"), says("no row of numbers"));
  CHECK_THROWS_WITH(second_column(std::string("\1\2\0\3 binary data", 16)), says("is not text"));
  CHECK_THROWS_WITH(second_column("1" + std::string(20000, ',') + "1"), says("limit of 16384 columns"));
  CHECK_THROWS_WITH(curve_of("1,2,3\n"), says("must have 2"));
}

TEST_CASE("Text in Windows-1252 becomes UTF-8", "[table]") {
  CHECK(decode_text("5 \x80, 3 \xB5m\r\n", "t") == "5 \u20AC, 3 \u00B5m\n");
}

TEST_CASE("A damaged table is read or refused as bad input", "[table]") {
  std::mt19937 random(1);
  std::size_t refused = 0;
  const std::string alphabet = ",;\t \n\"#.-e1x";
  for (const std::string& sound : {clean, read_bytes(test::source_folder() / "tests/rbmo/io/curve.xlsx")}) {
    for (int trial = 0; trial < 2000; ++trial) {
      std::string text = sound;
      for (int change = 0; change < 4; ++change) text[random() % text.size()] = alphabet[random() % alphabet.size()];
      try {
        static_cast<void>(second_column(text));
      } catch (const InputError&) {
        ++refused;
      }
    }
  }
  CHECK(refused > 0);
  CHECK(refused < 4000);
}
