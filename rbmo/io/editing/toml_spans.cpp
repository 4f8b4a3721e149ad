// toml++ reads values but keeps no comments, so an edit that keeps them needs to know where each value is written.

#include "rbmo/io/editing/toml_spans.hpp"

#include <map>

#include "rbmo/io/study/toml_value.hpp"

namespace rbmo::io {
namespace {

/// The first of these characters that is outside strings and, unless '#' is among them, comments.
std::size_t find_unquoted(std::string_view text, std::size_t at, std::string_view wanted) {
  for (; at < text.size() && wanted.find(text[at]) == std::string_view::npos; ++at) {
    if (text[at] == '"' || text[at] == '\'' || text[at] == '#') at = end_of_text(text, at);
  }
  return std::min(at, text.size());
}

std::size_t end_of_value(std::string_view text, std::size_t at) {
  if (text[at] != '[' && text[at] != '{')
    return text.find_last_not_of(" \t\r", find_unquoted(text, at, ",]}#\n") - 1) + 1;
  for (std::size_t depth = 0;; ++at) {
    at = find_unquoted(text, at, "[]{}");
    depth = text.at(at) == '[' || text[at] == '{' ? depth + 1 : depth - 1;
    if (depth == 0) return at + 1;
  }
}

KeyPath keys_in(std::string_view dotted) {
  const TomlValue parsed = parse_toml(std::string(dotted) + " = 0", "");
  KeyPath keys;
  for (const TomlValue* at = &parsed; !at->children.empty(); at = at->children.data())
    keys.push_back(at->children[0].key);
  return keys;
}

TomlSpan pair_at(std::string_view text, std::size_t at, KeyPath table) {
  const std::size_t equals = find_unquoted(text, at, "="), value = next_token(text, equals + 1), depth = table.size();
  for (std::string& key : keys_in(text.substr(at, equals - at))) table.push_back(std::move(key));
  return {std::move(table), at, value, end_of_value(text, value), false, depth};
}

/// `items` counts the tables that each list has had so far, since a header means the last of them.
TomlSpan header_at(std::string_view text, std::size_t at, std::map<KeyPath, std::size_t>& items) {
  const std::size_t brackets = text[at + 1] == '[' ? 2 : 1, close = find_unquoted(text, at + brackets, "]");
  const KeyPath keys = keys_in(text.substr(at + brackets, close - at - brackets));
  KeyPath path;
  for (const std::string& key : keys) {
    path.push_back(key);
    if (brackets == 2 && &key == &keys.back()) ++items[path];
    if (const auto list = items.find(path); list != items.end()) path.push_back(std::to_string(list->second - 1));
  }
  return {path, at, at, close + brackets, true, path.size()};
}

}  // namespace

std::size_t next_token(std::string_view text, std::size_t at) {
  while ((at = text.find_first_not_of(" \t\r\n", at)) < text.size() && text[at] == '#') at = end_of_text(text, at) + 1;
  return std::min(at, text.size());
}

std::vector<TomlSpan> statements_in(std::string_view text) {
  std::vector<TomlSpan> spans;
  std::map<KeyPath, std::size_t> items;
  KeyPath section;
  for (std::size_t at = next_token(text, 0); at < text.size(); at = next_token(text, spans.back().end)) {
    spans.push_back(text[at] == '[' ? header_at(text, at, items) : pair_at(text, at, section));
    if (spans.back().is_header) section = spans.back().path;
  }
  return spans;
}

std::vector<TomlSpan> spans_within(std::string_view text, const TomlSpan& outer) {
  std::vector<TomlSpan> spans;
  const char bracket = text[outer.value];
  if (bracket != '[' && bracket != '{') return spans;
  for (std::size_t at = next_token(text, outer.value + 1); at + 1 < outer.end;) {
    spans.push_back(bracket == '{' ? pair_at(text, at, outer.path)
                                   : TomlSpan{outer.path, at, at, end_of_value(text, at)});
    if (bracket == '[') spans.back().path.push_back(std::to_string(spans.size() - 1));
    at = next_token(text, spans.back().end);
    if (text[at] == ',') at = next_token(text, at + 1);
  }
  return spans;
}

}  // namespace rbmo::io
