#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "rbmo/io/log_columns.hpp"
#include "rbmo/io/open_table.hpp"

namespace rbmo::io {

/// Inspections of one part. `is_of_size` says that what was measured is the size, or is named in each row.
[[nodiscard]] TableKind observations_table(const EvidenceKeys& keys, bool is_of_size);

/// Inspections of a fleet, with a row for each part, for each count of parts, or for each inspection of a part.
[[nodiscard]] TableKind findings_table(const EvidenceKeys& keys);

enum class InspectionResult : std::uint8_t { found, clear, failed };

/// What the user has said that words such as "fail" mean.
struct ResultMeanings {
  std::map<std::string, InspectionResult> words;  // In lower case.
  std::string syntax;                             // How to say more. "WORD" stands for the word.
};

/// What a cell says of an inspection. `has_size` says whether its row holds a measured size, and is none for a POD
/// trial, where every row does. Throws `InputError` for a word that is not known or could mean either.
[[nodiscard]] InspectionResult read_result(const Columns& columns, std::size_t row, const std::string& role,
                                           std::optional<bool> has_size, const ResultMeanings& meanings);

}  // namespace rbmo::io
