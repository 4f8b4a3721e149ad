#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rbmo::io {

/// A TOML value with its place in the file. It keeps the parser's heavy header in one source file.
struct TomlValue {
  enum class Kind { table, array, text, number, boolean };

  Kind kind = Kind::table;
  std::string key;  // In its table, or its index in its array.
  std::string text;
  double number = 0;
  std::vector<TomlValue> children;  // In the file's order.
  std::size_t line = 0, column = 0;
  std::string set_by;               // The override that gave it, if one did.
  std::uint64_t file_checksum = 0;  // Of the file that it names, once that was asked for.

  [[nodiscard]] TomlValue* find(std::string_view name);
};

/// Throws `InputError` with the line of a wrong syntax.
[[nodiscard]] TomlValue parse_toml(const std::string& text, const std::string& name);

/// Applies "path.to.key=value". A number indexes an array, and a value that is not TOML is a string.
void apply_override(TomlValue& root, const std::string& assignment);

/// Puts a value at a dotted key. The tables that this makes get its line and its `set_by`. Throws `KeyError` with no
/// key.
void set_value(TomlValue& root, const std::string& dotted_key, TomlValue value);
/// The same with the keys one by one, which may then have dots in them.
void set_value(TomlValue& root, const std::vector<std::string>& keys, TomlValue value);

/// A key as TOML writes it: in quotes only if it must be.
[[nodiscard]] std::string toml_key(const std::string& name);
/// The value as TOML on one line, in its order.
[[nodiscard]] std::string inline_text(const TomlValue& value);
/// A blank line, the header, and a line for each entry of the table.
[[nodiscard]] std::string section_text(const std::string& header, const TomlValue& table);
/// The offset of the last character of the string or the comment that starts here.
[[nodiscard]] std::size_t end_of_text(std::string_view text, std::size_t start);

/// For a message: "a table", "'text'" or the number.
[[nodiscard]] std::string describe(const TomlValue& value);

/// Equal for equal values, however the file spells and orders them. A file that was read stands as its checksum.
/// Stored samples hold a digest of it, so it must not change.
[[nodiscard]] std::string canonical_text(const TomlValue& value);

/// A message quotes no more of a line than this many bytes.
inline constexpr std::size_t longest_quote = 200;

/// A line of the text, set off for a message; empty if there is no such line.
[[nodiscard]] std::string quote_line(const std::string& text, std::size_t line);

}  // namespace rbmo::io
