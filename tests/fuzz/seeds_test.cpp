#include <fmt/format.h>

#include "libcore/files.hpp"
#include "rbmo/io/open_table.hpp"
#include "tests/fuzz/readers.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/paths.hpp"

namespace rbmo::test {

TEST_CASE("Every seed of the fuzzers is read, and keeps its reader's promises", "[fuzz]") {
  for (const std::string reader : {"study", "formula", "table", "spectrum", "solver_output"}) {
    for (const auto& seed : std::filesystem::directory_iterator(source_folder() / "tests/fuzz/seeds" / reader)) {
      CAPTURE(seed.path());
      CHECK(fuzz::feed(reader, read_bytes(seed), source_folder() / "data"));
    }
  }
}

TEST_CASE("Numbers whose differences or ratios overflow give no NaN", "[fuzz]") {
  CHECK_FALSE(fuzz::feed("spectrum", "1e308\n-1e308\n", {}));
  CHECK_FALSE(fuzz::feed("solver_output", "-1e308,1\n1e308,2\n", {}));
  for (const char* table : {"0,1\n5e-324,2\n", "0,1e-308\n1,1e150\n", "0,1e-150\n1e-150,1e150\n"}) {
    CHECK(fuzz::feed("solver_output", table, {}));
  }
  CHECK(io::parse_table("1e-151\n1e-150\n1e150\n", {}, {}).table().numbers(0) == std::vector{0.0, 1e-150, 1e150});
}

TEST_CASE("A distribution or a POD with extreme numbers is refused or gives no NaN", "[fuzz]") {
  const std::string line = GENERATE("variables.x = {{distribution='normal', mean={}, sd={}}}",
                                    "variables.x = {{distribution='lognormal', mean={}, sd={}}}",
                                    "variables.x = {{distribution='weibull', shape={}, scale={}}}",
                                    "variables.x = {{distribution='gumbel', mean={}, sd={}}}",
                                    "variables.x = {{distribution='gamma', shape={}, scale={}}}",
                                    "variables.x = {{distribution='gamma', mean={}, sd={}}}",
                                    "variables.x = {{distribution='beta', alpha={}, beta={}}}",
                                    "variables.x = {{distribution='beta', mean={}, sd={}}}",
                                    "methods.m.pod = {{curve='lognormal', mean={}, sd={}}}",
                                    "methods.m.pod = {{curve='log-logistic', a50={}, a90={}}}");
  const std::vector<std::string> numbers = {"1e-307", "1e-170", "1e-20", "0.1", "0.5", "1e20", "1e170", "1.7e308"};
  int accepted = 0;
  for (const std::string& first : numbers) {
    for (const std::string& second : numbers) {
      const std::string study = fmt::format(fmt::runtime(line), first, second);
      CAPTURE(study);
      accepted += fuzz::feed("study", study, {}) ? 1 : 0;
    }
  }
  CHECK(accepted > 0);
}

TEST_CASE("A workbook's XML cannot hide its depth", "[fuzz]") {
  for (const char* level :
       {"<a>", "<a>/>", "<a b='/>'>", "<a><!--</</-->", "<a><![CDATA[</></>]]>", "<a' b='/><c '>", "<a><?x /></?>"}) {
    std::string sheet;
    for (int i = 0; i < 200'000; ++i) sheet += level;
    CHECK_FALSE(fuzz::feed("table", sheet, {}));
  }
}

}  // namespace rbmo::test
