#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace rbmo::study {

/// A TOML value with its place in the file. It keeps the parser's heavy header in one source file.
struct Value {
  enum class Kind { table, array, text, number, boolean };

  Kind kind = Kind::table;
  std::string key;  // In its table, or its index in its array.
  std::string text;
  double number = 0;
  std::vector<Value> children;  // In the file's order.
  std::size_t line = 0, column = 0;
  std::string set_by;               // The override that gave it, if one did.
  std::uint64_t file_checksum = 0;  // Of the file that it names, once that was asked for.

  [[nodiscard]] Value* find(const std::string& name);
};

/// Throws `InputError` with the line of a wrong syntax.
[[nodiscard]] Value parse_toml(const std::string& text, const std::string& name);

/// Applies "path.to.key=value". A number indexes an array, and a value that is not TOML is a string.
void apply_override(Value& root, const std::string& assignment);

/// A line of the text, set off for a message; empty if there is no such line.
[[nodiscard]] std::string quote_line(const std::string& text, std::size_t line);

}  // namespace rbmo::study
