#include <fmt/format.h>

#include <functional>

#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

#if defined(__SANITIZE_ADDRESS__)
constexpr bool can_cap = false;  // The sanitizer reserves terabytes, and is slow.
#elif defined(__has_feature)
constexpr bool can_cap = !__has_feature(address_sanitizer);
#else
constexpr bool can_cap = true;
#endif

/// Within 1 GB of memory and 10 s of processor time.
Run run_capped(const Scratch& folder, Words arguments) {
  arguments.insert(arguments.end(), {"--threads", "1"});
  return Running(folder, arguments, can_cap ? "ulimit -v 1000000; ulimit -t 10" : "").wait();
}

void check_refusal(const Scratch& folder, const Words& arguments, const std::string& words) {
  const Run run = run_capped(folder, arguments);
  CHECK_THAT(run.err, says(words));
  CHECK(run.err.size() < 2000);
  CHECK(run.status == 2);
}

/// The pattern so many times, with the count so far in place of {0}.
std::string repeated(std::size_t count, std::string_view pattern) {
  std::string text;
  for (std::size_t i = 0; i < count; ++i) text += fmt::format(fmt::runtime(pattern), i);
  return text;
}

std::string with_life(const std::string& formula) { return "[model]\nkind = 'formula'\nlife = '" + formula + "'\n"; }

}  // namespace

TEST_CASE("A study at a limit is read, and one past it is refused quickly and in little memory", "[limits]") {
  struct Limit {
    std::size_t most, far_past;
    std::string words;
    std::function<std::string(std::size_t)> study;
  };
  const std::vector<Limit> limits = {
      {1000, 50'000, "limit of 1000 variables",
       [](auto n) { return "[variables]\n" + repeated(n, "x{0} = {{distribution = 'normal', mean = 1, sd = 1}}\n"); }},
      {10'000, 1'000'000, "limit of 10000 characters", [](auto n) { return with_life("1" + std::string(n - 1, ' ')); }},
      {100, 4000, "limit of 100", [](auto n) { return with_life(std::string(n, '(') + "1" + std::string(n, ')')); }},
      {1000, 200'000, "model.let has",
       [](auto n) { return with_life("1") + "let = [" + repeated(n, "'k{0} = 1',\n") + "]"; }},
      {100, 70'000, "limit of 100", [](auto n) { return "[methods]\n" + repeated(n, "m{0}.pod.curve = 'perfect'\n"); }},
      {100, 100'000, "limit of 100", [](auto n) { return "[repairs]\n" + repeated(n, "r{0}.cost = 1\n"); }},
      {10'000, 200'000, "plan.windows has",
       [](auto n) { return "plan.windows = [" + repeated(n, "[{0}, {0}],") + "]"; }},
      {10'000, 1'000'000'000'000, "limit of 10000 grid times",
       [](auto n) { return fmt::format("service.life = {}\nplan.step = 1", n); }},
      {200, 1'000'000'000, "from 0 to 200", [](auto n) { return fmt::format("plan.inspections = {}", n); }},
      {10'000'000, 1'000'000'000'000, "to 10000000", [](auto n) { return fmt::format("plan.plans = {}", n); }},
      {4 << 20, 70 << 20, "larger than the limit of", [](auto n) { return "seed = 1" + std::string(n - 8, '\n'); }},
  };
  const Scratch folder;
  for (const auto& [most, far_past, words, study] : limits) {
    INFO(words);
    folder.write("s.toml", study(most));
    CHECK(run_capped(folder, {"check", "s.toml"}).status == 0);
    for (const std::size_t size : {most + 1, far_past}) {
      folder.write("s.toml", study(size));
      check_refusal(folder, {"check", "s.toml"}, words);
    }
  }
  folder.write("s.toml", repeated(5001, "[[correlations]]\n"));
  check_refusal(folder, {"check", "s.toml"}, "limit of 5000");
}

TEST_CASE("Deep nesting is refused however it is spelt, and dots in text are not nesting", "[limits]") {
  const Scratch folder;
  for (const std::string& study :
       {repeated(500'000, "a.") + "a = 1", "[" + repeated(200'000, "a.','.") + "a]", "a = " + std::string(500'000, '['),
        "a = " + repeated(250, "{{" + repeated(900, "a.") + "a = ") + "1" + std::string(250, '}'),
        "t = \"\"\"\\\"\"\"\"\"\n" + repeated(200'000, "a.\"=\".") + "a = 1"}) {
    folder.write("s.toml", study);
    check_refusal(folder, {"check", "s.toml"}, "nest deeper than the limit of 32");
  }
  const std::string marks = repeated(100, ".[");
  CHECK(study_of("# it's " + marks + "\ntitle = \"\\\"" + marks + "\"\nunits.time = '''it's\n" + marks + "'''").title ==
        "\"" + marks);
}

TEST_CASE("A table past a limit is refused quickly and in little memory", "[limits]") {
  const Scratch folder;
  const auto check = [&](const std::string& row, std::size_t rows, const std::string& words) {
    std::string table;
    for (std::size_t i = 0; i < rows; ++i) table += row;
    folder.write("t.csv", table);
    check_refusal(folder, {"pod-fit", "t.csv", "--size", "1", "--hit", "2"}, words);
  };
  check("1,1\n", 100'001, "limit of 100000 rows");
  check("1,1\n", 2'000'001, "limit of 2000000 rows");
  check("1,", 5'000'000, "limit of 16384 columns");
  check(repeated(999, "1,") + "1\n", 10'001, "limit of 10000000 cells");
  check(std::string(1 << 20, '1'), 65, "limit of 64 MB");
}

TEST_CASE("A solver's output past its limit is refused", "[limits]") {
  const Scratch folder;
  folder.write(
      "s.toml",
      "[model]\nkind = 'external'\ncritical_size = 1\noutput = 'big'\ncommand = ['truncate', '-s', '3G', 'big']\n");
  check_refusal(folder, {"grow", "s.toml"}, "limit of 64 MB");
  // The file is sparse, so this solver prints 3 GB without filling a disk.
  folder.write("s.toml",
               "[model]\nkind = 'external'\ncritical_size = 1\ncommand = ['sh', '-c', 'truncate -s 3G rbmo-stdout.txt; "
               "sleep 100']\n");
  check_refusal(folder, {"grow", "s.toml"}, "printed more than the limit of 1024 MB");
}

TEST_CASE("Options past a limit are refused", "[limits]") {
  const Scratch folder;
  folder.write("s.toml", simple_crack);
  check_refusal(folder, {"evaluate", "s.toml", "--at", repeated(200, "1,") + "1"}, "limit of 200 inspections");
  check_refusal(folder, {"optimize", "s.toml", "--inspections", "201"}, "from 0 to 200");
  check_refusal(folder, {"simulate", "s.toml", "--at", "1", "--parts", "1e12"}, "to 100000000000");
  check_refusal(folder, {"exceedance", "s.toml", "--draws", "100001"}, "to 100000");
  check_refusal(folder, {"run", "s.toml", "--set", "accuracy.error=1e-7"}, "at least 1e-06");
  check_refusal(folder, {"run", "s.toml", "--inspections", "20", "--search", "exact", "--set", "plan.step=0.1"},
                "an exact search cannot go through");
}

TEST_CASE("Memory is estimated before a large table is made", "[limits]") {
  if (!can_cap) {
    WARN("skipped: it needs a cap on memory");
    return;
  }
  const Scratch folder;
  folder.write("s.toml", simple_crack);
  check_refusal(folder, {"run", "s.toml", "--set", "plan.step=0.001", "--set", "accuracy.error=0.002"},
                "the search's tables would need");
  check_refusal(folder, {"run", "s.toml", "--search", "random", "--set", "plan.plans=10000000"}, "plans would need");
  check_refusal(folder, {"sample", "s.toml", "--set", "accuracy.error=1e-5"}, "samples would need");
}
