#include "libcore/text_file.hpp"

#include "libcore/files.hpp"

namespace rbmo {

std::string read_text(const std::filesystem::path& path) { return read_bytes(path); }

}  // namespace rbmo
