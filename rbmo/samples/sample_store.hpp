#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "rbmo/samples/stage_one.hpp"

namespace rbmo::samples {

/// The newest format. A store has the oldest that can hold it, so that as many releases as possible read it.
inline constexpr std::uint64_t format_version = 3;

struct StoredPopulation {
  std::string fingerprint;  // Of what shaped this population alone: a repair's variables.
  SampledPopulation samples;
  std::string suffices_for;  // The accuracy that it was last found to meet, in words. It is not saved.
};

/// The contents of samples.h5. docs/store.md gives the layout.
struct SampleStore {
  std::string fingerprint;  // Of all that shaped every population.
  std::uint64_t seed = 0;
  std::string study;
  std::vector<std::string> overrides;
  std::map<std::string, std::string> units;
  std::vector<std::string> variable_names;
  StoredPopulation original;
  std::map<std::string, StoredPopulation> repairs;
  /// A structure has these in place of the populations: the designs of its kinds of part, by their fingerprints.
  std::map<std::string, sampling::Proposal> designs;
};

/// Replaces the file in one step.
void save(const SampleStore& store, const std::filesystem::path& path);

/// Throws `FileError`, which says whether the file is foreign, damaged or of a newer format.
[[nodiscard]] SampleStore load(const std::filesystem::path& path);

}  // namespace rbmo::samples
