#pragma once

#include <string>

#include "rbmo/analysis/study.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {

/// A digest of all the keys that the schema says shape a study's samples, with the files that they name.
/// `command_files` is what `read_model` returned.
[[nodiscard]] std::string sample_keys_digest(const Node& root, const Study& study, const std::string& command_files);

/// The same for the keys of one repair that shape the samples of repaired parts.
[[nodiscard]] std::string repair_keys_digest(const Node& repair);

}  // namespace rbmo::io
