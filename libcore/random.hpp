#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace rbmo {

/// Counter-based random numbers (Philox 4x64). A stream follows from the seed and its path alone, as in
/// `RandomStream(seed).child("verification").child(i)`, so that no digit depends on which thread draws it.
class RandomStream {
 public:
  explicit RandomStream(std::uint64_t seed) : key_{seed, 0} {}

  /// An independent stream. It does not depend on how much has been drawn from this one.
  [[nodiscard]] RandomStream child(std::uint64_t index) const;
  [[nodiscard]] RandomStream child(std::string_view purpose) const;

  /// Strictly between 0 and 1.
  double uniform();
  double normal();
  std::vector<double> normals(std::size_t count);
  /// One of 0, ..., count - 1.
  std::size_t below(std::size_t count);

 private:
  [[nodiscard]] RandomStream derive(std::uint64_t label, std::uint64_t kind) const;

  std::array<std::uint64_t, 2> key_;
  std::array<std::uint64_t, 4> block_{};
  std::uint64_t drawn_ = 0;
};

}  // namespace rbmo
