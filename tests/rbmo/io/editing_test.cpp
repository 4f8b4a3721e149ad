#include <fmt/format.h>

#include <cmath>
#include <set>

#include "libcore/files.hpp"
#include "libcore/random.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/editing/edit_text.hpp"
#include "rbmo/io/editing/previews.hpp"
#include "rbmo/io/editing/study_text.hpp"
#include "rbmo/io/study/toml_value.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

namespace rbmo::test {
namespace {

using io::KeyPath;
using io::TomlValue;
using io::with_key;

const std::string commented_study = R"(# The heading.
title = "a # [b] = 'c'" # not in the title

[variables]
a0 = { distribution = "normal", mean = 1e-1 } # the flaw
"b.c" = 2

[model]
let = [
  "x = 1", # first
  # between
  "y = 2"
]

[methods.eddy]
pod.curve = "perfect"
# cost = 200

# About the plan.
[plan]
step = 1

[[observations]]
time = 1 # early
)";

/// The commented study with one piece of its text replaced.
std::string study_with(const std::string& piece, const std::string& replacement) {
  return std::string(commented_study).replace(commented_study.find(piece), piece.size(), replacement);
}

void add_paths(const TomlValue& value, KeyPath path, std::vector<std::pair<KeyPath, TomlValue>>& all) {
  all.emplace_back(path, value);
  path.emplace_back();
  for (const TomlValue& child : value.children) {
    path.back() = child.key;
    add_paths(child, path, all);
  }
}

}  // namespace

TEST_CASE("An edit changes its own key and no other character of the study", "[editing]") {
  const std::string& text = commented_study;
  CHECK(with_key(text, {"variables", "a0", "mean"}, "2.5e-1") == study_with("1e-1", "2.5e-1"));
  CHECK(with_key(text, {"variables", "a0", "sd"}, "3") == study_with("1e-1", "1e-1, sd = 3"));
  CHECK(with_key(text, {"variables", "a0", "mean"}, {}) == study_with(", mean = 1e-1", ""));
  CHECK(with_key(text, {"variables", "a0", "distribution"}, {}) == study_with("distribution = \"normal\", ", ""));
  CHECK(with_key(text, {"variables", "b.c"}, "4") == study_with("c\" = 2", "c\" = 4"));
  CHECK(with_key(text, {"title"}, "\"ü\"") == study_with("\"a # [b] = 'c'\"", "\"ü\""));
  CHECK(with_key(text, {"seed"}, "7") == study_with("title\n", "title\nseed = 7\n"));
  CHECK(with_key(text, {"model", "let", "2"}, "'z = 3'") == study_with("2\"\n", "2\",\n  'z = 3',\n"));
  CHECK(with_key(text, {"model", "let", "0"}, {}) == study_with("  \"x = 1\", # first\n", ""));
  CHECK(with_key(text, {"methods", "eddy", "pod", "ceiling"}, "0.9") ==
        study_with("# cost", "pod.ceiling = 0.9\n# cost"));
  CHECK(with_key(text, {"methods", "dye test", "cost"}, "5") ==
        study_with("200\n", "200\n\n[methods.\"dye test\"]\ncost = 5\n"));
  CHECK(with_key(text, {"plan"}, "{ step = 1, now = 2 }") == study_with("step = 1\n", "step = 1\nnow = 2\n"));
  CHECK(with_key(text, {"observations", "1"}, "{ time = 2 }") == text + "\n[[observations]]\ntime = 2\n");
  CHECK(with_key(text, {"findings"}, "[{ clear = 3 }]") == text + "\n[[findings]]\nclear = 3\n");
  CHECK(with_key(text, {"observations", "0"}, {}) == study_with("\n[[observations]]\ntime = 1 # early\n", ""));
  CHECK(with_key(text, {"plan", "absent"}, {}) == text);
}

TEST_CASE("An edit cannot bring in a second key, nor reach below a plain value", "[editing]") {
  for (const char* value : {"1\nseed = 2", "1\n[model]", "", "two words", "1, now = 2", "1 }"})
    CHECK_THROWS_WITH(with_key(commented_study, {"variables", "a0", "mean"}, value),
                      says("variables.a0.mean cannot be"));
  CHECK_THROWS_WITH(with_key(commented_study, {"plan", "step", "x"}, "1"), says("is a plain value"));
  CHECK_THROWS_WITH(with_key(commented_study, {"model", "let", "5"}, "1"), says("has 2 items"));
  CHECK_THROWS_WITH(with_key("a = = 1", {"a"}, "1"), says("not valid TOML"));
}

TEST_CASE("Random edits of every example give what was asked, keep the comments, and have overrides", "[editing]") {
  const std::vector<std::string> values = {"1.5", "\"a \\\" # ]\"", "[1, [2, 3]]", "{ p = 1, q = { r = true } }",
                                           "[{ s = 1 }]"};
  RandomStream random(5);
  const auto any_of = [&](const auto& list) { return list[std::size_t(random.uniform() * double(list.size()))]; };
  std::set<std::filesystem::path> files{std::filesystem::directory_iterator(source_folder() / "data"), {}};
  std::erase_if(files, [](const std::filesystem::path& file) { return file.extension() != ".toml"; });
  REQUIRE(files.size() > 20);
  for (const std::filesystem::path& file : files) {
    const std::string first = read_bytes(file);
    std::string text = first;
    for (int i = 0; i < 25; ++i) {
      TomlValue expected = io::parse_toml(text, "");
      std::vector<std::pair<KeyPath, TomlValue>> places;
      add_paths(expected, {}, places);
      auto [path, old] = any_of(places);
      const bool adds = path.empty() || !old.children.empty();
      if (adds)
        path.push_back(old.kind == TomlValue::Kind::table ? fmt::format("new {}", i)
                                                          : std::to_string(old.children.size()));
      const std::string value = adds && old.kind == TomlValue::Kind::array ? values[3] : any_of(values);
      CAPTURE(file, path, value, text);
      const std::string edited = with_key(text, path, value);
      io::set_value(expected, path, io::parse_toml("v = " + value, "").children[0]);
      REQUIRE(io::canonical_text(io::parse_toml(edited, "")) == io::canonical_text(expected));
      if (adds)
        REQUIRE(io::canonical_text(io::parse_toml(with_key(edited, path, {}), "")) ==
                io::canonical_text(io::parse_toml(text, "")));
      text = edited;
    }
    std::size_t at = 0;
    for (const std::string& line : split(first, '\n')) {
      if (line.find("# ") != std::string::npos) at = text.find(line.substr(line.find("# ")), at);
    }
    CHECK(at != std::string::npos);
    TomlValue overridden = io::parse_toml(first, "");
    const std::vector<std::string> overrides = io::overrides_between(first, text).value();
    for (const std::string& assignment : overrides) io::apply_override(overridden, assignment);
    CHECK(io::canonical_text(overridden) == io::canonical_text(io::parse_toml(text, "")));
  }
}

TEST_CASE("Overrides keep the order of the variables, which shapes the samples", "[editing]") {
  CHECK(io::overrides_between("[variables]\na = 1\nb = 2", "[variables]\na = 3\nb = 2\nc = 4") ==
        Words{"variables.a=3", "variables.c=4"});
  CHECK(io::overrides_between("[variables]\na = 1\nb = 2", "[variables]\nb = 2\na = 1") ==
        Words{"variables={ b = 2, a = 1 }"});
  CHECK(!io::overrides_between("seed = 2\n[plan]", "[plan]"));
}

TEST_CASE("The curves of a form are the study's densities and PODs", "[editing]") {
  const Study study = load_study(example("plate.toml"));
  const auto densities = io::density_curves(study), pods = io::pod_curves(study);
  REQUIRE(densities.size() == 7);
  CHECK(densities.back().name == "repairs.poor.variables.a0");
  CHECK(pods.at(0).name == "methods.magnetic.pod");
  for (const std::size_t i : {0, 20, 60}) {
    CHECK(densities[0].value.y[i] == near(std::exp(-densities[0].value.x[i] / 0.11) / 0.11, 1e-9));
    CHECK(pods[0].value.y[i] == near(1 - std::exp(-pods[0].value.x[i]), 1e-9));
  }
}

TEST_CASE("A label names an input in the report, and leaves its stored samples good", "[editing]") {
  const Scratch folder;
  const Words words = {"evaluate", example("plate.toml"), "--at", "5", "--set", "accuracy.error=0.2"};
  REQUIRE(run_program(folder, words).status == 0);
  const Run run = run_program(folder, words + Words{"--set", "variables.invB.label=<sea> state"});
  CHECK_THAT(run.out, says("<sea> state ") && !says("invB") && says("stage 1 was reused"));
  CHECK_THAT(read_bytes(folder.path() / "plate.out/report.html"), says("<td>invB</td><td>&lt;sea&gt; state</td>"));
  CHECK(run_json(words).has("importance.invB"));
  CHECK_THAT(run_program(folder, words + Words{"--set", "methods.eddy.pod.label=x"}).err, says("pod.label"));
}

}  // namespace rbmo::test
