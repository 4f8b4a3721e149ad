#include <fmt/format.h>

#include "libcore/text.hpp"
#include "rbmo/io/cell_date.hpp"
#include "rbmo/io/load_study.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"
#include "tests/support/workbook.hpp"

namespace rbmo::test {
namespace {

const std::string logged_study = R"toml(
units.time = "day"
parameters.mu = { distribution = "lognormal", median = 0.2, log_sd = 0.2 }
variables.a0 = { distribution = "exponential", mean = "mu" }
model = { kind = "formula", life = "ln(30/a0)/0.2", size = "a0*exp(0.2*t)" }
service.life = 15
methods.eddy.pod = { curve = "exponential", mean = 2 }
methods.eye = { pod = { curve = "exponential", mean = 6 }, sizing = { log_sd = 0.3 }, false_call = 0.05 }
repairs.grind.variables.a0 = { distribution = "exponential", mean = 0.3 }
)toml";

struct LogRead {
  inference::Evidence evidence;
  std::string histories;  // Each as in "3 eddy clear, 6 eddy found 2 grind; ".
  std::string warnings;
};

LogRead log_read(const std::string& table, const std::string& keys = "", const std::string& list = "findings",
                 const Words& overrides = {}) {
  const Scratch folder;
  static_cast<void>(folder.write("log.csv", table));
  const std::string entry =
      "[[" + list + "]]\nfile = 'log.csv'\n" + (table.find("ethod") == std::string::npos ? "method = 'eddy'\n" : "");
  const Study study = load_study(folder.write("s.toml", logged_study + entry + keys), {.overrides = overrides});
  LogRead read{study.evidence.get()};
  read.warnings = list_words(study.evidence.tables.at(0).warnings) + list_words(read.evidence.warnings);
  for (const inference::PartHistory& history : read.evidence.histories) {
    for (const inference::Event& event : history.events) {
      const Words outcomes = {"whole", event.method->name + " clear", event.method->name + " found", "failed"};
      read.histories +=
          fmt::format("{:g} {}{}{}{}", event.time, outcomes[static_cast<std::size_t>(event.outcome)],
                      event.size ? fmt::format(" {}", *event.size) : "", event.repair ? " " + event.repair->name : "",
                      &event == &history.events.back() ? "; " : ", ");
    }
  }
  return read;
}

const std::string two_histories = "3 eddy clear, 6 eddy found 2.5 grind, 40 eddy clear; 3 eddy clear, 40 failed; ";

}  // namespace

TEST_CASE("A log gives the same histories however it is kept", "[records]") {
  const auto [text, keys] = GENERATE(table<std::string, std::string>({
      {"part,time,result,size,repair\nA,3,clear,,\nA,6,found,2.5,grind\nA,40,clear,,\nB,3,clear,,\nB,40,broken,,\n",
       ""},
      {"Serial No.,Age,Method,Result,Crack size,Repair method\nb,40,,broken,,-\nA,40,EDDY,NRI,,none\nB,3,eddy,NRI,,no\n"
       "a,6,Eddy,hit,2.5,Grind\nA,3,eddy,NRI,,\n",
       ""},
      {"id,Tail "
       "number,time,result,size,Action\n1,A,3,clear,,\n2,A,6,found,2.5,\n3,A,6,,,grind\n4,A,40,clear,,\n5,B,3,clear,,"
       "\n6,B,40,broken,,\n",
       ""},
      {"Aircraft,Hole,time,result,size,repair\nX,1,3,clear,,\nX,1,6,found,2.5,grind\nX,1,40,clear,,\nX,2,3,clear,,\nX,"
       "2,40,broken,,\n",
       ""},
      {"Part "
       "no.,S/"
       "N,time,result,size,repair\nP,7,3,clear,,\nP,7,6,found,2.5,grind\nP,7,40,clear,,\nP,8,3,clear,,\nP,8,40,broken,,"
       "\n",
       ""},
      {"Bauteil,time,result,size,Reparatur\nA,3,clear,,\nA,6,found,2.5,grind\nA,40,clear,,\nB,3,clear,,\nB,40,broken,,"
       "\n",
       "columns = { part = 'Bauteil', repair = 'Reparatur' }"},
      {"Weld ID,Date,result,size,repair\nA,2020-01-04,clear,,\nA,2020-01-07T14:30:00,found,2.5,grind\nA,10 Feb "
       "2020,clear,,\n"
       "B,\"Jan 4, 2020\",clear,,\nB,2020/2/10,broken,,\n",
       "in_service = 2020-01-01"},
      {"weld,In "
       "service,Inspected,result,size,repair\nA,1/1/2020,4/1/2020,clear,,\nA,,7/1/2020,found,2.5,grind\nA,,10/2/"
       "2020,clear,,\n"
       "B,,23/1/2020,clear,,\nB,20/1/2020,29/2/2020,broken,,\n",
       ""},
      {"weld,date,result,size,repair\nA,1/4/2020,clear,,\nA,1/7/2020,found,2.5,grind\nA,2/10/2020,clear,,\nB,1/4/"
       "2020,clear,,\nB,2/10/2020,broken,,\n",
       "in_service = 2020-01-01\ndate_order = 'mdy'"},
      {"weld,date,result,size,repair\nA,43834,clear,,\nA,43837,found,2.5,grind\nA,43871,clear,,\nB,20200104,clear,,\nB,"
       "43871,broken,,\n",
       "in_service = 2020-01-01"},
      {"weld,In "
       "service,Inspected,result,size,repair\nA,43831,43834,clear,,\nA,,43837,found,2.5,grind\nA,,43871,clear,,\nB,"
       "43831,43834,clear,,\nB,,43871,broken,,\n",
       ""},
  }));
  const LogRead read = log_read(text, keys);
  INFO(text);
  CHECK(read.histories == two_histories);
  CHECK(read.warnings.empty());
  CHECK(read.evidence.fleet_counts().parts() == 2);
}

TEST_CASE("A workbook's dates are read as dates", "[records]") {
  const auto date = [](int serial) { return fmt::format(R"(<c s="{}"><v>{}</v></c>)", date_style, serial); };
  const std::string sheet =
      sheet_xml({{"part", "date", "result"}, {"A", date(43834), "clear"}, {"A", date(43837), "clear"}});
  CHECK(log_read(zipped(workbook_parts({{"Log", sheet}})), "in_service = 2020-01-01").histories ==
        "3 eddy clear, 6 eddy clear; ");
}

TEST_CASE("A row that is listed twice counts once, and two methods on one day are two results", "[records]") {
  const LogRead read = log_read("part,time,method,result\nA,3,eddy,clear\nA,3,eye,found\nA,3,eddy,clear\n");
  CHECK(read.histories == "3 eddy clear, 3 eye found; ");
  CHECK_THAT(read.warnings, says("log.csv:4 repeats") && says("log.csv:2"));
}

TEST_CASE("A log that contradicts itself is refused by its lines", "[records]") {
  const auto [rows, words] = GENERATE(table<std::string, std::string>({
      {"A,3,eddy,clear,,\nA,3,eddy,found,2,\n", "is a find of 2 by 'eddy' at time 3, but clear"},
      {"A,3,eddy,found,1,\nA,3,eddy,found,2,\n", "but a find of 1"},
      {"A,6,eddy,clear,,\nA,3,,broken,,\n", "had failed by time 3"},
      {"A,3,eddy,clear,,\nA,3,,broken,,\n", "but was inspected then"},
      {"A,3,eddy,found,4,\nA,6,eddy,found,2,\n", "with no repair between"},
      {"A,3,eddy,found,4,grind\nA,3,eye,found,4,as-new\n", "gets the repair"},
      {"A,3,eddy,found,4,ideal\nA,6,eddy,found,2,\n", "ideal repair"},
  }));
  CHECK_THROWS_WITH(log_read("part,time,method,result,size,repair\n" + rows),
                    says(words) && says("log.csv:2") && says("log.csv:3") && says("part 'A'"));
}

TEST_CASE("A log that cannot be understood is refused by its line, with the cure", "[records]") {
  CHECK_THROWS_WITH(log_read("part,time,size,repair\nA,3,2,grnd\n"), says("log.csv:2") && says("did you mean 'grind'"));
  CHECK_THROWS_WITH(log_read("part,time,result\nA,3,clear\n,6,clear\n"), says("log.csv:3") && says("name is missing"));
  CHECK_THROWS_WITH(log_read("part,time,size,clear\nA,3,2,5\nA,6,,5\n"), says("log.csv:2") && says("one result"));
  CHECK_THROWS_WITH(log_read("serial,tail,time,result\n1,X,3,clear\n2,X,3,clear\n1,Y,6,clear\n"),
                    says("could each name the part"));
  CHECK_THROWS_WITH(log_read("time,result\n3,clear\n", "clear_at = [1, 3]"),
                    says("findings.0.clear_at") && says("before"));
  CHECK_THROWS_WITH(log_read("time,result\n3,clear\n", "clear_at = [1, 1]"), says("twice"));
}

TEST_CASE("Dates become times through service.year, whatever the unit", "[tables][records]") {
  // 2016 to 2020 has 1,461 days, which are four years.
  const std::string table = "part,in service,date,result\nA,2016-01-01,2020-01-01,clear\n";
  const LogRead read = log_read(table, "", "findings", {"units.time=block", "service.year=3"});
  CHECK(read.evidence.findings.at(0).time == near(12, 1e-4));
}

TEST_CASE("No date is guessed", "[records]") {
  const std::string start = "in_service = 2020-01-01";
  const auto dated = [](const std::string& first, const std::string& second) {
    return fmt::format("part,date,result\nA,{},clear\nA,{},clear\n", first, second);
  };
  const std::string plain = dated("2021-01-01", "2024-01-01");
  CHECK_THROWS_WITH(log_read(dated("1/2/2021", "3/4/2022"), start), says("log.csv:2") && says("findings.0.date_order"));
  CHECK_THROWS_WITH(log_read(dated("13/2/2021", "3/14/2022"), start), says("log.csv:3") && says("line 2"));
  CHECK_THROWS_WITH(log_read(dated("2021-02-01", "2021-02-30"), start), says("log.csv:3") && says("no day"));
  CHECK_THROWS_WITH(log_read(dated("13/2/21", "14/2/22"), start), says("four digits"));
  CHECK_THROWS_WITH(log_read(dated("2021", "2022"), start), says("must be a date"));
  CHECK_THROWS_WITH(log_read(dated("2021-01-01", "2019-12-30"), start), says("log.csv:3") && says("2 days before"));
  CHECK_THROWS_WITH(log_read(plain), says("findings.0.in_service is missing"));
  CHECK_THROWS_WITH(log_read("part,time,result\nA,3,clear\n", start), says("no column of dates"));
  CHECK_THROWS_WITH(
      log_read("part,installed,date,result\nA,2020-01-01,2021-01-01,clear\nA,2020-02-01,2022-01-01,clear\n"),
      says("log.csv:3") && says("line 2"));
  for (const std::string unit : {"hour", "cycles", ""}) {
    CHECK_THROWS_WITH(log_read(plain, start, "findings", {"units.time='" + unit + "'"}), says("service.year"));
  }
  CHECK(log_read(plain, start, "findings", {"units.time=years"}).evidence.histories.at(0).events.at(1).time ==
        Approx(4));
  CHECK(io::cell_date("Monday, 3rd February 2020").day_first == io::cell_date("2020-02-03 08:00").day_first);
  CHECK_FALSE(io::cell_date("1.2.3").has_form);
}

TEST_CASE("What looks like the same parts inspected again does not pass in silence", "[records]") {
  CHECK_THAT(log_read("time,clear\n3,28\n6,28\n9,25\n").warnings, says("28 parts at time 3") && says("clear_at"));
  CHECK_THAT(log_read("Bauteil,time,result\nA,3,clear\nB,4,clear\nA,6,clear\n").warnings,
             says("'Bauteil'") && says("part ="));
  const LogRead groups = log_read("aircraft,time,size\nX,3,1\nX,3,2\nX,3,1\nY,3,1.5\nY,3,0.5\n");
  CHECK(groups.evidence.fleet_counts().parts() == 5);
  CHECK_THAT(groups.warnings, says("taken for a group"));
  CHECK(log_read("time,clear\n3,28\n6,120\n9,50\n").warnings.empty());
}

TEST_CASE("What is assumed of a log is said", "[records]") {
  const LogRead twice = log_read("part,time,size\nA,3,2\nA,6,3\n");
  CHECK_THAT(twice.warnings, says("log.csv:3") && says("no sizing error"));
  CHECK(twice.evidence.histories.at(0).events.at(1).sizing.sd > 0);
  CHECK_THAT(log_read("part,time,method,size\nA,3,eye,2\nA,6,eye,1.5\n").warnings, says("methods.eye.false_call"));
  const LogRead two_files =
      log_read("part,result\nA,clear\n", "time = 3\n[[findings]]\nfile = 'log.csv'\nmethod = 'eddy'\ntime = 6");
  CHECK(two_files.histories == "3 eddy clear, 6 eddy clear; ");
  CHECK_THAT(two_files.warnings, says("taken as one part"));
}

TEST_CASE("The log of the part in service has dates and repairs too", "[records]") {
  const std::string header = "date,method,result,size,repair\n", start = "in_service = 2020-01-01";
  const inference::Evidence evidence =
      log_read(header + "2020-01-10,eddy,clear,,\n2020-01-07,eye,found,2.5,grind\n2020-01-07,eddy,found,,grind\n",
               start, "observations")
          .evidence;
  CHECK(evidence.repairs().size() == 1);
  CHECK(evidence.repaired_at() == 6);
  CHECK(evidence.last_seen() == 9);
  CHECK((evidence.observations.at(1).sd_is_log && evidence.observations.at(1).sd == 0.3));
  CHECK_THROWS_WITH(log_read(header + "2020-01-07,eye,found,2,ideal\n2020-01-10,eye,found,3,\n", start, "observations"),
                    says("log.csv:3") && says("ideal repair"));
  CHECK_THROWS_WITH(
      log_read(header + "2020-01-07,eye,found,2,grind\n2020-01-07,eddy,found,,as-new\n", start, "observations"),
      says("log.csv:3") && says("log.csv:2"));
  CHECK_THROWS_WITH(log_read("time,size\n3,2\n", "repair = 'grind'", "observations"), says("observations.0.repair"));
}

TEST_CASE("Check counts a log's parts, and shows the times that its dates became", "[records]") {
  const Scratch folder;
  static_cast<void>(
      folder.write("log.csv", "Serial,Date,Result\nA,2020-01-04,clear\nA,2020-01-07,clear\nB,2020-01-07,clear\n"));
  const std::string study =
      folder.write("s.toml", logged_study + "[[findings]]\nfile = 'log.csv'\nmethod = 'eddy'\nin_service = 2020-01-01");
  const Run run = run_json({"check", study});
  CHECK(run.number("findings.parts") == 2);
  CHECK(run.text("tables.0.columns.part.header") == "Serial");
  CHECK(run.number("tables.0.columns.time.greatest") == 6);
  CHECK_THAT(run_program(folder, {"check", study}).out, says("2 parts, with 3 inspections"));
}

}  // namespace rbmo::test
