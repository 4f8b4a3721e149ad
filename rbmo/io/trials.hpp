#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "rbmo/analysis/pod_fit.hpp"

namespace rbmo {

/// Where a table holds its trials. A sheet or a column is given by its name, or by its number from 1.
struct TrialColumns {
  std::string sheet;  // Empty for the one that fits.
  std::string size;
  std::string hit, signal;                         // One of the two.
  std::vector<std::string> hit_words, miss_words;  // With `hit`: what else stands for a hit or a miss, such as "fail".
};

/// Reads the trials of an inspection method from delimited text or a workbook. Rows with a gap are left out, with a
/// warning. Throws `OptionError` for a member of `columns`, `InputError` or `FileError`.
[[nodiscard]] PodTrials read_trials(const std::filesystem::path& file, const TrialColumns& columns);

}  // namespace rbmo
