#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <thread>

#include "libcore/files.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/analysis/fingerprint.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
namespace fs = std::filesystem;

namespace {

/// Reads the initial size, which grows to 10 at time 4 and to 20 at time 8.
const std::string sound_script =
    "read word size < \"$1\"; echo 'time size'; echo \"0 $size\"; echo '4 10'; echo '8 20'\n";
/// Starts a child that outlasts any test, and says who that is.
const std::string hanging_script = "sleep 60 & echo $! > \"$here/id.part\"; mv \"$here/id.part\" \"$here/id\"; wait\n";

/// A study whose solver is a shell script that counts its calls.
struct Solver {
  test::Scratch folder;
  std::string file = folder.write("study.toml", R"(
[variables]
a0 = { distribution = "uniform", low = 1, high = 3 }
[model]
kind = "external"
command = ["sh", "{study}/solver.sh", "{input}"]
template = "deck.in"
critical_size = 15
[service]
life = 10
)");

  explicit Solver(const std::string& script = sound_script) {
    folder.write("deck.in", "SIZE {{a0}}\n");
    set_script(script);
  }
  void set_script(const std::string& script) const {
    folder.write("solver.sh", "here=$(dirname \"$0\"); echo >> \"$here/calls\"\n" + script);
  }
  Study read(const std::vector<std::string>& overrides = {}) const {
    return load_study(file, {.overrides = overrides, .runs_folder = folder.path() / "out" / "runs"});
  }
  double life(const std::vector<std::string>& overrides = {}) const {
    return read(overrides).model->grow(std::vector{2.0})->life();
  }
  std::size_t calls() const { return fs::exists(folder.path() / "calls") ? fs::file_size(folder.path() / "calls") : 0; }
  std::vector<fs::path> saved(const std::string& extension) const {
    std::vector<fs::path> found;
    for (const auto& entry : fs::recursive_directory_iterator(folder.path() / "out")) {
      if (entry.path().extension() == extension) found.push_back(entry.path());
    }
    return found;
  }
};

template <class Condition>
bool comes_true(const Condition& condition) {
  for (int wait = 0; wait < 2000 && !condition(); ++wait) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  return condition();
}

bool child_has_ended(const Solver& solver) {
  const int id = std::stoi(read_bytes(solver.folder.path() / "id"));
  return comes_true([&] {
    try {
      return read_bytes(fmt::format("/proc/{}/stat", id)).find(") Z") != std::string::npos;
    } catch (const FileError&) {
      return true;
    }
  });
}

}  // namespace

TEST_CASE("A solver's history gives the life and the sizes", "[external]") {
  const Solver solver;
  const Study study = solver.read();
  CHECK(study.model->traits().runs_program);
  CHECK(solver.calls() == 0);
  CHECK_FALSE(fs::exists(solver.folder.path() / "out"));
  const auto part = study.model->grow(std::vector{2.0});
  CHECK(part->life() == Approx(6));
  CHECK(part->size(2) == Approx(6));
  CHECK(study.model->runs() == 1);
  CHECK(solver.saved(".work").empty());
}

TEST_CASE("A solver may read standard input and slots and write a file", "[external]") {
  const Solver solver("read size; printf '0;%s\\r\\n%s;15\\r\\n' $size $1 > result.csv; echo chatter\n");
  solver.folder.write("deck.in", "{{a0 / 3:8.2f}}\n");
  const Study study = solver.read({"model.output=result.csv", "model.command.2='{{2*a0}}'"});
  const auto part = study.model->grow(std::vector{2.0});
  CHECK(part->size(0) == 0.67);
  CHECK(part->life() == 4);
}

TEST_CASE("A solver run is repeated only after a change to what made it", "[external]") {
  const Solver solver;
  solver.folder.write("mesh", "1");
  CHECK(solver.life() == 6);
  CHECK(solver.life({"model.critical_size=10", "model.timeout=50", "seed=4"}) == 4);
  CHECK(solver.calls() == 1);
  solver.folder.write("deck.in", "FLAW {{a0}}\n");
  solver.life();
  CHECK(solver.calls() == 2);
  const std::string before = sample_fingerprint(solver.read());
  solver.set_script(sound_script + "# changed\n");
  CHECK(sample_fingerprint(solver.read()) != before);
  solver.life();
  CHECK(solver.calls() == 3);
  solver.life({"model.files=['mesh']"});
  solver.folder.write("mesh", "2");
  solver.life({"model.files=['mesh']"});
  CHECK(solver.calls() == 5);
}

TEST_CASE("Two studies on one folder make each solver run once", "[external]") {
  const Solver solver;
  const std::vector<Study> studies = {solver.read(), solver.read()};
  std::vector<double> sizes(24);
  with_threads(4, [&] {
    parallel_for(
        24, [&](std::size_t i) { sizes[i] = studies[i % 2].model->grow(std::vector{1 + double(i % 3) / 7})->size(0); });
  });
  for (std::size_t i = 0; i < 24; ++i) CHECK(sizes[i] == 1 + double(i % 3) / 7);
  CHECK(solver.calls() == 3);
  CHECK(studies[0].model->runs() + studies[1].model->runs() == 3);
}

TEST_CASE("A damaged solver run is set aside and a newer one is left alone", "[external]") {
  const Solver solver;
  solver.life();
  const fs::path file = solver.saved(".csv").at(0);
  std::string bytes = read_bytes(file);
  write_atomically(file, bytes.substr(0, bytes.size() - 3) + "90\n");
  const Study study = solver.read();
  CHECK(study.model->grow(std::vector{2.0})->life() == 6);
  CHECK_THAT(study.model->warnings().at(0), says("checksum"));
  CHECK(solver.saved(".damaged").size() == 1);
  write_atomically(file, bytes.replace(bytes.find("format 1"), 8, "format 2"));
  CHECK_THROWS_WITH(solver.life(), says("from a newer rbmo"));
  CHECK(read_bytes(file) == bytes);
}

TEST_CASE("A failed solver run is tried once more", "[external]") {
  const Solver flaky("[ -e \"$here/tried\" ] || { touch \"$here/tried\"; exit 1; }\n" + sound_script);
  CHECK(flaky.life() == 6);
  CHECK(flaky.calls() == 2);

  const Solver broken("echo 'no licence' >&2; exit 3\n");
  CHECK_THROWS_WITH(broken.life(), says("status 3") && says("no licence") && says("a0 = 2") && says(".work"));
  CHECK(broken.calls() == 2);
  CHECK(read_bytes(broken.saved(".work").at(0) / "deck.in") == "SIZE 2\n");
  CHECK(broken.saved(".csv").empty());
}

TEST_CASE("The columns of a solver's output can be named", "[external]") {
  const Solver solver("echo 'step a c N'; echo '1 1 2 0'; echo '2 3 10 4'; echo '3 5 20 8'\n");
  CHECK_THROWS_WITH(solver.life(), says("could each be the size") && says("model.output.columns"));
  CHECK(solver.life({"model.output.columns.size='c'"}) == 6);
}

TEST_CASE("A solver sees its own folder as PWD, and none of a launcher's variables", "[external]") {
  // A shell mends PWD by itself, so the environment is read as the program was given it.
  const Solver solver("tr '\\0' '\\n' < /proc/$$/environ > \"$here/seen\"; pwd -P > \"$here/folder\"\n" + sound_script);
  const auto seen_with = [&](const std::string& setup) {
    fs::remove_all(solver.folder.path() / "study.out");
    REQUIRE(test::Running(solver.folder, {"grow", solver.file}, setup).wait().status == 0);
    return "\n" + read_bytes(solver.folder.path() / "seen");
  };
  const std::string seen = seen_with("export OMPI_COMM_WORLD_SIZE=1 PMIX_RANK=0 PMI_FD=5 OMPI_MCA_ess=pmi LICENCE=7");
  CHECK_THAT(seen, says("\nPWD=" + read_bytes(solver.folder.path() / "folder")) && says("\nLICENCE=7\n"));
  CHECK_THAT(seen, !says("\nOMPI_") && !says("\nPMI"));
}

TEST_CASE("A solver's second tries count in the budget of every command", "[external]") {
  // Every first try fails.
  const Solver solver("mark=\"$here/tried.$(basename \"$PWD\")\"; [ -e \"$mark\" ] || { : > \"$mark\"; exit 1; }\n" +
                      sound_script);
  test::Words words =
      GENERATE(test::Words{"simulate", "--at", "none"}, test::Words{"reliability", "--method", "monte-carlo"},
               test::Words{"reliability", "--method", "kriging"});
  words.insert(words.end(), {solver.file, "--json", "--set", "accuracy.max_model_runs=61", "--set",
                             "model.critical_size=5", "--set", "service.life=1.5"});
  const test::Run run = test::run_program(solver.folder, words);
  CAPTURE(words, run.err);
  CHECK(solver.calls() <= 61);
  CHECK(solver.calls() >= 40);
  CHECK(run.number("model_runs") == static_cast<double>(solver.calls()));
}

TEST_CASE("A solver's faulty history is an error", "[external]") {
  CHECK_THROWS_WITH(Solver("echo '0 1'; echo '5 2'").life(), says("short of both"));
  CHECK_THROWS_WITH(Solver("echo '0 1'; echo '20 nan'").life(), says("standard output:2"));
  CHECK_THROWS_WITH(Solver("echo '0 2'; echo '20 1'").life(), says("size falls"));
  CHECK_THROWS_AS(Solver("true").life(), ModelError);
  CHECK_THROWS_WITH(Solver().life({"model.output=none.csv"}), says("did not write"));
  CHECK_THROWS_WITH(Solver().life({"model.command.0=./absent"}), says("could not be started"));
  CHECK_THROWS_WITH(Solver().life({"model.command.1=solver.sh"}), says("write '{study}/solver.sh'"));
  CHECK(Solver("echo '0 3.75'; echo '10 7.5'").life() == Approx(20));
  CHECK(Solver("echo '0 1'; echo '10 1'").life() == infinity);
  CHECK(Solver("echo '0 40'").life() == 0);
}

TEST_CASE("A faulty template is refused with its line", "[external]") {
  const Solver solver;
  for (const char* slot : {"{{a1}}", "{{a0", "{{a0:s}}", "{{a0:99999e}}", "{{a0:}}", "{{}}"}) {
    solver.folder.write("deck.in", fmt::format("TITLE\nSIZE {}\n", slot));
    CHECK_THROWS_WITH(solver.read(), says("model.template") && says("line 2"));
  }
  solver.folder.write("deck.in", "SIZE {a0}\n");
  CHECK_THAT(solver.read().model->warnings().at(0), says("never sees a0"));
}

TEST_CASE("A time-out ends the solver's children too", "[external]") {
  const Solver solver(hanging_script);
  CHECK_THROWS_WITH(solver.life({"model.timeout=0.5"}), says("timed out"));
  CHECK(child_has_ended(solver));
}

TEST_CASE("No solver outlives an interrupted or killed rbmo", "[external]") {
  for (const int signal : {SIGINT, SIGKILL}) {
    const Solver solver(hanging_script);
    std::vector<std::string> words = {test::program_path(), "grow", solver.file, "--out", solver.folder.path() / "out"};
    std::vector<char*> arguments;
    for (std::string& word : words) arguments.push_back(word.data());
    arguments.push_back(nullptr);
    pid_t rbmo = 0;
    REQUIRE(::posix_spawn(&rbmo, arguments[0], nullptr, nullptr, arguments.data(), environ) == 0);
    CHECK(comes_true([&] { return fs::exists(solver.folder.path() / "id"); }));
    ::kill(rbmo, signal);
    int status = 0;
    ::waitpid(rbmo, &status, 0);
    CHECK((signal == SIGINT ? WEXITSTATUS(status) == 130 : WIFSIGNALED(status)));
    CHECK(child_has_ended(solver));
    CHECK(solver.calls() == 1);
  }
}
