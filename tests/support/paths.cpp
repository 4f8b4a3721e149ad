#include "tests/support/paths.hpp"

namespace rbmo::test {

std::filesystem::path source_folder() { return RBMO_SOURCE_DIR; }
std::filesystem::path program_path() { return RBMO_PROGRAM; }

}  // namespace rbmo::test
