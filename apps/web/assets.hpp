#pragma once

#include <string_view>

/// The files of the folder `assets`, which the build embeds.
namespace rbmo::web::assets {

extern const std::string_view style, body, scripts;

}  // namespace rbmo::web::assets
