#include "rbmo/damage/crack/spectrum.hpp"

#include <algorithm>
#include <random>

#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::damage;
using Cycles = std::vector<Cycle>;

TEST_CASE("Rainflow closes every cycle of a repeated record", "[spectrum]") {
  CHECK(rainflow(std::vector<double>{-2, 1, -3, 5, -1, 3, -4, 4, -2}) == Cycles{{5, -4}, {3, -1}, {4, -3}, {1, -2}});
  CHECK(rainflow(std::vector<double>{2, 2, 2}).empty());
  CHECK(rainflow(std::vector<double>{1, 2, 2, 3}) == Cycles{{3, 1}});
}

TEST_CASE("Rainflow cycles cross each level as often as the record does", "[spectrum]") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<double> loads(1 + random() % 30);
    for (double& load : loads) load = double(random() % 7);
    const Cycles cycles = merged(rainflow(loads));
    for (double level = 0.5; level < 6; ++level) {
      double in_record = 0, in_cycles = 0;
      for (std::size_t i = 0; i < loads.size(); ++i)
        in_record += loads[i] < level && loads[(i + 1) % loads.size()] > level;
      for (const Cycle& cycle : cycles) in_cycles += cycle.min < level && cycle.max > level ? cycle.count : 0;
      REQUIRE(in_cycles == in_record);
    }
    std::rotate(loads.begin(), loads.begin() + std::ptrdiff_t(random() % loads.size()), loads.end());
    REQUIRE(merged(rainflow(loads)) == cycles);
  }
}

TEST_CASE("Blocks count as the record that they stand for", "[spectrum]") {
  std::mt19937 random(2);
  for (int trial = 0; trial < 300; ++trial) {
    Cycles blocks(1 + random() % 6);
    std::vector<double> loads;
    for (Cycle& block : blocks) {
      block.min = double(random() % 6);
      block.max = block.min + double(random() % 5);
      block.count = double(random() % 4);
      for (int i = 0; i < block.count; ++i) loads.insert(loads.end(), {block.min, block.max});
    }
    REQUIRE(merged(rainflow_of_blocks(blocks)) == merged(rainflow(loads)));
  }
  CHECK(merged(rainflow_of_blocks(Cycles{{9, 0, 0.1}, {5, 1, 2}})) == Cycles{{9, 0, 0.1}, {5, 1, 2}});
}
