#include "libcore/number_text.hpp"

#include <fmt/format.h>

#include <cmath>

#include "libcore/random.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;

TEST_CASE("A number in full has ten significant digits, however few it needs", "[text]") {
  RandomStream random(1);
  for (int i = 0; i < 20'000; ++i) {
    const double any = (random.uniform() - 0.5) * std::pow(10, 16 * random.uniform() - 6);
    const double scale = std::pow(10, i % 6);
    for (const double value : {any, std::round(any * scale) / scale}) {
      if (in_full(value) != fmt::format("{:.10g}", value)) FAIL(fmt::format("{} gives {}", value, in_full(value)));
    }
  }
  CHECK(in_full(100'000) == "100000");
  CHECK(in_full(0.1 + 0.2) == "0.3");
}
