#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "libcore/estimate.hpp"

namespace rbmo {

using Json = nlohmann::ordered_json;

/// An object with the fields value, low and high.
void to_json(Json& json, const Estimate& estimate);

/// NaN for anything but a number.
[[nodiscard]] double number_of(const Json& json);

/// Makes room for more fields. An object that outgrows its room copies all that it holds, however deep.
void reserve_fields(Json& object, std::size_t more);

/// On one line, or with this indent and a final line break. NaN and infinity are written as null, and bytes that are
/// not UTF-8, as in a user's names, are replaced.
[[nodiscard]] std::string json_text(const Json& json, int indent = -1);

}  // namespace rbmo
