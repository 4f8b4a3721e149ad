#include "libcore/files.hpp"
#include "tests/fuzz/readers.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/paths.hpp"

namespace rbmo::test {

TEST_CASE("every seed of the fuzzers is read, and keeps its reader's promises", "[fuzz]") {
  for (const std::string reader : {"study", "formula", "table", "spectrum", "solver_output"}) {
    for (const auto& seed : std::filesystem::directory_iterator(source_folder() / "tests/fuzz/seeds" / reader)) {
      CAPTURE(seed.path());
      CHECK(fuzz::feed(reader, read_bytes(seed), source_folder() / "data"));
    }
  }
}

}  // namespace rbmo::test
