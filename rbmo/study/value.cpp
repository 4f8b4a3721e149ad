#include "rbmo/study/value.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <tuple>

#include "libcore/error.hpp"
#include "libcore/text.hpp"

namespace rbmo::study {
namespace {

constexpr std::size_t deepest_key = 32;

Value convert(const toml::node& node, std::string key) {
  Value value{.key = std::move(key), .line = node.source().begin.line, .column = node.source().begin.column};
  if (const auto* table = node.as_table()) {
    for (const auto& [name, child] : *table) value.children.push_back(convert(child, std::string(name.str())));
    std::ranges::stable_sort(value.children, {}, [](const Value& v) { return std::tuple(v.line, v.column); });
  } else if (const auto* array = node.as_array()) {
    value.kind = Value::Kind::array;
    for (const auto& child : *array) value.children.push_back(convert(child, std::to_string(value.children.size())));
  } else if (node.is_number()) {
    value.kind = Value::Kind::number;
    value.number = node.is_integer() ? static_cast<double>(node.as_integer()->get()) : node.as_floating_point()->get();
  } else if (node.is_boolean()) {
    value.kind = Value::Kind::boolean;
    value.number = node.as_boolean()->get() ? 1 : 0;
  } else {
    value.kind = Value::Kind::text;
    value.text = node.is_string() ? node.as_string()->get() : "a date";
  }
  return value;
}

/// The parser limits nested values but not dotted keys, and it recurses once for each dot.
bool has_deep_key(const std::string& text) {
  const auto too_deep = [](std::string_view line) {
    if (line.starts_with('#')) return false;
    const bool is_header = line.starts_with('[') && line.find(',') == std::string_view::npos;
    std::size_t dots = 0;
    for (const char c : line) {
      if ((c == '=' || is_header) && dots > 1000) return true;
      dots = c == ',' || c == '=' ? 0 : dots + (c == '.' ? 1 : 0);
    }
    return false;
  };
  return std::ranges::any_of(split(text, '\n'), too_deep);
}

void mark(Value& value, const std::string& assignment) {
  value.set_by = assignment;
  value.line = 0;
  for (Value& child : value.children) mark(child, assignment);
}

Value parse_value(const std::string& text) {
  try {
    Value parsed = parse_toml("value = " + text, "");
    if (parsed.children.size() == 1) return parsed.children.front();
  } catch (const InputError&) {
    if (const auto number = parse_number(text)) return {.kind = Value::Kind::number, .number = *number};  // As in .5
  }
  return {.kind = Value::Kind::text, .text = text};
}

}  // namespace

Value* Value::find(const std::string& name) {
  const auto found = std::ranges::find(children, name, &Value::key);
  return found == children.end() ? nullptr : &*found;
}

Value parse_toml(const std::string& text, const std::string& name) {
  if (has_deep_key(text)) throw InputError(name + ": a key has more than 1000 dots");
  try {
    return convert(toml::parse(text), "");
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    throw InputError(
        fmt::format("{}:{}: this is not valid TOML: {}{}", name, line, error.description(), quote_line(text, line)));
  }
}

void apply_override(Value& root, const std::string& assignment) {
  const auto refuse = [&](const std::string& why) { throw InputError(fmt::format("--set {}: {}", assignment, why)); };
  const std::size_t equals = assignment.find('=');
  const std::vector<std::string> keys = split(assignment.substr(0, equals), '.');
  if (equals == std::string::npos || keys.size() > deepest_key || std::ranges::count(keys, "") > 0) {
    refuse("write it as path.to.key=value");
  }
  Value* place = &root;
  for (const std::string& key : keys) {
    if (place->kind != Value::Kind::table && place->kind != Value::Kind::array) {
      refuse(fmt::format("'{}' is a plain value, so it has no key '{}'", place->key, key));
    }
    if (place->find(key) == nullptr) {
      if (place->children.empty() && key == "0") place->kind = Value::Kind::array;
      if (place->kind == Value::Kind::array && key != std::to_string(place->children.size())) {
        refuse(fmt::format("'{}' has {} items, counted from 0", place->key, place->children.size()));
      }
      place->children.push_back({.key = key, .set_by = assignment});
    }
    place = place->find(key);
  }
  Value value = parse_value(assignment.substr(equals + 1));
  mark(value, assignment);
  value.key = place->key;
  value.line = place->line;
  *place = std::move(value);
}

std::string quote_line(const std::string& text, std::size_t line) {
  const std::vector<std::string> lines = split(text, '\n');
  if (line == 0 || line > lines.size()) return "";
  return fmt::format("\n{:5} | {}", line, lines[line - 1].substr(0, 200));
}

}  // namespace rbmo::study
