#include "tests/support/program.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>
#include <nlohmann/json.hpp>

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

Run run_program(const Scratch& folder, const std::vector<std::string>& arguments) {
  const Scratch streams;
  std::string line = "cd " + shell_word(folder.path()) + " && " + shell_word(program_path());
  for (const std::string& argument : arguments) line += " " + shell_word(argument);
  line += " </dev/null >" + shell_word(streams.path() / "out") + " 2>" + shell_word(streams.path() / "err");
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_bytes(streams.path() / "out"),
          read_bytes(streams.path() / "err")};
}

Run run_json(std::vector<std::string> arguments) {
  arguments.emplace_back("--json");
  return run_program(Scratch(), arguments);
}

std::string example(const std::string& name) { return source_folder() / "data" / name; }

study::Study study_of(const std::string& text, const std::vector<std::string>& overrides) {
  return study::read_study(study::Node::parse(text, "study.toml", source_folder() / "data", overrides));
}

}  // namespace rbmo::test
