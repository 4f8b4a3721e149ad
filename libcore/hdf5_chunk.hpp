#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace rbmo::hdf5 {

/// A chunk of a dataset as HDF5's filters would leave it: shuffled, deflated, and followed by its Fletcher-32 checksum.
/// Those filters are slow, and run on one thread. `values` are `width` bytes each, and are padded with zeros to
/// `count`.
[[nodiscard]] std::string filtered_chunk(std::string_view values, std::size_t width, std::size_t count);

}  // namespace rbmo::hdf5
