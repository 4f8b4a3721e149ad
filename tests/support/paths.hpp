#pragma once

#include <filesystem>

namespace rbmo::test {

/// The root of the checkout.
std::filesystem::path source_folder();
/// The built `rbmo`.
std::filesystem::path program_path();

}  // namespace rbmo::test
