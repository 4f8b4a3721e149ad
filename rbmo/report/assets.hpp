#pragma once

#include <string_view>

/// The files of the folder `assets`, and Chart.js, which the build embeds.
namespace rbmo::report::assets {

extern const std::string_view style, chart_library, charts;

}  // namespace rbmo::report::assets
