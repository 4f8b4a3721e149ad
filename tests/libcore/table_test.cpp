#include "libcore/table.hpp"

#include <random>

#include "libcore/error.hpp"
#include "libcore/files.hpp"
#include "libcore/table_columns.hpp"
#include "libcore/text_file.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
using Numbers = std::vector<double>;

namespace {

void check_curve(const std::string& text) {
  INFO(text);
  const Table table = parse_table(text, "t.csv");
  const auto columns = find_columns(table, {time_words, size_words});
  CHECK(table.numbers(columns[0]) == Numbers{0, 1500, 20000});
  CHECK(table.numbers(columns[1]) == Numbers{0.001, 0.25, 1.5});
}

Numbers second_column(const std::string& text) { return parse_table(text, "t.csv").numbers(1); }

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
  check_curve(read_bytes(test::source_folder() / "tests/libcore/curve.xlsx"));
}

TEST_CASE("Columns are found by header in any letter case or by number", "[table]") {
  const Table table = parse_table("Title\nID,Length (in),hit\n\nA1,0.5,yes\nA2,NA,no\n", "t.csv");
  CHECK(table.column("length") == 1);
  CHECK(table.column("HIT") == 2);
  CHECK(table.column("1") == 0);
  CHECK(table.text(1, 2) == "no");
  CHECK(table.is_missing(1, 1));
  CHECK(table.line(1) == 5);
  CHECK_THROWS_WITH(table.column("hitt"), says("did you mean 'hit'"));
  CHECK_THROWS_WITH(table.numbers(1), says("t.csv:5: column 2 ('Length (in)') is 'NA'"));
}

TEST_CASE("One column may have decimal commas", "[table]") {
  CHECK(parse_table("load\n0\n0,9\n\u22120,1\n", "t").numbers(0) == Numbers{0, 0.9, -0.1});
}

TEST_CASE("A faulty row is refused and never skipped", "[table]") {
  CHECK_THROWS_WITH(second_column("0,abc\n1,2\n2,3\n"), says("t.csv:1"));
  CHECK_THROWS_WITH(parse_table("t,a\nabc,1\n1,2\n2,3\n", "t.csv").numbers(0), says("t.csv:2"));
  CHECK_THROWS_WITH(parse_table("#DIV/0!\n1\n2\n", "t.csv").numbers(0), says("t.csv:1"));
  CHECK_THROWS_WITH(parse_table("0,1\n#REF!,2\n2,3\n", "t.csv").numbers(0), says("t.csv:2"));
  CHECK_THROWS_WITH(second_column("0 1\n1 2\nNaN NaN\n"), says("t.csv:3"));
  CHECK_THROWS_WITH(second_column("0 1\n1 2\n2 *****\n"), says("t.csv:3"));
  CHECK_THROWS_WITH(second_column("0,1\n1,2\n1,000,3\n"), says("t.csv:3: this row has 3 cells"));
  CHECK_THROWS_WITH(second_column("0 1 2\n1 2\n2 3 4\n"), says("t.csv:2: this row has 2 cells"));
  CHECK_THROWS_WITH(second_column("0\t1,250\n1\t2,500\n"), says("could be 1250 or 1.25"));
  CHECK_THROWS_WITH(second_column("0\t0.5\n1\t1,250\n"), says("could be 1250 or 1.25"));
  CHECK_THROWS_WITH(second_column("time,size\n"), says("no row of numbers"));
  CHECK_THROWS_WITH(second_column(std::string("\1\2\0\3 binary data", 16)), says("is not text"));
  CHECK_THROWS_WITH(second_column("1" + std::string(20000, ',') + "1"), says("limit of 16384 columns"));
  CHECK_THROWS_WITH(find_columns(parse_table("1,2,3\n", "t"), {time_words, size_words}), says("must have 2"));
}

TEST_CASE("Text in Windows-1252 becomes UTF-8", "[table]") {
  CHECK(decode_text("5 \x80, 3 \xB5m\r\n", "t") == "5 \u20AC, 3 \u00B5m\n");
}

TEST_CASE("A damaged table is read or refused as bad input", "[table]") {
  std::mt19937 random(1);
  std::size_t refused = 0;
  const std::string alphabet = ",;\t \n\"#.-e1x";
  for (const std::string& sound : {clean, read_bytes(test::source_folder() / "tests/libcore/curve.xlsx")}) {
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
