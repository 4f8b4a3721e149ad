#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "rbmo/report/format.hpp"

namespace rbmo::report {

/// Text made safe to stand in an element or in a quoted attribute.
[[nodiscard]] std::string escaped(std::string_view text);
/// An element around this text, which it escapes.
[[nodiscard]] std::string element(std::string_view tag, std::string_view text, std::string_view css_class = "");
/// A table of text, which it escapes. The first row is the header; a column with nothing below that is left out.
[[nodiscard]] std::string html_table(const std::vector<Row>& rows);
/// A list of text, which it escapes.
[[nodiscard]] std::string html_list(const std::vector<std::string>& items);

/// A whole page with our style sheet, which may load nothing. `title` is text, and `body` is HTML.
[[nodiscard]] std::string html_page(std::string_view title, std::string_view body);
/// The scripts that draw a report's charts from this JSON, for the end of a page's body.
[[nodiscard]] std::string chart_scripts(std::string_view json);

}  // namespace rbmo::report
