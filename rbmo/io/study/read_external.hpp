#pragma once

#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// A `[model]` of the kind "external". It runs and writes nothing.
[[nodiscard]] std::shared_ptr<damage::DamageModel> read_external_model(const Node& node, const Study& study);

/// A word of `model.command` with the study's folder filled in. A relative path to the program starts from there too.
[[nodiscard]] std::string placed(const Node& word);

/// The checksums of the files that the words of `model.command` name; empty for any other kind of model.
/// The model's `Node::fingerprint` does not cover them.
[[nodiscard]] std::string command_files_fingerprint(const Node& model);

}  // namespace rbmo::study
