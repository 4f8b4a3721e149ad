#include "rbmo/io/study/toml_value.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cctype>
#include <sstream>
#include <tuple>

#include "libcore/error.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/quoted_text.hpp"

namespace rbmo::io {
namespace {

// Both are far beyond any real study. They bound the parser's stack and its time.
constexpr std::size_t deepest_key = 32, most_study_bytes = std::size_t{4} << 20;
constexpr std::size_t longest_described_text = 80;

/// No key takes a date or a time of day, so one that stands without quotes is text.
std::string date_text(const toml::node& node) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  if (const auto* date = node.as_date()) text << date->get();
  if (const auto* time = node.as_time()) text << time->get();
  if (const auto* both = node.as_date_time()) text << both->get();
  return text.str();
}

TomlValue converted_toml(const toml::node& node, std::string key) {
  TomlValue value{.key = std::move(key), .line = node.source().begin.line, .column = node.source().begin.column};
  if (const auto* table = node.as_table()) {
    for (const auto& [name, child] : *table) value.children.push_back(converted_toml(child, std::string(name.str())));
    std::ranges::stable_sort(value.children, {}, [](const TomlValue& v) { return std::tuple(v.line, v.column); });
  } else if (const auto* array = node.as_array()) {
    value.kind = TomlValue::Kind::array;
    for (const auto& child : *array)
      value.children.push_back(converted_toml(child, std::to_string(value.children.size())));
  } else if (node.is_number()) {
    value.kind = TomlValue::Kind::number;
    value.number = node.is_integer() ? static_cast<double>(node.as_integer()->get()) : node.as_floating_point()->get();
  } else if (node.is_boolean()) {
    value.kind = TomlValue::Kind::boolean;
    value.number = node.as_boolean()->get() ? 1 : 0;
  } else {
    value.kind = TomlValue::Kind::text;
    value.text = node.is_string() ? node.as_string()->get() : date_text(node);
  }
  return value;
}

/// The parser recurses once for each dot of a key and each bracket, and limits only the brackets.
void check_depth(const std::string& text, const std::string& name) {
  std::size_t dots = 0, brackets = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"' || c == '\'' || c == '#') at = end_of_text(text, at);
    dots = c == ',' || c == '=' || c == '\n' ? 0 : dots + (c == '.' ? 1 : 0);
    if (c == '[' || c == '{') ++brackets;
    if ((c == ']' || c == '}') && brackets > 0) --brackets;
    if (dots < deepest_key && brackets <= deepest_key) continue;
    const auto line = static_cast<std::size_t>(std::ranges::count(std::string_view(text).substr(0, at), '\n')) + 1;
    throw InputError(fmt::format("{}:{}: keys or brackets nest deeper than the limit of {}{}", name, line, deepest_key,
                                 quote_line(text, line)));
  }
}

void mark_as_override(TomlValue& value, const std::string& assignment) {
  value.set_by = assignment;
  value.line = 0;
  for (TomlValue& child : value.children) mark_as_override(child, assignment);
}

TomlValue parse_override_value(const std::string& text) {
  try {
    TomlValue parsed = parse_toml("value = " + text, "");
    const bool is_date =
        text.find_first_of("\"'") == std::string::npos && parsed.children.at(0).kind == TomlValue::Kind::text;
    if (parsed.children.size() == 1 && !is_date) return parsed.children.front();
  } catch (const InputError&) {
    if (const auto number = parse_number(text))
      return {.kind = TomlValue::Kind::number, .number = *number};  // As in .5
  }
  return {.kind = TomlValue::Kind::text, .text = text};
}

}  // namespace

std::size_t end_of_text(std::string_view text, std::size_t start) {
  const char quote = text[start];
  if (quote == '#') return std::min(text.find('\n', start), text.size()) - 1;
  const std::string triple(3, quote);
  const bool is_long = text.substr(start).starts_with(triple);
  std::size_t at = start + (is_long ? 3 : 1);
  while (at < text.size() && !(is_long ? text.substr(at).starts_with(triple) : text[at] == quote)) {
    at += quote == '"' && text[at] == '\\' ? 2 : 1;
  }
  return is_long ? std::min(text.find_first_not_of(quote, at), text.size()) - 1 : at;
}

TomlValue* TomlValue::find(std::string_view name) {
  const auto found = std::ranges::find(children, name, &TomlValue::key);
  return found == children.end() ? nullptr : &*found;
}

TomlValue parse_toml(const std::string& text, const std::string& name) {
  if (text.size() > most_study_bytes) {
    throw InputError(
        fmt::format("{} is larger than the limit of {} MB for a study; put long tables in files of their own", name,
                    most_study_bytes >> 20));
  }
  check_depth(text, name);
  try {
    return converted_toml(toml::parse(text), "");
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    throw InputError(
        fmt::format("{}:{}: this is not valid TOML: {}{}", name, line, error.description(), quote_line(text, line)));
  }
}

void set_value(TomlValue& root, const std::string& dotted_key, TomlValue value) {
  set_value(root, split(dotted_key, '.'), std::move(value));
}

void set_value(TomlValue& root, const std::vector<std::string>& keys, TomlValue value) {
  if (keys.size() > deepest_key || std::ranges::count(keys, "") > 0)
    throw KeyError("", "write it as path.to.key=value");
  TomlValue* place = &root;
  for (const std::string& key : keys) {
    if (place->kind != TomlValue::Kind::table && place->kind != TomlValue::Kind::array) {
      throw KeyError("", fmt::format("'{}' is a plain value, so it has no key '{}'", place->key, key));
    }
    if (place->find(key) == nullptr) {
      if (place->children.empty() && key == "0") place->kind = TomlValue::Kind::array;
      if (place->kind == TomlValue::Kind::array && key != std::to_string(place->children.size())) {
        throw KeyError("", fmt::format("'{}' has {} items, counted from 0", place->key, place->children.size()));
      }
      place->children.push_back({.key = key, .line = value.line, .set_by = value.set_by});
    }
    place = place->find(key);
  }
  value.key = place->key;
  if (value.line == 0) value.line = place->line;
  *place = std::move(value);
}

void apply_override(TomlValue& root, const std::string& assignment) {
  const std::size_t equals = assignment.find('=');
  try {
    if (equals == std::string::npos) throw KeyError("", "write it as path.to.key=value");
    TomlValue value = parse_override_value(assignment.substr(equals + 1));
    mark_as_override(value, assignment);
    set_value(root, assignment.substr(0, equals), std::move(value));
  } catch (const KeyError& error) {
    throw InputError(fmt::format("--set {}: {}", assignment, error.problem()));
  }
}

std::string describe(const TomlValue& value) {
  switch (value.kind) {
    case TomlValue::Kind::table:
      return "a table";
    case TomlValue::Kind::array:
      return "a list";
    case TomlValue::Kind::text:
      return fmt::format("'{}'", value.text.substr(0, longest_described_text));
    case TomlValue::Kind::boolean:
      return value.number != 0 ? "true" : "false";
    case TomlValue::Kind::number:
      break;
  }
  return fmt::format("{}", value.number);
}

std::string toml_key(const std::string& name) {
  const auto is_bare = [](unsigned char c) { return c < 128 && (std::isalnum(c) != 0 || c == '_' || c == '-'); };
  return !name.empty() && std::ranges::all_of(name, is_bare) ? name : in_quotes(name);
}

std::string inline_text(const TomlValue& value) {
  const bool is_table = value.kind == TomlValue::Kind::table;
  if (value.kind == TomlValue::Kind::text) return in_quotes(value.text);
  if (!is_table && value.kind != TomlValue::Kind::array) return describe(value);
  std::string text;
  for (const TomlValue& child : value.children)
    text += (text.empty() ? "" : ", ") + (is_table ? toml_key(child.key) + " = " : "") + inline_text(child);
  return !is_table ? "[" + text + "]" : text.empty() ? "{}" : "{ " + text + " }";
}

std::string section_text(const std::string& header, const TomlValue& table) {
  std::string text = "\n" + header + "\n";
  for (const TomlValue& entry : table.children) text += toml_key(entry.key) + " = " + inline_text(entry) + "\n";
  return text;
}

std::string canonical_text(const TomlValue& value) {
  if (value.file_checksum != 0) return fmt::format("<file {:016x}>", value.file_checksum);
  if (value.kind == TomlValue::Kind::text) return fmt::format("{}'{}'", value.text.size(), value.text);
  if (value.kind != TomlValue::Kind::table && value.kind != TomlValue::Kind::array) return describe(value);
  std::vector<std::string> parts;
  for (const TomlValue& child : value.children) parts.push_back(child.key + "=" + canonical_text(child) + ";");
  std::ranges::sort(parts);
  std::string text = "{";
  for (const std::string& part : parts) text += part;
  return text + "}";
}

std::string quote_line(const std::string& text, std::size_t line) {
  std::string_view rest = text;
  for (std::size_t skipped = 1; skipped < line; ++skipped) {
    const std::size_t end = rest.find('\n');
    if (end == std::string_view::npos) return "";
    rest.remove_prefix(end + 1);
  }
  if (line == 0) return "";
  return fmt::format("\n{:5} | {}", line,
                     split(rest.substr(0, rest.find('\n')), '\n').front().substr(0, longest_quote));
}

}  // namespace rbmo::io
