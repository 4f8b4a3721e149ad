#pragma once

#include <string>
#include <vector>

#include "rbmo/report/blocks.hpp"

namespace rbmo::report {

/// The blocks for a terminal, in their order. Tables and figures are indented, with their columns aligned.
[[nodiscard]] std::string render_text(const std::vector<Block>& blocks);

}  // namespace rbmo::report
