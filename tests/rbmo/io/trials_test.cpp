#include "rbmo/io/trials.hpp"

#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

namespace rbmo::test {

TEST_CASE("Trials are read with their lines, and a row with a gap is left out with a warning", "[table][pod]") {
  const Scratch folder;
  const std::string file = folder.write("t.csv", "depth,result,volts\n1,quiet,0.5\n2,,1.5\n3,alarm,2.5\n");
  const PodTrials hits =
      read_trials(file, {.size = "depth", .hit = "result", .hit_words = {"Alarm"}, .miss_words = {"quiet"}});
  CHECK(hits.size == std::vector{1.0, 3.0});
  CHECK(hits.hit == std::vector{false, true});
  CHECK(hits.lines == std::vector<std::size_t>{2, 4});
  CHECK(hits.signal.empty());
  CHECK_THAT(hits.warnings.at(0), says("left out: 1, from line 3"));

  const PodTrials signals = read_trials(file, {.size = "1", .signal = "volts"});
  CHECK(signals.signal == std::vector{0.5, 1.5, 2.5});
  CHECK(signals.size_label == "depth");
  CHECK(signals.signal_label == "volts");
  CHECK(signals.table.value().rows == 3);
  CHECK(signals.warnings.empty());

  CHECK_THROWS_WITH(read_trials(file, {.size = "depth", .hit = "result"}), says("t.csv:2"));
  CHECK_THROWS_AS(read_trials(file, {.size = "depth"}), OptionError);
  CHECK_THROWS_AS(read_trials(file, {.size = "depth", .hit = "result", .signal = "volts"}), OptionError);
  CHECK_THROWS_AS(read_trials(file, {.size = "depth", .signal = "volts", .hit_words = {"alarm"}}), OptionError);
}

}  // namespace rbmo::test
