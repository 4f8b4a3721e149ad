#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rbmo {

/// CRC-64 of the bytes.
[[nodiscard]] std::uint64_t checksum(std::string_view bytes);
/// The checksum as 16 hexadecimal digits.
[[nodiscard]] std::string digest(std::string_view bytes);

/// "a, b or c", with `last` as the word before the last item.
[[nodiscard]] std::string list_words(const std::vector<std::string>& words, std::string_view last = "or");

/// What to say after a name that is not known: "did you mean 'x'?" if one is near, and else the choices.
[[nodiscard]] std::string suggest(std::string_view wrong, const std::vector<std::string>& known);

/// "a0 = 0.11, k = 2e-05", with every digit.
[[nodiscard]] std::string list_values(const std::vector<std::string>& names, std::span<const double> values);

/// The pieces between separators, without the blanks around them.
[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);

/// The whole text as a finite number, whatever the locale.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

/// With A to Z in lower case, whatever the locale.
[[nodiscard]] std::string lower_case(std::string_view text);

/// A header without the unit in brackets that may end it.
[[nodiscard]] std::string without_unit(std::string_view header);

}  // namespace rbmo
