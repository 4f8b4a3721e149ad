#include "libcore/hdf5.hpp"

#include "libcore/random.hpp"
#include "libcore/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;

TEST_CASE("HDF5's own filters read the chunks that are compressed outside it", "[hdf5][properties]") {
  // A chunk has 32,768 values, or the whole rows that fit.
  const std::size_t rows = GENERATE(0, 1, 2, 10'922, 10'923, 32'768, 32'769, 70'000);
  RandomStream random(rows);
  const std::vector<double> noise = random.normals(3 * rows);
  const hdf5::Archive archive = {
      {"noise", {noise, {rows, 3}}},
      {"group/floats", {std::vector<float>(noise.begin(), noise.begin() + static_cast<std::ptrdiff_t>(rows)), {rows}}},
      {"zeros", {std::vector<std::uint64_t>(rows), {rows}}},
      {"ones", {std::vector<std::uint64_t>(rows, ~std::uint64_t{0}), {rows}}},
      {"words", {std::vector<std::string>{"a", "weld"}, {2}}}};
  const test::Scratch folder;
  const hdf5::Archive read = hdf5::read(folder.write("a.h5", hdf5::encode(archive)));
  for (const auto& [key, array] : archive) {
    CAPTURE(rows, key);
    CHECK(read.at(key).shape == array.shape);
    CHECK((read.at(key).values == array.values));
  }
}

TEST_CASE("The checksum is CRC-64/XZ, on which stored files and every random stream rest", "[hdf5]") {
  CHECK(checksum("123456789") == 0x995DC9BBDF1939FA);
  CHECK(checksum("") == 0);
}
