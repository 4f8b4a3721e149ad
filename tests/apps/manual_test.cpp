#include <sstream>

#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;
using namespace rbmo::test;
namespace fs = std::filesystem;

namespace {

struct Block {
  std::string language, text;
};

/// The fenced and the indented code of a page.
std::vector<Block> blocks_of(const std::string& page) {
  std::istringstream lines(read_bytes(source_folder() / page));
  std::vector<Block> blocks;
  bool fenced = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      if ((fenced = !fenced)) blocks.push_back({line.substr(3)});
    } else if (fenced) {
      blocks.back().text += line + "\n";
    } else if (line.starts_with("    ")) {
      blocks.push_back({"", line.substr(4) + "\n"});
    }
  }
  return blocks;
}

/// What the line gives to rbmo; empty for any other line.
std::string arguments_of(std::string line) {
  if (line.starts_with("$ ")) line.erase(0, 2);
  for (const std::string program : {"rbmo ", "build/bin/rbmo ", "./build/bin/rbmo "}) {
    if (line.starts_with(program)) return line.substr(program.size());
  }
  return line.starts_with("./dev demo") ? "run data/plate.toml" : "";
}

/// Splits at blanks outside quotes, up to a comment.
std::vector<std::string> words_of(const std::string& line) {
  std::vector<std::string> words;
  char quote = 0;
  bool in_word = false;
  for (const char c : line) {
    if (!in_word && c == '#') break;
    if (!in_word && c != ' ') words.emplace_back();
    in_word = quote != 0 || c != ' ';
    if (quote != 0 ? c == quote : c == '"' || c == '\'') {
      quote = quote != 0 ? '\0' : c;
    } else if (in_word) {
      words.back() += c;
    }
  }
  return words;
}

/// Runs a page's rbmo commands in order, in a folder with the examples, and returns how many there were.
/// A block marked `text` holds lines that the command before it prints, and one marked `toml` is from `study`.
std::size_t follow(const std::string& page, const std::string& study = "") {
  const Scratch folder;
  fs::copy(source_folder() / "data", folder.path() / "data", fs::copy_options::recursive);
  std::size_t count = 0;
  Run last;
  for (const auto& [language, text] : blocks_of(page)) {
    if (!study.empty() && language == "toml") CHECK_THAT(read_bytes(folder.path() / study), says(text));
    for (const std::string& line : split(text, '\n')) {
      CAPTURE(line);
      if (language == "text") {
        if (!study.empty()) CHECK_THAT(last.out + last.err, says(line));
      } else if (const std::string arguments = arguments_of(line); !arguments.empty()) {
        last = run_program(folder, words_of(arguments));
        INFO(last.err);
        CHECK(last.status == (line.ends_with("# exits with 1") ? 1 : 0));
        ++count;
      }
    }
  }
  return count;
}

}  // namespace

TEST_CASE("The README's commands work", "[manual]") { CHECK(follow("README.md") >= 3); }

TEST_CASE("The tutorial's commands work, and print what it shows", "[manual]") {
  CHECK(follow("docs/tutorial.md", "data/tutorial/lug.toml") >= 7);
}
