#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "libcore/files.hpp"
#include "libcore/random.hpp"
#include "rbmo/batch/members.hpp"
#include "rbmo/samples/sample_store.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;
namespace fs = std::filesystem;

namespace {

// "base", "coarse" and "perfect" share the samples of the part.
const std::string locations =
    "name,variables.r,plan.method,plan.repair\n"
    "base,,,\ncoarse,,coarse,\nperfect,,,ideal\nfast,0.35,,ideal\n";

struct Batch {
  Scratch folder;
  std::string times;  // With no inspection a study is several times quicker.

  explicit Batch(const std::string& table = locations, std::string at = "none") : times(std::move(at)) {
    folder.write("s.toml", simple_crack + "[accuracy]\nerror = 0.2\n");
    folder.write("t.csv", table);
  }
  Words arguments(Words more = {}) const {
    more.insert(more.begin(), {"batch", "s.toml", "--table", "t.csv", "--at", times, "--json"});
    return more;
  }
  Run run(const Words& more = {}) const { return run_program(folder, arguments(more)); }
  fs::path out(const std::string& name = "") const { return folder.path() / "batch.out" / name; }
  std::string table() const { return read_bytes(out("batch.csv")); }

  std::vector<batch::Member> members(Context& context) const {
    const batch::MemberList list =
        batch::list_members({folder.path() / "s.toml"}, io::TableSource{.file = folder.path() / "t.csv"}, {});
    for (const std::string& warning : list.table->warnings) context.warn(warning);
    return list.members;
  }
  std::string listing() const {
    Context context;
    std::string text;
    for (const batch::Member& member : members(context)) {
      text += member.name + ":";
      for (const std::string& assignment : member.overrides) text += " " + assignment;
      text += "\n";
    }
    return text;
  }
};

std::string field(int row, const std::string& name) { return fmt::format("studies.{}.{}", row, name); }

}  // namespace

TEST_CASE("A batch ranks its studies and gives each the digits of a run of its own", "[batch]") {
  const Batch batch(locations, "3,6");
  const Run run = batch.run({"--threads", "3"});
  REQUIRE(run.status == 0);
  for (int row = 0; row < 4; ++row) {
    Words alone = {"evaluate", batch.folder.path() / "s.toml", "--at", "3,6", "--threads", "1"};
    for (int i = 0; run.has(field(row, fmt::format("overrides.{}", i))); ++i) {
      alone.insert(alone.end(), {"--set", run.text(field(row, fmt::format("overrides.{}", i)))});
    }
    CHECK(run.text(field(row, "pof")) == run_json(alone).text("pof"));
    CHECK(run.number(field(row, "rank")) == row + 1);
    if (row > 0) CHECK(run.number(field(row, "pof.value")) < run.number(field(row - 1, "pof.value")));
    CHECK(fs::exists(batch.out(run.text(field(row, "folder"))) / "report.html"));
  }
  CHECK(run.number("work.shared") == 2);
  for (const char* name : {"coarse", "perfect"})
    CHECK(fs::equivalent(batch.out("base/samples.h5"), batch.out(name) / "samples.h5"));
}

TEST_CASE("A batch goes on past a failing study and lists it first", "[batch]") {
  const Batch batch("name,model.life,service.life\nsound,,\nno-answer,sqrt(-a0),\nbad-input,,-1\n");
  const Run run = batch.run();
  CHECK(run.status == 1);
  CHECK_THAT(run.err, says("2 of 3 studies failed"));
  CHECK_THAT(run.text(field(0, "message")), says("NaN"));
  CHECK_THAT(run.text(field(1, "message")), says("service.life"));
  CHECK_FALSE(run.has(field(0, "pof")));
  CHECK(run.number(field(2, "rank")) == 1);
  CHECK_THAT(batch.table(), says("\n,no-answer,failed,,,") && says("\n1,sound,done,"));

  const Run limited = batch.run({"--set", "plan.max_pof=1e-12"});
  CHECK(limited.text(field(2, "status")) == "missed");
  CHECK(batch.run({"--set", "plan.inspektions=1"}).status == 2);
  CHECK(batch.run({"--inspections", "2"}).status == 2);
}

TEST_CASE("A batch runs a study again only after a change to what made it", "[batch]") {
  const Batch batch("name,variables.a0\na,\nb,\"{distribution='table', table='a0.csv'}\"\n");
  batch.folder.write("a0.csv", "0.1,0\n1,1\n");
  const auto resumed = [&](const Words& more = {}) { return batch.run(more).number("work.resumed"); };
  CHECK(resumed() == 0);
  const std::string first = batch.table();
  CHECK(resumed() == 2);
  CHECK(batch.table() == first);
  batch.folder.write("batch.out/a/results.json", "{}");
  CHECK(resumed() == 1);
  CHECK(resumed({"--fresh"}) == 0);
  CHECK(batch.table() == first);
  batch.folder.write("a0.csv", "0.1,0\n1.1,1\n");
  CHECK(resumed() == 1);
  CHECK(batch.table() != first);
  CHECK(resumed({"--repair", "ideal"}) == 0);
  CHECK(resumed({"--repair", "ideal", "--set", "methods.fine.cost=1"}) == 0);
}

TEST_CASE("A batch killed at 100 random moments resumes to the same digits", "[batch][faults]") {
  const Batch batch;
  const auto start = std::chrono::steady_clock::now();
  REQUIRE(batch.run().status == 0);
  const auto whole = std::chrono::steady_clock::now() - start;
  const std::string unbroken = batch.table();
  fs::remove_all(batch.out());

  RandomStream random(8);
  for (int kills = 0; kills < 100;) {
    Running running(batch.folder, batch.arguments());
    std::this_thread::sleep_for(whole * 0.5 * random.uniform());
    running.signal(SIGKILL);
    const int status = running.wait().status;
    REQUIRE(status <= 0);
    if (status < 0) ++kills;
    for (const char* name : {"base", "coarse", "perfect", "fast"}) {
      if (const fs::path store = batch.out(name) / "samples.h5"; fs::exists(store)) CHECK_NOTHROW(samples::load(store));
    }
    if (status < 0 && kills % 25 != 0) continue;
    REQUIRE(batch.run().status == 0);
    CHECK(batch.table() == unbroken);
    fs::remove_all(batch.out());
  }
}

TEST_CASE("A second batch is kept out of a folder in use", "[batch]") {
  const Batch batch;
  const int lock = ::open(batch.folder.write("batch.out/batch.lock", "").c_str(), O_RDWR | O_CLOEXEC);
  REQUIRE(::flock(lock, LOCK_EX) == 0);
  const Run run = batch.run();
  ::close(lock);
  CHECK(run.status == 2);
  CHECK_THAT(run.err, says("another batch"));
}

TEST_CASE("A location's name stays text and stays inside the batch's folder", "[batch]") {
  const Batch batch("name,plan.method\n../up,\n<b>bold</b>,\n=1+1,\nresults.json,\n");
  const Run run = batch.run();
  REQUIRE(run.status == 0);
  for (int row = 0; row < 4; ++row) {
    CHECK(fs::canonical(batch.out(run.text(field(row, "folder")))).parent_path() == fs::canonical(batch.out()));
  }
  CHECK_THAT(read_bytes(batch.out("report.html")), says("&lt;b&gt;bold") && !says("<b>"));
  CHECK_THAT(batch.table(), says("\"'=1+1\""));
}

TEST_CASE("Studies of one name in two folders each get a folder", "[batch]") {
  const Batch batch;
  batch.folder.write("other/s.toml", read_bytes(batch.folder.path() / "s.toml"));
  const Run run = run_program(batch.folder, {"batch", "s.toml", "other/s.toml", "absent.toml", "--repair", "ideal",
                                             "--inspections", "1", "--json"});
  CHECK(run.text("counts") == R"({"done":2,"failed":1,"missed":0})");
  CHECK(run.text(field(2, "name")) == "other/s");
  CHECK(run.text(field(1, "plan")) == run.text(field(2, "plan")));
}

TEST_CASE("A table of overrides reads the same however it was saved", "[batch]") {
  const std::string clean = "rib 1: variables.r=0.25 plan.repair=ideal\nrib 2: plan.repair=poor\n";
  for (const char* table : {
           "name,variables.r,plan.repair\n,(1/year),\nrib 1,0.25,ideal\nrib 2,,poor\n",
           "\xEF\xBB\xBFWing ribs; issue B\r\n\r\nLocation;VARIABLES.R (1/year);Plan.Repair;Notes\r\nrib "
           "1;0,25;ideal;NA\r\n;;;\r\nrib 2;;poor;\r\n",
           "# id\tvariables.r\tplan.repair\nrib 1\t2.5D-01\tideal\n# dropped\nrib 2\t\tpoor\n",
       }) {
    CHECK(Batch(table).listing() == clean);
  }
  CHECK(Batch("name;plan.repair\nleft;ideal\n").listing() == "left: plan.repair=ideal\n");
  CHECK(Batch("variables.r\n0.2\n0.4\n").listing() == "row-1: variables.r=0.2\nrow-2: variables.r=0.4\n");
  Context context;
  CHECK(Batch("name,variables.r\n#1,0.2\nb,0.3\n").members(context).size() == 1);
  CHECK_THAT(context.warnings().at(0), says("t.csv:2") && says("left out"));
}

TEST_CASE("A faulty table of overrides is refused with its cause", "[batch]") {
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"name,variables.a00.median\na,1\n", "did you mean 'a0'"},
      {"name,stress,variables.r\na,1,2\n", "column 2 is headed 'stress'"},
      {"name,variables.r,variables.R\na,1,2\n", "more than one column"},
      {"name,variables.r\na,0,25\n", "t.csv:2"},
      {"name,variables.r\na,1\nA,2\n", "t.csv:3: two studies"},
      {"name,variables.r\n,1\n", "no name"},
      {"name,variables.r\n", "no row"},
      {"a,1\n", "needs a header"},
      {"", "needs a header"}};
  for (const auto& [table, message] : faults) CHECK_THROWS_WITH(Batch(table).listing(), says(message));
}

TEST_CASE("The example of locations ranks the highest stress above the lowest", "[batch][examples]") {
  const Run run = run_json({"batch", example("plate.toml"), "--table", example("plate_locations.csv"), "--at", "none",
                            "--set", "accuracy.error=0.2"});
  REQUIRE(run.status == 0);
  CHECK(run.text(field(0, "name")) == "bracket-toe");
  CHECK(run.text(field(4, "name")) == "side-shell");
}

TEST_CASE("A launcher's only rank runs a batch by itself", "[batch]") {
  const Batch batch(locations, "3,6");
  const Run run = Running(batch.folder, batch.arguments(), "export OMPI_COMM_WORLD_SIZE=1 PMIX_RANK=0").wait();
  CHECK(run.status == 0);
  CHECK(run.number("work.processes") == 1);
}

// Hidden: CTest asks for it where the build has found MPI.
TEST_CASE("A batch over MPI has the digits of a single process", "[.mpi]") {
  const Batch batch(locations + "broken,,,unknown\n", "3,6");
  REQUIRE(batch.run().status == 1);
  const std::string alone = batch.table();
  const auto launch = [&](const std::string& more) {
    std::string line =
        fmt::format("cd '{}' && timeout 120 mpirun -n 3 '{}'", batch.folder.path().string(), program_path().string());
    for (const std::string& word : batch.arguments()) line += " " + word;
    const int status = std::system((line + more + " </dev/null >out 2>err").c_str());
    return Run{WEXITSTATUS(status), read_bytes(batch.folder.path() / "out"), read_bytes(batch.folder.path() / "err")};
  };
  fs::remove_all(batch.out());
  const Run run = launch("");
  INFO(run.err);
  CHECK(run.status == 1);
  CHECK(run.number("work.processes") == 3);
  CHECK(run.number("work.shared") == 2);
  CHECK(batch.table() == alone);
  CHECK(launch("").number("work.resumed") == 4);
  CHECK(launch(" --set plan.inspektions=1").status == 2);
}
