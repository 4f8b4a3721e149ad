#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "libcore/distribution.hpp"
#include "rbmo/analysis/table_summary.hpp"
#include "rbmo/damage/function_model.hpp"

namespace rbmo {

/// A table of the inspections and repairs so far. See `with_log`.
struct LogSource {
  std::filesystem::path file;
  std::optional<std::string> sheet;
  std::map<std::string, std::string> columns;
};

/// What the caller adds to a study's text.
struct LoadOptions {
  /// Each is "path.to.key=value", and replaces that key.
  std::vector<std::string> overrides;
  /// A model of the caller's own, for a study with no `[model]`. Its input names must be the study's, in order.
  std::shared_ptr<const damage::DamageModel> model;
  /// For `model.kind = "function"`.
  std::shared_ptr<const damage::GrowthFunction> function;
  /// For `{ distribution = "given", id = "..." }`, by id. An id must change when its distribution does.
  std::map<std::string, Distribution> distributions;
  /// An external solver's runs are kept and reused below this folder. Without one they are temporary.
  std::filesystem::path runs_folder;
  /// Their rows follow the study's own observations.
  std::vector<LogSource> logs;
  /// For a study that is not trusted. It gets each file that the study names before that is read, and may throw
  /// `FileError` to refuse it.
  std::function<void(const std::filesystem::path&)> check_file;
  /// Likewise for each external solver, before any of its files is read. It gets the keys that say what is run, as
  /// lines of TOML, and may throw `KeyError`.
  std::function<void(const std::string& keys)> check_solver;
};

/// Tells whether stored samples are those of a study.
struct Fingerprint {
  std::string of_keys;    // A digest of the keys and files that shape the samples. Stores hold it.
  std::string of_values;  // A digest of the values that were read from them, which shows a later change in code.
};

/// Where a study came from. It serves messages, the record in a report, and reading the study again with other keys.
/// All of it is empty for a study that was built in code.
struct StudySource {
  std::string name, text;
  std::filesystem::path folder;  // To which its paths are relative.
  LoadOptions options;

  std::set<std::string> keys;                         // The dotted keys that it has, to a depth of two.
  std::map<std::string, std::string> input_families;  // The name of each input's distribution, or "fixed".
  std::vector<TableSummary> tables;                   // But for those of the study's sections.
  std::string checksum;                               // Of all its values and files.
  Fingerprint samples;
  std::map<std::string, Fingerprint> repair_samples;  // By the repair's name.
  /// The message for a problem with a dotted key, with the file, the line and its text.
  std::function<std::string(const std::string& key, const std::string& problem)> explain;
  /// A digest of the model's keys without their numbers. Locations with the same may share their stage 1.
  std::string model_form;
};

}  // namespace rbmo
