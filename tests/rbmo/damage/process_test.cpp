#include "rbmo/damage/external/process.hpp"

#include <fcntl.h>

#include <csignal>

#include "libcore/files.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;

namespace {

/// Returns what went wrong. The program's standard output is in the folder's file "out".
std::string run_in_folder(const test::Scratch& folder, std::vector<std::string> command) {
  const std::filesystem::path& path = folder.path();
  return damage::run_process(
      {.command = std::move(command), .folder = path, .output = path / "out", .errors = path / "errors"});
}

}  // namespace

TEST_CASE("A program inherits none of our descriptors, and no blocked signal", "[external]") {
  const test::Scratch folder;
  const Descriptor file(::open("/dev/null", O_RDONLY)), inheritable(::fcntl(file, F_DUPFD, 50));
  REQUIRE(inheritable >= 50);
  CHECK(run_in_folder(folder, {"test", "-e", "/proc/self/fd/2"}).empty());
  CHECK(run_in_folder(folder, {"test", "-e", "/proc/self/fd/" + std::to_string(inheritable)}) ==
        "exited with status 1");
  CHECK(run_in_folder(folder, {"grep", "SigBlk", "/proc/self/status"}).empty());
  CHECK(read_bytes(folder.path() / "out") == "SigBlk:\t0000000000000000\n");
}

TEST_CASE("A program gets SIGPIPE although we ignore it", "[external]") {
  const test::Scratch folder;
  const auto before = std::signal(SIGPIPE, SIG_IGN);
  CHECK(run_in_folder(folder, {"sh", "-c", "kill -s PIPE $$"}) == "was ended by signal 13");
  std::signal(SIGPIPE, before);
}

TEST_CASE("A program that cannot be started is reported with the reason", "[external]") {
  const test::Scratch folder;
  const std::string file = folder.write("solver", "echo no interpreter is named\n");
  CHECK_THAT(run_in_folder(folder, {"rbmo-absent-solver"}), says("could not be started: No such file"));
  CHECK_THAT(run_in_folder(folder, {file}), says("could not be started: Permission denied"));
  std::filesystem::permissions(file, std::filesystem::perms::owner_all);
  CHECK_THAT(run_in_folder(folder, {file}), says("could not be started: Exec format error"));
}
