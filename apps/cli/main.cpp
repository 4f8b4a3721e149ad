#include <fmt/format.h>

#include <csignal>
#include <cstdio>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "apps/cli/command.hpp"
#include "apps/cli/command_line.hpp"
#include "apps/cli/mpi_pool.hpp"
#include "apps/cli/terminal.hpp"
#include "rbmo/report/description.hpp"

namespace rbmo::cli {
namespace {

enum Status { done = 0, target_missed = 1, bad_input = 2, internal_fault = 70, interrupted = 130 };

Context program;  // Signals cancel it.

/// By default glibc hands freed memory back at once, and the next study or round then takes a page fault for each 4 kB.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, 8 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 64 * megabyte);
  mallopt(M_TOP_PAD, 4 * megabyte);
#endif
}

int complain(Status status, std::string_view message) {
  clear_progress();
  fmt::print(stderr, "rbmo: {}\n", message);
  return status;
}

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw FileError("cannot write to standard output");
  }
}

int run(const std::vector<std::string>& words) {
  if (words.empty()) return complain(bad_input, "a command is missing\n\n" + program_help());
  if (words[0] == "--version") {
    print("rbmo " RBMO_VERSION "\n");
    return done;
  }
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    print(words.size() > 1 ? command_help(find_command(words[1])) : program_help());
    return done;
  }
  const Command& command = find_command(words[0]);
  Invocation call{.context = Context(&program), .spread_stage_one = stage_one_over_ranks};
  parse_arguments(command, {words.begin() + 1, words.end()}, call);
  if (call.has("help")) {
    print(command_help(command));
    return done;
  }
  attach_to_terminal(call.context, !call.has("quiet"));
  const Report report = execute(command, call);
  clear_progress();
  if (call.has("json")) {
    print(report.json());
  } else if (!call.has("quiet")) {
    print(report.text());
  }
  const std::string& shortfall = report.description().shortfall;
  return shortfall.empty() ? done : complain(target_missed, shortfall);
}

}  // namespace
}  // namespace rbmo::cli

int main(int count, char** words) {
  using namespace rbmo;
  using namespace rbmo::cli;
  keep_freed_memory();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // A signal that the caller ignores, as nohup does, stays ignored.
    if (std::signal(signal, [](int) { program.cancel(); }) == SIG_IGN && signal == SIGHUP) std::signal(signal, SIG_IGN);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // A cap on file size then gives an error that can be reported.
  try {
    return run({words + 1, words + count});
  } catch (const Interrupted& error) {
    return complain(interrupted, error.what());
  } catch (const TargetError& error) {
    return complain(target_missed, error.what());
  } catch (const Error& error) {
    return complain(bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return complain(target_missed, out_of_memory);
  } catch (const std::exception& error) {
    return complain(internal_fault, fmt::format("internal fault: {}", error.what()));
  }
}
