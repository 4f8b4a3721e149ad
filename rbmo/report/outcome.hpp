#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <string>

#include "libcore/estimate.hpp"

namespace rbmo {

using Json = nlohmann::ordered_json;

/// {"value", "low", "high"}; a bound that is NaN is written as null.
void to_json(Json& json, const Estimate& estimate);

/// NaN for anything but a number.
[[nodiscard]] double number_of(const Json& json);

/// On one line, or with this indent. Bytes that are not UTF-8, as in a user's names, are replaced.
[[nodiscard]] std::string json_text(const Json& json, int indent = -1);

/// What a command has found. The program prints it and writes it to the output folder.
struct Outcome {
  Json results = Json::object();
  std::string summary;                       // For people.
  std::map<std::string, std::string> files;  // Further files for the output folder, by name.
  std::string shortfall;                     // The target that was not met, if any. The program then exits with 1.
  Json charts = Json::object();              // What the report shows beyond the results.

  /// Adds to the shortfall, unless `target` is empty.
  void miss(const std::string& target);
};

}  // namespace rbmo
