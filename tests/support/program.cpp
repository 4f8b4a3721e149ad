#include "tests/support/program.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <utility>

#include "libcore/files.hpp"

namespace rbmo::test {
namespace {

std::string shell_word(const std::string& word) {
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

nlohmann::json::json_pointer pointer(std::string path) {
  std::ranges::replace(path, '.', '/');
  return nlohmann::json::json_pointer("/" + path);
}

nlohmann::json field(const Run& run, const std::string& path) {
  if (run.out.empty()) throw std::runtime_error("the program printed no results: " + run.err);
  return nlohmann::json::parse(run.out).at(pointer(path));
}

}  // namespace

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "rbmo-test-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& text) const {
  write_atomically(path_ / name, text);
  return path_ / name;
}

bool Run::has(const std::string& path) const { return nlohmann::json::parse(out).contains(pointer(path)); }
double Run::number(const std::string& path) const { return field(*this, path); }
std::vector<double> Run::numbers(const std::string& path) const { return field(*this, path); }

Estimate Run::estimate(const std::string& path) const {
  const nlohmann::json json = field(*this, path);
  if (json.at("low").is_null()) return {json.at("value")};
  return {json.at("value"), json.at("low"), json.at("high")};
}

std::string Run::text(const std::string& path) const {
  const nlohmann::json json = field(*this, path);
  return json.is_string() ? json.get<std::string>() : json.dump();
}

Running::Running(const Scratch& folder, const std::vector<std::string>& arguments, const std::string& setup,
                 const std::filesystem::path& program) {
  std::string line = setup + "\ncd " + shell_word(folder.path()) + " && exec " + shell_word(program);
  for (const std::string& argument : arguments) line += " " + shell_word(argument);
  line += " </dev/null >" + shell_word(streams_.write("out", "")) + " 2>" + shell_word(streams_.write("err", ""));
  std::string shell = "/bin/sh", flag = "-c";
  const std::array<char*, 4> words = {shell.data(), flag.data(), line.data(), nullptr};
  if (::posix_spawn(&id_, words[0], nullptr, nullptr, words.data(), environ) != 0)
    throw std::runtime_error("cannot start " + shell);
}

Running::~Running() {
  if (id_ == 0) return;
  signal(SIGKILL);
  ::waitpid(id_, nullptr, 0);
}

void Running::signal(int number) const {
  if (id_ != 0) ::kill(id_, number);
}

Run Running::wait() {
  int status = 0;
  ::waitpid(std::exchange(id_, 0), &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_bytes(streams_.path() / "out"),
          read_bytes(streams_.path() / "err")};
}

Run run_program(const Scratch& folder, const std::vector<std::string>& arguments) {
  return Running(folder, arguments).wait();
}

Run run_json(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  return run_program(Scratch(), arguments);
}

std::string example(const std::string& name) { return source_folder() / "data" / name; }

Study study_of(const std::string& text, const std::vector<std::string>& overrides) {
  return parse_study(text, source_folder() / "data" / "study.toml", {overrides});
}

}  // namespace rbmo::test
