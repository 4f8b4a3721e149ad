#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace rbmo::hdf5 {

using Values =
    std::variant<std::vector<double>, std::vector<float>, std::vector<std::uint64_t>, std::vector<std::string>>;

struct Array {
  Values values;                   // By rows.
  std::vector<std::size_t> shape;  // Empty for a single value.
};

/// A whole HDF5 file. A dataset's key is its path, "a/b"; an attribute's is "a/b@name", or "@name" for the root's.
using Archive = std::map<std::string, Array>;

/// The bytes of a file with these contents. Datasets are chunked and compressed, and everything has a checksum.
/// It is made in memory because HDF5 does not recover from a full disk.
[[nodiscard]] std::string encode(const Archive& archive);

/// Whether the file starts as an HDF5 file does.
[[nodiscard]] bool has_signature(const std::filesystem::path& path);

/// Reads the root's attributes alone, or everything. Entries of other types than those of `Values` are left out.
/// Throws `FileError`, which names the entry, and prints nothing.
[[nodiscard]] Archive read(const std::filesystem::path& path, bool root_attributes_only = false);

}  // namespace rbmo::hdf5
