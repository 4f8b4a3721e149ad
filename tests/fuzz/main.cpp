#include <cstdint>

#include "tests/fuzz/readers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  rbmo::fuzz::feed(RBMO_READER, std::string(data, data + size), RBMO_DATA_DIR);
  return 0;
}
