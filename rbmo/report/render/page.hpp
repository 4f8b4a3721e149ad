#pragma once

#include <string>

#include "rbmo/report/description.hpp"

namespace rbmo::report {

/// report.html, for a description that has a page. It is one file, and may load nothing.
[[nodiscard]] std::string render_page(const Description& description);

/// The top of that page as a fragment, with the warnings. It needs no style sheet and has no scripts.
[[nodiscard]] std::string render_summary(const Description& description);

/// What the scripts of assets/ draw the charts from: the fields, and what the page has beyond them.
[[nodiscard]] Json chart_data_of(const Description& description);

}  // namespace rbmo::report
