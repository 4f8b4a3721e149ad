#include "rbmo/structure/system_state.hpp"

#include <bit>

#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::structure;

TEST_CASE("A structure's state is the sum over all states of its parts", "[structure]") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    RandomStream random(seed);
    const std::size_t spares = random.below(4);
    struct Part {
      double failed, inspected, work, work_if_failed;
    };
    std::vector<Part> parts;
    SystemState state;
    while (parts.size() < 6) {
      // The last two are given the part's state. Small probabilities show that the tail keeps its digits.
      const Part part{std::pow(random.uniform(), seed % 2 == 0 ? 1 : 12), random.uniform(), random.uniform(),
                      random.uniform()};
      const auto one = [](double value) { return Array::Constant(1, value); };
      const PartEvents events{one(part.failed),
                              one(part.failed),
                              {one((1 - part.failed) * part.inspected), one((1 - part.failed) * part.work)},
                              {one(part.failed * part.inspected), one(part.failed * part.work_if_failed)}};
      const std::size_t count = 1 + random.below(5);
      parts.insert(parts.end(), count, part);
      state = state * SystemState({spares}, events, count);
    }
    double failed = 0, work = 0, campaigns = 0;
    for (unsigned down = 0; down < 1U << parts.size(); ++down) {
      double probability = 1, idle = 1, done = 0;
      for (std::size_t i = 0; i < parts.size(); ++i) {
        const bool is_down = ((down >> i) & 1U) != 0;
        probability *= is_down ? parts[i].failed : 1 - parts[i].failed;
        idle *= 1 - parts[i].inspected;
        done += is_down ? parts[i].work_if_failed : parts[i].work;
      }
      const bool stands = static_cast<std::size_t>(std::popcount(down)) <= spares;
      failed += stands ? 0 : probability;
      work += stands ? probability * done : 0;
      campaigns += stands ? probability * (1 - idle) : 0;
    }
    CAPTURE(seed);
    CHECK(state.failures().beyond_spares()[0] == near(failed, 1e-10));
    CHECK(state.work()(0, 0) == near(work, 1e-10));
    CHECK(state.campaigns()[0] == near(campaigns, 1e-10));
  }
}
