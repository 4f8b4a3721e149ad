#include "libcore/random.hpp"

#include <Random123/philox.h>

#include <algorithm>

#include "libcore/normal.hpp"
#include "libcore/text.hpp"

namespace rbmo {
namespace {

std::array<std::uint64_t, 4> philox(const std::array<std::uint64_t, 2>& key, std::uint64_t counter,
                                    std::uint64_t kind) {
  const auto block = r123::Philox4x64()({{counter, kind, 0, 0}}, {{key[0], key[1]}});
  return {block[0], block[1], block[2], block[3]};
}

}  // namespace

RandomStream RandomStream::derive(std::uint64_t label, std::uint64_t kind) const {
  const auto block = philox(key_, label, kind);
  RandomStream stream(0);
  stream.key_ = {block[0], block[1]};
  return stream;
}

RandomStream RandomStream::child(std::uint64_t index) const { return derive(index, 1); }

RandomStream RandomStream::child(std::string_view purpose) const { return derive(checksum(purpose), 2); }

double RandomStream::uniform() {
  if (drawn_ % 4 == 0) block_ = philox(key_, drawn_ / 4, 0);
  return (static_cast<double>(block_[drawn_++ % 4] >> 12) + 0.5) * 0x1p-52;
}

double RandomStream::normal() { return normal_quantile(uniform()); }

std::vector<double> RandomStream::normals(std::size_t count) {
  std::vector<double> values(count);
  for (double& value : values) value = normal();
  return values;
}

std::size_t RandomStream::below(std::size_t count) {
  return std::min(count - 1, static_cast<std::size_t>(uniform() * static_cast<double>(count)));
}

}  // namespace rbmo
