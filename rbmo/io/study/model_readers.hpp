#pragma once

// The parts of `read_model`.

#include <memory>
#include <string>

#include "rbmo/analysis/study.hpp"
#include "rbmo/damage/load.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {

[[nodiscard]] std::shared_ptr<damage::DamageModel> read_curve_model(const Node& node, const Study& study);
[[nodiscard]] std::shared_ptr<damage::DamageModel> read_crack_model(const Node& node, const Study& study);
/// `model.load`, of a crack model or an S-N model.
[[nodiscard]] damage::LoadOptions read_load(const Node& node, const Study& study, std::vector<std::string>& warnings);

/// Puts the standard normals that drive a chain after the study's own inputs.
void add_chain_inputs(const Node& root, Study& study);
[[nodiscard]] std::shared_ptr<damage::DamageModel> read_chain_model(const Node& node, const Study& study);

struct ExternalSolver {
  std::shared_ptr<damage::DamageModel> model;
  std::string command_files;  // The checksums of the files that the words of its command name.
};
[[nodiscard]] ExternalSolver read_external_model(const Node& node, const Study& study);

/// A word of `model.command` with the study's folder filled in. A relative path to the program starts from there too.
[[nodiscard]] std::string command_word(const Node& word);

/// `[model_error]`, which the study must have.
[[nodiscard]] damage::GrowthError read_model_error(const Node& node, const Study& study);

/// The keys of a model that say what program is run and on what, as lines of TOML. Empty if it has none.
[[nodiscard]] std::string solver_keys(const Node& model);

}  // namespace rbmo::io
