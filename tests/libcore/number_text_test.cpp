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

TEST_CASE("An estimate shows its digits down to the first that is in doubt, in one notation", "[text]") {
  CHECK(with_interval({1.965e-3, 1.932e-3, 1.998e-3}, Notation::scientific) == "1.97e-3  (1.93e-3 to 2.00e-3)");
  CHECK(with_interval({0.01229, 0.01214, 0.01244}, Notation::scientific) == "1.23e-2  (1.21e-2 to 1.25e-2)");
  CHECK(with_interval({0.01004, 0.00991, 0.01017}) == "0.0100  (0.0099 to 0.0102)");
  CHECK(with_interval({3149.6, 3127.2, 3172.1}) == "3150  (3120 to 3180)");
  CHECK(with_interval({3.21e-6, 2.17e-8, 5.12e-5}) == "3.2e-6  (2.1e-8 to 5.2e-5)");
  CHECK(with_interval({9.999988, 9.999987, 9.999989}) == "10.00  (9.999 to 10.00)");
  CHECK(with_interval({-412.3, -461.8, -362.8}) == "-410  (-470 to -360)");
  CHECK(with_interval({0, 0, 1e-20}) == "0  (0 to 1.0e-20)");
  CHECK(with_interval({2, 2, 2}) == "2  (2 to 2)");
  CHECK(with_interval({7.26, 5.1, INFINITY}) == "7.3  (5.1 to inf)");
  CHECK(with_interval({1.9834e-4}) == "1.983e-4  (no interval)");
  CHECK(limit_text(2.5e-4, Notation::scientific) == "2.5e-4");
}

TEST_CASE("The interval that is shown holds the one that was found, and is not much wider", "[text]") {
  RandomStream random(2);
  for (int i = 0; i < 5000; ++i) {
    const double value = std::pow(10, 30 * random.uniform() - 20), spread = std::pow(10, 3 * random.uniform() - 3);
    const Estimate found{value, value * std::exp(-spread), value * std::exp(spread)};
    const EstimateText text = supported_digits(found, i % 2 == 0 ? Notation::scientific : Notation::by_size);
    const double low = std::stod(text.low), high = std::stod(text.high), shown = std::stod(text.value);
    const double reach = found.high - value;
    if (!(low <= found.low * (1 + 1e-9) && high >= found.high * (1 - 1e-9) && low <= shown && shown <= high) ||
        found.low - low > reach || high - found.high > reach * 1.001 || std::abs(shown - value) > reach / 2)
      FAIL(fmt::format("{} ({} to {}) is shown as {}", value, found.low, found.high, with_interval(found)));
  }
}

TEST_CASE("A time has a plural, and a symbol has none", "[text]") {
  CHECK(with_unit("4.1 and 6.8", "year") == "4.1 and 6.8 years");
  CHECK(with_unit("1", "year") == "1 year");
  CHECK(with_unit("500", "flight hour") == "500 flight hours");
  CHECK(with_unit("500", "hours") == "500 hours");
  CHECK(with_unit("2", "mm") == "2 mm");
  CHECK(with_unit("2", "Jahr") == "2 Jahr");
}
