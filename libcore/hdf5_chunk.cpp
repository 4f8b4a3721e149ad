#include "libcore/hdf5_chunk.hpp"

#include <libdeflate.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <new>

namespace rbmo::hdf5 {
namespace {

/// Fletcher's sums over words of two bytes, the high one first. A sum is 0 only if all its terms are, and else from 1
/// to 65535.
std::uint32_t fletcher32(std::string_view bytes) {
  constexpr std::size_t bytes_between_reductions = 1 << 20;
  const auto reduced = [](std::uint64_t sum) { return sum == 0 ? 0 : (sum - 1) % 65535 + 1; };
  const auto byte = [&](std::size_t i) -> std::uint64_t {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
  };
  std::uint64_t first = 0, second = 0;
  for (std::size_t start = 0; start < bytes.size(); start += bytes_between_reductions) {
    for (std::size_t i = start; i < std::min(start + bytes_between_reductions, bytes.size()); i += 2) {
      first += byte(i) << 8 | byte(i + 1);
      second += first;
    }
    first = reduced(first);
    second = reduced(second);
  }
  return static_cast<std::uint32_t>(second << 16 | first);
}

}  // namespace

std::string filtered_chunk(std::string_view values, std::size_t width, std::size_t count) {
  constexpr int level = 1;  // Higher levels take much longer, and gain little on floating-point numbers.
  std::string shuffled(width * count, '\0');
  for (std::size_t place = 0; place < width; ++place) {
    char* const plane = shuffled.data() + place * count;
    for (std::size_t i = 0, given = values.size() / width; i < given; ++i) plane[i] = values[i * width + place];
  }
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(level), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string chunk(libdeflate_zlib_compress_bound(compressor.get(), shuffled.size()), '\0');
  chunk.resize(
      libdeflate_zlib_compress(compressor.get(), shuffled.data(), shuffled.size(), chunk.data(), chunk.size()));
  const std::uint32_t sum = fletcher32(chunk);
  for (int shift = 0; shift < 32; shift += 8) chunk += static_cast<char>(sum >> shift & 0xFF);
  chunk.shrink_to_fit();
  return chunk;
}

}  // namespace rbmo::hdf5
