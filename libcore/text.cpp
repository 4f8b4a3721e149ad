#include "libcore/text.hpp"

#include <fmt/format.h>
#include <lzma.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

namespace rbmo {
namespace {

/// Edits between two names, without regard to letter case. Swapping two neighbours is one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); };
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older = old;
    old = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::uint64_t checksum(std::string_view bytes) {
  return lzma_crc64(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size(), 0);
}

std::string digest(std::string_view bytes) { return fmt::format("{:016x}", checksum(bytes)); }

std::string list_words(const std::vector<std::string>& words, std::string_view last) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) text += i + 1 < words.size() ? ", " : fmt::format(" {} ", last);
    text += words[i];
  }
  return text;
}

std::string suggest(std::string_view wrong, const std::vector<std::string>& known) {
  if (known.empty()) return "none is defined";
  constexpr std::size_t most_compared = 100;  // The cost of a distance is the product of the two lengths.
  wrong = wrong.substr(0, most_compared);
  const auto distance = [&](std::string_view name) { return edit_distance(wrong, name.substr(0, most_compared)); };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  // A name counts as misspelt if about a third of its letters or fewer are wrong.
  if (distance(nearest) <= (wrong.size() + 1) / 3) return fmt::format("did you mean '{}'?", nearest);
  constexpr std::ptrdiff_t most = 30;  // A longer list would fill the screen.
  if (std::ssize(known) <= most) return "choose from " + list_words(known);
  return "choose from " + list_words({known.begin(), known.begin() + most}) + ", among others";
}

std::string list_values(const std::vector<std::string>& names, std::span<const double> values) {
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), values.size()); ++i) {
    text += fmt::format("{}{} = {}", i > 0 ? ", " : "", names[i], values[i]);
  }
  return text;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find(separator, start), text.size());
    std::string_view piece = text.substr(start, end - start);
    piece.remove_prefix(std::min(piece.find_first_not_of(" \t\r"), piece.size()));
    pieces.emplace_back(piece.substr(0, piece.find_last_not_of(" \t\r") + 1));
    start = end + 1;
  }
  return pieces;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (fault != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return {};
  return value;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string without_unit(std::string_view header) {
  header = header.substr(0, header.find_first_of("(["));
  return std::string(header.substr(0, header.find_last_not_of(' ') + 1));
}

}  // namespace rbmo
