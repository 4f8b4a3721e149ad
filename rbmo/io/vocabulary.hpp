#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rbmo::io {

/// What a header may name.
enum class Quantity : std::uint8_t {
  unknown,
  symbol,  // A word such as x, y or "value", whose meaning depends on the kind of table.
  time,
  cycles,  // A time in a growth curve, and a count in a spectrum.
  count,
  cumulative_count,
  size,
  relative_size,
  growth_rate,
  stress_intensity,
  stress_intensity_range,
  geometry_factor,
  load,
  max,
  min,
  mean,
  range,
  amplitude,
  stress_ratio,
  probability,
  density,
  sd,
  log_sd,
  method,
  found,
  result,
  clear,
  failed,
  index,
  date,
  other,  // Known to be none of these, as a temperature is.
};

struct Meaning {
  Quantity quantity = Quantity::unknown;
  bool is_from_unit = false;  // Only the unit tells it, as in "Riss (mm)".
};

[[nodiscard]] Meaning meaning_of(std::string_view header);

/// "a growth rate"
[[nodiscard]] std::string_view name_of(Quantity quantity);

/// In lower case, split at marks, at digits and where a capital follows a small letter. Greek letters are spelt out.
[[nodiscard]] std::vector<std::string> words_of(std::string_view text);

/// The text with one space for each run of blanks, line breaks and no-break spaces.
[[nodiscard]] std::string with_plain_spaces(std::string_view text);

/// Whether it has a word that belongs to a title, such as "spectrum" or "the".
[[nodiscard]] bool is_prose(std::string_view text);

/// Whether it labels a row of totals or averages.
[[nodiscard]] bool names_total(std::string_view label);

/// What an inspector may write for a result.
enum class ResultWord : std::uint8_t { yes, no, found, not_found, pass, fail, broken };

[[nodiscard]] std::optional<ResultWord> result_word(std::string_view text);

}  // namespace rbmo::io
