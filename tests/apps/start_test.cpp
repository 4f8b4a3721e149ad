#include <fmt/format.h>

#include <cstdlib>

#include "libcore/files.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

/// What a shell prints, on either stream, for a script run in the folder.
std::string printed_by(const Scratch& folder, const std::string& script) {
  folder.write("script", script);
  CHECK(std::system(fmt::format("cd '{}' && bash script >printed 2>&1", folder.path().string()).c_str()) == 0);
  return read_bytes(folder.path() / "printed");
}

}  // namespace

TEST_CASE("The study that init writes for each kind of model runs with no warning", "[init]") {
  for (const std::string kind : {"crack", "curve", "formula", "external", "strain-life", "limit-state"}) {
    const Scratch folder;
    INFO(kind);
    const Run init = run_program(folder, {"init", "new/s.toml", "--kind", kind});
    REQUIRE(init.status == 0);
    CHECK(run_program(folder, {"check", "new/s.toml", "--json"}).text("model.kind") == kind);
    const std::string command = kind == "external"                               ? "grow"
                                : init.out.find("rbmo run") != std::string::npos ? "run"
                                                                                 : "reliability";
    const Run run = run_program(folder, {command, "new/s.toml", "--json", "--set", "accuracy.error=0.2"});
    REQUIRE(run.status == 0);
    CHECK(run.text("warnings") == "[]");
    if (kind != "external") CHECK((run.number("pof.value") > 1e-9 && run.number("pof.value") < 0.1));
  }
}

TEST_CASE("Init replaces no file", "[init]") {
  const Scratch folder;
  folder.write("growth.csv", "mine");
  const Run run = run_program(folder, {"init", "--kind", "curve"});
  CHECK(run.status == 2);
  CHECK_THAT(run.err, says("growth.csv exists"));
  CHECK(read_bytes(folder.path() / "growth.csv") == "mine");
  CHECK_FALSE(std::filesystem::exists(folder.path() / "study.toml"));
  CHECK(run_program(folder, {"init"}).status == 0);
  CHECK(run_program(folder, {"init"}).status == 2);
  CHECK_THAT(run_program(folder, {"init", "--kind", "curv"}).err, says("'curve'"));
}

TEST_CASE("Bash completes commands and options and their values", "[init]") {
  const Scratch folder;
  folder.write("completion", run_program(folder, {"completion", "bash"}).out);
  const auto offers = [&](const std::string& line) {
    return printed_by(folder, fmt::format("source completion; COMP_WORDS=({}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - "
                                          "1)); _rbmo; echo -n ${{COMPREPLY[*]}}",
                                          line));
  };
  CHECK(offers("rbmo opt") == "optimize");
  CHECK(offers("rbmo batch s.toml --ta") == "--table");
  CHECK(offers("rbmo grow s.toml --ta").empty());
  CHECK(offers("rbmo init --kind c") == "crack curve");
  CHECK(offers("rbmo run s.toml --search e") == "exact");
  CHECK(offers("rbmo completion z") == "zsh");
}

TEST_CASE("The man page is sound and has every command", "[init]") {
  const Scratch folder;
  folder.write("rbmo.1", run_program(folder, {"manual"}).out);
  CHECK(printed_by(folder, "groff -man -ww -z -Tutf8 rbmo.1").empty());
  const std::string page = printed_by(folder, "groff -man -Tascii -P-cbou rbmo.1");
  for (const char* words : {"rbmo run STUDY", "rbmo batch STUDY...", "--safe-stays-safe", "EXIT STATUS"})
    CHECK_THAT(page, says(words));
}
