#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "rbmo/report/blocks.hpp"

namespace rbmo::report {

/// Text made safe to stand in an element or in a quoted attribute.
[[nodiscard]] std::string escaped(std::string_view text);
/// An element around this text, which it escapes.
[[nodiscard]] std::string element(std::string_view tag, std::string_view text, std::string_view css_class = "");
/// A list of text, which it escapes.
[[nodiscard]] std::string html_list(const std::vector<std::string>& items);
/// The columns that have a label on the page and something below it.
[[nodiscard]] std::string html_table(const Table& table);

/// The blocks in their order, but for the lead, the alerts and the assumptions, which have places of their own.
/// `confidence` is that of the figures' intervals.
[[nodiscard]] std::string html_blocks(const std::vector<Block>& blocks, double confidence);

}  // namespace rbmo::report
