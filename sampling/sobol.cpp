#include "sampling/sobol.hpp"

#include <algorithm>
#include <bit>
#include <boost/random/sobol.hpp>

namespace rbmo::sampling {
namespace {

/// In a few thousand points, later axes of the sequence are no more even than random numbers.
constexpr std::size_t most_scrambled_axes = 32;

std::uint64_t reversed_bits(std::uint64_t x) {
  x = (x >> 1 & 0x5555555555555555) | (x & 0x5555555555555555) << 1;
  x = (x >> 2 & 0x3333333333333333) | (x & 0x3333333333333333) << 2;
  x = (x >> 4 & 0x0F0F0F0F0F0F0F0F) | (x & 0x0F0F0F0F0F0F0F0F) << 4;
  return __builtin_bswap64(x);
}

/// Flips each binary digit by a hash of the digits before it (Laine and Karras, 2011; Burley, 2020). With the digits
/// reversed, sums and products carry only towards later digits. Each step is one to one, and adding the first key makes
/// the result uniform.
std::uint64_t owen_scrambled(std::uint64_t digits, const std::array<std::uint64_t, 2>& keys) {
  std::uint64_t x = reversed_bits(digits);
  x ^= x * 0x9E3779B97F4A7C16;
  x += keys[0];
  x *= keys[1] | 1;
  x ^= x * 0xBF58476D1CE4E5BA;
  x ^= x * 0x94D049BB133111EC;
  return reversed_bits(x);
}

}  // namespace

SobolSequence::SobolSequence(std::size_t dimension) : directions_(dimension) {
  if (dimension == 0) return;
  // Boost's points are in the order of the Gray code and leave out the origin. So point 2^(k+1) - 1 is direction k.
  boost::random::sobol sequence(dimension);
  for (std::size_t k = 0; k < 32; ++k) {
    sequence.seed((std::uint64_t{2} << k) - 2);
    for (auto& axis : directions_) axis[k] = static_cast<std::uint32_t>(sequence() >> 32);
  }
}

std::uint32_t SobolSequence::digits(std::size_t index, std::size_t axis) const {
  std::uint32_t sum = 0;
  for (auto code = static_cast<std::uint32_t>(index ^ index >> 1); code != 0; code &= code - 1)
    sum ^= directions_[axis][static_cast<std::size_t>(std::countr_zero(code))];
  return sum;
}

ScrambledSobol::ScrambledSobol(std::size_t dimension, RandomStream random)
    : keys_(std::min(dimension, most_scrambled_axes)), rest_(random.child("further axes")) {
  const auto half = [&] { return std::uint64_t{random.below(std::size_t{1} << 32)}; };
  for (auto& pair : keys_) {
    for (std::uint64_t& key : pair) {
      key = half() << 32;
      key |= half();
    }
  }
}

void ScrambledSobol::point(std::size_t index, std::span<double> uniforms) const {
  static const SobolSequence sequence(most_scrambled_axes);
  for (std::size_t axis = 0; axis < keys_.size(); ++axis) {
    const std::uint64_t digits = owen_scrambled(std::uint64_t{sequence.digits(index, axis)} << 32, keys_[axis]);
    uniforms[axis] = (static_cast<double>(digits >> 12) + 0.5) * 0x1p-52;
  }
  if (uniforms.size() == keys_.size()) return;
  RandomStream random = rest_.child(index);
  for (double& uniform : uniforms.subspan(keys_.size())) uniform = random.uniform();
}

}  // namespace rbmo::sampling
