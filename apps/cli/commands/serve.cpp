#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <thread>

#include "apps/cli/command.hpp"
#include "apps/web/server.hpp"

namespace rbmo::cli {
namespace {

constexpr int usual_port = 8750;

/// It does not wait for the browser, which may run for longer than the server.
void open_browser(std::string address) {
  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&streams, stream, "/dev/null", O_RDWR, 0);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);  // Ctrl-C must not close the browser too.
  std::string program = "xdg-open";
  const std::array<char*, 3> words = {program.data(), address.data(), nullptr};
  pid_t id = 0;
  const bool has_started = posix_spawnp(&id, program.c_str(), &streams, &attributes, words.data(), environ) == 0;
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&streams);
  std::thread([id, has_started] {
    if (int status = 0; !has_started || (::waitpid(id, &status, 0) == id && status != 0))
      std::fputs("warning: xdg-open could not start a browser, so open the address yourself\n", stderr);
  }).detach();
}

Report run_serve(Invocation& call) {
  call.refuse({"set", "seed"}, "cannot go with serve: change the study on the page");
  call.refuse({"json"}, "cannot go with serve, which prints only its address");
  call.writes_results = false;
  web::WorkbenchOptions options{.out = call.text("out"), .threads = call.text("threads")};
  if (!call.operands.empty()) options = {call.operands[0], call.out(), options.threads};
  web::Workbench workbench(options, call.context);

  const auto announce = [&](const web::Addresses& addresses) {
    fmt::print("{}\n", addresses.page);
    std::fflush(stdout);
    if (!call.has("quiet")) fmt::print(stderr, "The workbench is at this address, for you alone. Ctrl-C ends it.\n");
    if (!call.has("no-browser")) open_browser(addresses.single_use);
  };
  const std::optional<std::size_t> port = call.whole("port", 0, 65535);
  if (!web::serve(workbench, port ? static_cast<int>(*port) : usual_port, call.context, announce) &&
      (port || !web::serve(workbench, 0, call.context, announce))) {
    throw InputError(
        fmt::format("cannot listen on port {} of 127.0.0.1: it is in use, or not allowed. --port 0 takes a free one.",
                    port.value_or(usual_port)));
  }
  return call.report("", Json::object());
}

const Registration serve_entry{
    Command{.name = "serve",
            .purpose = "open the workbench: edit a study and move its inspections in a browser",
            .example = "rbmo serve data/plate.toml",
            .options = {{"port", "N",
                         fmt::format("the port; 0 takes a free one (default: {}, or else a free one)", usual_port)},
                        {"no-browser", "", "print the address, and open no browser"}},
            .run = run_serve,
            .operand = "[STUDY]",
            .writes_results = false}};

}  // namespace
}  // namespace rbmo::cli
