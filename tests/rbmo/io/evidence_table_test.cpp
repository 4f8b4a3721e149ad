#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/load_study.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

namespace rbmo::test {
namespace {

const std::string fleet_study = R"toml(
parameters.mu = { distribution = "lognormal", median = 0.2, log_sd = 0.2 }
variables.a0 = { distribution = "exponential", mean = "mu" }
model = { kind = "formula", life = "ln(30/a0)/0.2", size = "a0*exp(0.2*t)" }
service.life = 15
methods.eddy.pod = { curve = "exponential", mean = 2 }
)toml";

struct EvidenceRead {
  inference::Evidence evidence;
  std::string warnings;
  std::vector<double> found, missed;
  double clear = 0, failed = 0;
};

EvidenceRead evidence_read(const std::string& list, const std::string& table, const std::string& keys = "time = 5") {
  const Scratch folder;
  static_cast<void>(folder.write("e.csv", table));
  const Study study = load_study(folder.write("s.toml", fleet_study + "[[" + list + "]]\nfile = 'e.csv'\n" + keys));
  EvidenceRead result{study.evidence.get()};
  result.warnings = list_words(study.evidence.tables.at(0).warnings);
  for (const inference::Finding& finding : result.evidence.findings) {
    std::vector<double>& sizes = finding.missed ? result.missed : result.found;
    sizes.insert(sizes.end(), finding.sizes.begin(), finding.sizes.end());
    result.clear += finding.clear;
    result.failed += finding.failed;
  }
  return result;
}

}  // namespace

TEST_CASE("No row of findings is lost, whichever of its cells are empty", "[evidence]") {
  const std::string table =
      GENERATE("size,clear\n0.5,\n0.75,\n,3\n", "size,clear\n,1\n0.5,\n,2\n0.75,\n",
               "part,found,size\nA,no,\nB,no,\nC,yes,0.5\nD,yes,0.75\nE,no,\n",
               "Part,Result,Crack length (mm)\nA,NRI,\nB,Hit,0.5\nC,No indication,\nD,FAIL,0.75\nE,pass,\n",
               "part,size\nA,NRI\nB,clear\nC,0.5\nD,0.75\nE,no crack\n", "size\nNRI\n0.5\n0.75\nclear\nNRI\n",
               "result,size,count\nclear,,3\nfound,0.5,1\nfound,0.75,1\n",
               "size,clear\n0.5,no\n,yes\n,yes\n0.75,no\n,yes\n", "part,size,clear\n,-,-\nA,0.5,\nB,0.75,3\n",
               "Fleet,North\nInspector no.,7\nbase,size,clear\nX,0.5,1\nY,0.75,2\n");
  CAPTURE(table);
  const EvidenceRead got = evidence_read("findings", table);
  CHECK(got.found == std::vector{0.5, 0.75});
  CHECK(got.clear == 3);
  CHECK(got.missed.empty());
  CHECK(got.warnings.empty());
}

TEST_CASE("A file of findings may hold only words", "[evidence]") {
  CHECK(evidence_read("findings", "part,result\nA,clear\nB,NRI\n").clear == 2);
  CHECK(evidence_read("findings", "part,result\nA,clear\nB,broken\n").failed == 1);
}

TEST_CASE("A row of totals is left out, with a warning", "[evidence]") {
  for (const std::string label : {"Total", "Grand total:", ""}) {
    const EvidenceRead got = evidence_read("findings", "base,clear\nX,10\nY,25\n" + label + ",35\n");
    CHECK(got.clear == 35);
    CHECK_THAT(got.warnings, says("e.csv:4") && says("totals"));
  }
  CHECK_THAT(evidence_read("findings", "clear\n10\n25\n35\n").warnings, says("sum of the rows above"));
}

TEST_CASE("A result that could mean either is refused until the study says which", "[evidence]") {
  const std::string table = "part,result,size\nA,fail,\nB,found,0.5\n";
  CHECK_THROWS_WITH(evidence_read("findings", table), says("e.csv:2") && says("findings.0.results"));
  CHECK(evidence_read("findings", table, "time = 5\nresults = { Fail = 'failed' }").failed == 1);
  CHECK_THROWS_WITH(evidence_read("findings", "result,size\npass,0.5\n"), says("found and accepted"));
  CHECK_THROWS_WITH(evidence_read("findings", "status,size\nyes,\nno,0.5\n"), says("whether the part passed"));
  CHECK_THROWS_WITH(evidence_read("findings", "part,time,found,size\nA,about 5,no,\nB,5,yes,1\nC,5,yes,2\n"),
                    says("e.csv:2"));
  CHECK_THROWS_WITH(evidence_read("findings", "failed,size\nno,1.5\nno,\n"), says("e.csv:3: size is missing"));
  CHECK_THROWS_WITH(evidence_read("findings", "found,clear\n3,57\n"), says("sizes or counts"));
  CHECK_THROWS_WITH(evidence_read("findings", "part,size\nA,\nB,0.5\n"), says("e.csv:2: size is missing"));
  CHECK_THROWS_WITH(evidence_read("findings", "part,found,size\nA,yes,\nB,yes,0.5\n"), says("needs its size"));
}

TEST_CASE("A column of ages or errors replaces the entry's value, and any other is warned of", "[evidence]") {
  CHECK(evidence_read("findings", "part,Years in service,size\nA,12,0.5\n").evidence.findings.at(0).time == 12);
  const auto seen =
      evidence_read("observations", "hours,size,std\n3,0.5,0.125\n4,0.6,\n", "sd = 2").evidence.observations;
  CHECK(std::vector{seen.at(0).sd, seen.at(1).sd} == std::vector{0.125, 2.0});
  CHECK_THAT(evidence_read("findings", "Alter,size\n12,0.5\n").warnings, says("'Alter') is not used"));
  CHECK(evidence_read("findings", "Alter,size\n12,0.5\n", "columns.time = 'Alter'").evidence.findings.at(0).time == 12);
  CHECK_THAT(evidence_read("findings", "size,Befund\n1,miss\n0.5,hit\n").warnings, says("'Befund') is not used"));
  CHECK_THAT(evidence_read("observations", "part,time,size\nA,1,1\nB,2,1\n", "sd = 1").warnings, says("several parts"));
}

TEST_CASE("Check, the JSON and the report show what was read", "[evidence]") {
  const Scratch folder;
  static_cast<void>(folder.write("e.csv", "Crack size,Age\n0.5,3\n0.75,4\n"));
  const std::string study = folder.write("s.toml", fleet_study + "[[findings]]\nfile = { file = 'e.csv' }\n");
  const Run run = run_json({"check", study});
  CHECK(run.text("tables.0.file") == "e.csv");
  CHECK(run.number("tables.0.rows.last") == 3);
  CHECK(run.text("tables.0.columns.time") == R"({"column":2,"greatest":4.0,"header":"Age","least":3.0})");
  CHECK_THAT(run_program(folder, {"check", study}).out, says("1: Crack size"));
  CHECK(run_program(folder, {"update", study, "--out", "out"}).status == 0);
  CHECK_THAT(read_bytes(folder.path() / "out/report.html"), says("1: Crack size"));
}

}  // namespace rbmo::test
