#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <string>

#include "libcore/estimate.hpp"

namespace rbmo {

using Json = nlohmann::ordered_json;

/// {"value", "low", "high"}; a bound that is NaN is written as null.
void to_json(Json& json, const Estimate& estimate);

/// What a command has found. The program prints it and writes it to the output folder.
struct Outcome {
  Json results = Json::object();
  std::string summary;                       // For people.
  std::map<std::string, std::string> files;  // Further files for the output folder, by name.
  std::string shortfall;                     // The target that was not met, if any. The program then exits with 1.
  Json charts = Json::object();              // What the report shows beyond the results.
};

}  // namespace rbmo
