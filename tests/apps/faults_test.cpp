#include <fmt/format.h>

#include <chrono>
#include <csignal>
#include <list>
#include <map>
#include <set>
#include <sstream>
#include <thread>

#include "libcore/files.hpp"
#include "rbmo/samples/sample_store.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;
namespace fs = std::filesystem;

namespace {

using Seconds = std::chrono::duration<double>;

/// How long the work takes. It only spreads the kills over a run, and no test depends on it.
template <class Work>
Seconds time_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::steady_clock::now() - start;
}

void kill_after(Seconds delay, const Scratch& folder, const Words& arguments) {
  const Running running(folder, arguments);
  std::this_thread::sleep_for(delay);
}

std::map<std::string, std::string> files_of(const fs::path& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : fs::directory_iterator(folder)) files[entry.path().filename()] = read_bytes(entry.path());
  return files;
}

}  // namespace

TEST_CASE("Sampling killed at 100 random moments leaves a good store and resumes to the same bytes", "[faults]") {
  const Scratch folder;
  folder.write("s.toml", simple_crack);
  const fs::path file = folder.path() / "s.out/samples.h5";
  const Words command = {"sample", "s.toml", "--threads", "1"};
  REQUIRE(run_program(folder, {"sample", "s.toml", "--seed", "2"}).status == 0);
  const std::string old_store = read_bytes(file);
  const Seconds whole = time_of([&] { REQUIRE(run_program(folder, command).status == 0); });
  const std::string unbroken = read_bytes(file);

  std::set<std::string> seen;
  RandomStream random(1);
  for (int trial = 0; trial < 100; ++trial) {
    write_atomically(file, old_store);
    kill_after(whole * random.uniform(), folder, command);
    if (!seen.insert(read_bytes(file)).second) continue;  // These very bytes were opened and resumed from before.
    CHECK_NOTHROW(samples::load(file));
    CHECK(run_program(folder, command).status == 0);
    CHECK((read_bytes(file) == unbroken));
  }
  CHECK(seen.size() <= 3);  // The old store, the new one without its repair, and the whole new one.
}

TEST_CASE("Solver runs killed at 100 random moments lose no finished run and give the same digits", "[faults]") {
  const auto prepare = [](const Scratch& folder) {
    folder.write("solver.sh", "echo $1 >> \"$2/calls\"; echo \"0 $1\"; echo \"20 $3\"\n");
    folder.write("calls", "");
    folder.write("s.toml", R"(
[variables]
a0 = { distribution = "lognormal", median = 1, log_sd = 0.5 }
[model]
kind = "external"
let = ["a20 = 10 * a0"]
command = ["sh", "{study}/solver.sh", "{{a0}}", "{study}", "{{a20}}"]
critical_size = 10
[service]
life = 10
)");
  };
  const auto calls_in = [](const Scratch& folder) {
    std::multiset<std::string> calls;
    std::istringstream lines(read_bytes(folder.path() / "calls"));
    for (std::string line; lines >> line;) calls.insert(line);
    return calls;
  };
  const auto saved_in = [](const Scratch& folder) {
    std::size_t count = 0;
    for (const auto& entry : fs::recursive_directory_iterator(folder.path()))
      count += entry.path().extension() == ".csv" ? 1 : 0;
    return count;
  };
  const Words command = {"simulate", "s.toml", "--at", "none", "--parts", "600", "--threads", "2", "--json"};
  const Scratch calm, broken;
  prepare(calm);
  prepare(broken);
  Run unbroken;
  const Seconds whole = time_of([&] { unbroken = run_program(calm, command); });
  REQUIRE(unbroken.status == 0);

  RandomStream random(2);
  std::size_t saved = 0;
  for (int trial = 0; trial < 100; ++trial) {
    kill_after(whole * random.uniform() / 20, broken, command);
    const std::size_t now = saved_in(broken);
    CHECK(now >= saved);
    saved = now;
  }
  const std::size_t calls = calls_in(broken).size();
  CHECK(calls <= saved + 2 * 100);  // A kill costs at most the runs that were under way, one on each thread.
  CHECK(run_program(broken, command).text("pof") == unbroken.text("pof"));
  CHECK(calls_in(broken).size() - calls == 600 - saved);
}

TEST_CASE("Ctrl-C stops long work and spares the old results", "[faults]") {
  const Scratch folder;
  folder.write("s.toml", simple_crack);
  REQUIRE(run_program(folder, {"run", "s.toml"}).status == 0);
  const auto before = files_of(folder.path() / "s.out");
  // Each would run for minutes, and the cap on processor time kills one that does not listen.
  for (const Words& command :
       {Words{"simulate", "s.toml", "--at", "4", "--parts", "1e10"},
        Words{"run", "s.toml", "--set", "plan.step=0.08", "--inspections", "5", "--search", "exact"}}) {
    Running running(folder, command, "ulimit -t 20");
    std::this_thread::sleep_for(Seconds(1));
    running.signal(SIGINT);
    CHECK(running.wait().status == 130);
    CHECK((files_of(folder.path() / "s.out") == before));
  }
}

TEST_CASE("A full disk gives a clear error and spares the old results", "[faults]") {
  const Scratch folder;
  folder.write("s.toml", simple_crack);
  REQUIRE(run_program(folder, {"evaluate", "s.toml", "--at", "4"}).status == 0);
  const auto before = files_of(folder.path() / "s.out");
  // Under this cap on a file's size, the first fails on the store and the second after its smallest result.
  for (const auto& [seed, message] : {std::pair("2", "samples.h5"), std::pair("1", "s.out")}) {
    const Run run = Running(folder, {"evaluate", "s.toml", "--at", "5", "--seed", seed}, "ulimit -f 8").wait();
    CHECK(run.status == 2);
    CHECK_THAT(run.err, says("cannot write") && says(message));
    CHECK((files_of(folder.path() / "s.out") == before));
  }
}

TEST_CASE("A folder that cannot be written is refused before the work starts", "[faults]") {
  const Scratch folder;
  folder.write("s.toml", simple_crack);
  const Run run =
      Running(folder, {"simulate", "s.toml", "--at", "4", "--parts", "1e10", "--out", "s.toml/out"}, "ulimit -t 20")
          .wait();
  CHECK(run.status == 2);
  CHECK_THAT(run.err, says("cannot write to the folder s.toml/out"));
}

TEST_CASE("Runs that share a folder each give their own digits and leave one whole set of results", "[faults]") {
  const Scratch folder;
  folder.write("s.toml", simple_crack);
  const auto command = [](int seed) {
    return Words{"evaluate", "s.toml", "--at", std::to_string(seed), "--seed", std::to_string(seed), "--json"};
  };
  std::list<Running> together;
  for (int seed = 1; seed <= 4; ++seed) together.emplace_back(folder, command(seed));
  std::vector<Run> runs;
  for (Running& running : together) runs.push_back(running.wait());
  auto left = files_of(folder.path() / "s.out");
  CHECK_NOTHROW(samples::load(folder.path() / "s.out/samples.h5"));

  int matches = 0;
  for (int seed = 1; seed <= 4; ++seed) {
    CHECK(run_program(folder, command(seed)).text("pof") == runs[seed - 1].text("pof"));
    auto alone = files_of(folder.path() / "s.out");
    matches += left["results.json"] == runs[seed - 1].out && left["risk.csv"] == alone["risk.csv"] ? 1 : 0;
  }
  CHECK(matches == 1);
}
