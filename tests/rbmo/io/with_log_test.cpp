#include <cmath>

#include "apps/api/analyses.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {
namespace {

using LogOutcome = inference::Event::Outcome;

/// A life is uniform from 0 to 20, and the repair "same" gives the new part that of the old.
const std::string uniform_life = R"toml(
variables.L = { distribution = "uniform", low = 0, high = 20 }
model = { kind = "formula", life = "L", size = "10 * t / L" }
service.life = 15
methods.eddy = { pod = { curve = "lognormal", a50 = 4, a90 = 8 }, sizing = { sd = 0.5 } }
methods.visual = { pod = { curve = "lognormal", a50 = 7, a90 = 9 } }
variables.spare = { distribution = "normal", mean = 0, sd = 1 }
repairs.same.keep = ["L"]
plan = { method = "eddy", repair = "as-new" }
accuracy.error = 0.02
)toml";

const std::string log_header = "location,time,method,found,size,repair\n";
const std::string two_locations = "structure.locations=[{name='a'},{name='b'}]";

Study logged(const std::string& table, const Words& keys = {}) {
  const Scratch folder;
  return with_log(study_of(uniform_life, keys), folder.write("log.csv", table));
}

void check_logged_pof(const Study& study, double exact) {
  Context context;
  for (const Estimate& pof : {evaluate(study, {}, context).pof, simulate(study, {}, context).pof}) {
    CAPTURE(pof.value, exact);
    CHECK(errors_apart(pof, exact) < 4);
    CHECK(pof.high - pof.low < 0.1 * exact);
  }
}

}  // namespace

TEST_CASE("A log's rows follow the study's own observations", "[log]") {
  const Scratch folder;
  Study study = study_of(uniform_life, {"observations=[{time=1,method='visual',found=false}]"});
  study.seed = 77;
  const std::string file = folder.write("log.csv", log_header + "deck,2,eddy,yes,3.5,\nDeck,2,,,,same\n");
  const Study read = with_log(study, file);
  const auto& seen = read.evidence.get().observations;
  REQUIRE(seen.size() == 3);
  CHECK((seen[1].value == 3.5 && seen[1].sd == 0.5 && !seen[1].repair));
  CHECK((!seen[2].method && read.evidence.get().repaired_at() == 2));
  CHECK((read.evidence.tables.at(0).key == "log" && read.evidence.tables[0].rows == 2));
  CHECK((read.seed == 77 && read.source.checksum != study.source.checksum));
  CHECK(with_overrides(read, {"service.life=12"}).evidence.get().observations.size() == 3);

  const std::string renamed = folder.write("own.csv", "when,work\n4,same\n");
  CHECK(with_log(study, renamed, {}, {{"time", "when"}, {"repair", "work"}}).evidence.get().repaired_at() == 4);
}

TEST_CASE("A log may have a header and no rows", "[log]") {
  for (const Words& keys : {Words(), Words{two_locations}}) {
    const Study study = logged(log_header, keys);
    CHECK((study.evidence.get().empty() && !study.evidence.get().last_seen()));
    CHECK(study.evidence.tables.at(0).rows == 0);
  }
  CHECK_THROWS_AS(logged(""), InputError);
  CHECK_THROWS_AS(logged(log_header + "a,soon,eddy,no,,\n"), InputError);
}

TEST_CASE("A repair without an inspection shows only that a single part was whole", "[log]") {
  check_logged_pof(logged(log_header + "deck,5,,,,as-new\n"), 10.0 / 20);
  check_logged_pof(logged("time,repair\n5,same\n"), 5.0 / 15);
}

TEST_CASE("A repair without an inspection shows that a location was whole, unless there are spares", "[log]") {
  const std::string table = log_header + "a,5,,,,same\n";
  check_logged_pof(logged(table, {two_locations}), 1 - (10.0 / 15) * (5.0 / 15));
  // Only the structure's standing now is known. That needs no more of 'b', since 'a' has just been repaired.
  check_logged_pof(logged(table, {two_locations, "structure.needed=1"}), (10.0 / 20) * (15.0 / 20));
}

TEST_CASE("With spares, a log may have a failed location, and its repair then or later", "[log]") {
  const Words keys = {two_locations, "structure.needed=1"};
  check_logged_pof(logged(log_header + "a,5,eddy,broken,,\n", keys), 10.0 / 15);
  check_logged_pof(logged(log_header + "a,4,eddy,broken,,\na,5,,,,as-new\n", keys), (10.0 / 20) * (15.0 / 20));
  const auto events =
      logged(log_header + "a,5,,,,as-new\na,5,eddy,broken,,\n", keys).evidence.get().locations.at("a").at(0).events;
  CHECK((events.size() == 1 && events[0].outcome == LogOutcome::failed && events[0].repair));
  CHECK_THROWS_WITH(logged(log_header + "a,4,eddy,broken,,\na,5,,,,as-new\n", {two_locations}), says("had failed by"));
}

TEST_CASE("A log's column 'part' tells the parts of a location apart", "[log]") {
  const Words keys = {"structure.locations=[{name='a'},{name='b',count=3}]"};
  const std::string header = "location,part,time,method,found,size,repair\n";
  const Study study =
      logged(header + "b,1,2,eddy,no,,\nb,2,2,eddy,yes,4,\nb,2,2,,,,same\nb,1,4,visual,yes,,\na,,4,eddy,no,,\n", keys);
  const auto& records = study.evidence.get().locations.at("b");
  REQUIRE((records.size() == 2 && records[0].events.size() == 2 && records[1].events.size() == 1));
  CHECK((records[0].events[0].outcome == LogOutcome::clear && records[0].events[1].outcome == LogOutcome::found));
  const inference::Event& find = records[1].events[0];
  CHECK((find.size == 4 && find.sizing.sd == 0.5 && find.repair && find.method->name == "eddy"));
  CHECK(study.evidence.get().warnings.empty());
  CHECK_THROWS_WITH(logged(header + "b,,2,eddy,no,,\n", keys), says("log.csv:2: part is missing"));
  CHECK_THROWS_WITH(logged(header + "a,1,2,eddy,no,,\na,2,3,eddy,no,,\n", keys), says("'a' has a count of 1"));
}

TEST_CASE("A faulty log is refused by its line", "[log]") {
  const auto refused = [](const std::string& rows, const std::string& words) {
    CHECK_THROWS_WITH(logged(log_header + rows), says(words) && !says("observations"));
  };
  refused("a,2,eddy,no,,\nb,3,eddy,no,,\n", "log.csv:3: location is 'b', and 'a' in");
  refused("a,2,,no,,\n", "log.csv:2: method is missing");
  refused("a,2,eddy,,,\n", "log.csv:2: found is missing");
  refused("a,2,visual,yes,3,\n", "log.csv:2: size needs its error");
  refused("a,2,eddy,broken,,\n", "log.csv:2: found says that the part broke");
  refused("a,2,eddy,no,,weld\n", "log.csv:2: repair is 'weld'");
  CHECK_THROWS_WITH(logged("time,method,found\n2,eddy,no\n", {two_locations}), says("no column names the locations"));
}

}  // namespace rbmo::test
