#include "rbmo/io/editing/edit_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "libcore/error.hpp"
#include "rbmo/io/study/toml_value.hpp"

namespace rbmo::io {
namespace {

std::size_t shared_keys(const KeyPath& a, const KeyPath& b) {
  return static_cast<std::size_t>(std::ranges::mismatch(a, b).in1 - a.begin());
}

bool leads_to(const KeyPath& outer, const KeyPath& inner) { return shared_keys(outer, inner) == outer.size(); }

KeyPath path_below(KeyPath path, const std::string& key) {
  path.push_back(key);
  return path;
}

std::string dotted_from(const KeyPath& path, std::size_t first) {
  std::string text;
  for (std::size_t i = first; i < path.size(); ++i) text += (i == first ? "" : ".") + toml_key(path[i]);
  return text;
}

std::size_t line_start(const std::string& text, std::size_t at) { return at == 0 ? 0 : text.rfind('\n', at - 1) + 1; }
/// The offset after the line break. The text ends with one.
std::size_t next_line(const std::string& text, std::size_t at) { return text.find('\n', at) + 1; }
bool starts_its_line(const std::string& text, std::size_t at) {
  return text.find_first_not_of(" \t", line_start(text, at)) == at;
}

bool is_list_of_tables(const TomlValue& value) {
  return value.kind == TomlValue::Kind::array && !value.children.empty() &&
         std::ranges::all_of(value.children, [](const TomlValue& item) { return item.kind == TomlValue::Kind::table; });
}

/// A value as the user wrote it, and as it was read.
struct NewValue {
  std::string text;
  TomlValue parsed;
};

/// Removes an entry with its comma, and with its line if it has that to itself.
void remove_inner(std::string& text, const std::vector<TomlSpan>& spans, std::size_t position) {
  std::size_t begin = spans[position].begin, end = spans[position].end;
  const bool has_comma = text[next_token(text, end)] == ',';
  if (has_comma) text.erase(next_token(text, end), 1);
  const std::size_t after = text.find_first_not_of(" \t", end);
  if (starts_its_line(text, begin) && (text[after] == '\n' || text[after] == '#')) {
    begin = line_start(text, begin);
    end = next_line(text, end);
  } else if (position + 1 < spans.size()) {
    end = after;
  } else {
    begin = text.find_last_not_of(" \t", begin - 1) + 1;
  }
  text.erase(begin, end - begin);
  if (!has_comma && position > 0) text.erase(next_token(text, spans[position - 1].end), 1);
}

void add_inner(std::string& text, const TomlSpan& outer, const std::vector<TomlSpan>& spans, const std::string& entry) {
  if (spans.empty()) {
    const bool is_table = text[outer.value] == '{';
    text.replace(outer.value + 1, is_table ? outer.end - outer.value - 2 : 0, is_table ? " " + entry + " " : entry);
    return;
  }
  const TomlSpan& last = spans.back();
  const std::size_t after = next_token(text, last.end), line = line_start(text, last.begin);
  const bool has_comma = text[after] == ',';
  const std::size_t below = next_line(text, has_comma ? after : last.end);
  if (!starts_its_line(text, last.begin) || below >= outer.end) {
    text.insert(last.end, ", " + entry);
    return;
  }
  text.insert(below, text.substr(line, last.begin - line) + entry + ",\n");
  if (!has_comma) text.insert(last.end, ",");
}

void edit_within(std::string& text, const TomlSpan& outer, const KeyPath& path, const std::optional<NewValue>& value) {
  if (outer.path == path) {
    text.replace(outer.value, outer.end - outer.value, value.value().text);
    return;
  }
  const std::vector<TomlSpan> spans = spans_within(text, outer);
  for (std::size_t i = 0; i < spans.size(); ++i) {
    if (leads_to(spans[i].path, path) && (value || spans[i].path != path))
      return edit_within(text, spans[i], path, value);
    if (!leads_to(path, spans[i].path)) continue;
    // Dotted keys may spread a table over several entries.
    const std::size_t length = text.size();
    remove_inner(text, spans, i);
    TomlSpan rest = outer;
    rest.end -= length - text.size();
    if (value || spans[i].path != path) edit_within(text, rest, path, value);
    return;
  }
  if (!value) return;
  const std::string key = text[outer.value] == '{' ? dotted_from(path, outer.path.size()) + " = " : "";
  add_inner(text, outer, spans, key + value->text);
}

/// After the last section that has the most keys in common with the path, and the comments that hang on it.
std::size_t place_for_section(const std::string& text, const std::vector<TomlSpan>& spans, const KeyPath& path) {
  std::size_t last = spans.size(), most = 1;
  for (std::size_t i = 0; i < spans.size(); ++i) {
    if (shared_keys(spans[i].path, path) < most) continue;
    most = shared_keys(spans[i].path, path);
    last = i;
  }
  if (last == spans.size()) return text.size();
  while (last + 1 < spans.size() && !spans[last + 1].is_header) ++last;
  const std::size_t below = next_line(text, spans[last].end);
  std::size_t at = below;
  while (at < text.size() && text[at] == '#') at = next_line(text, at);
  return at < text.size() && text[at] == '[' ? below : at;
}

void add_statement(std::string& text, const KeyPath& path, const NewValue& value) {
  const std::vector<TomlSpan> spans = statements_in(text);
  const KeyPath parent(path.begin(), path.end() - 1);
  const bool is_table = value.parsed.kind == TomlValue::Kind::table;
  const bool has_header = is_table || path.size() > 1 || is_list_of_tables(value.parsed);
  const TomlSpan* neighbour = nullptr;
  const auto nearness = [&](const TomlSpan& span) {
    return std::pair(span.section_depth, shared_keys(span.path, path));
  };
  for (const TomlSpan& span : spans) {
    const std::string written = text.substr(span.begin, span.end - span.begin);
    if (span.is_header && written.starts_with("[[") && span.path == path_below(parent, "0")) {
      text.insert(place_for_section(text, spans, path), section_text(written, value.parsed));
      return;
    }
    const auto [depth, shared] = nearness(span);
    if (shared < depth || (shared == 0 && has_header)) continue;
    if (neighbour == nullptr || nearness(span) >= nearness(*neighbour)) neighbour = &span;
  }
  if (neighbour != nullptr || !has_header) {
    const std::string line = dotted_from(path, neighbour ? neighbour->section_depth : 0) + " = " + value.text + "\n";
    text.insert(neighbour ? next_line(text, neighbour->end) : 0, line);
    return;
  }
  std::string added;
  if (is_table) {
    added = section_text("[" + dotted_from(path, 0) + "]", value.parsed);
  } else if (parent.empty()) {
    for (const TomlValue& item : value.parsed.children) added += section_text("[[" + dotted_from(path, 0) + "]]", item);
  } else {
    added = fmt::format("\n[{}]\n{} = {}\n", dotted_from(parent, 0), toml_key(path.back()), value.text);
  }
  text.insert(place_for_section(text, spans, path), added);
}

void remove_statements(std::string& text, const KeyPath& path) {
  const std::vector<TomlSpan> spans = statements_in(text);
  for (auto span = spans.rbegin(); span != spans.rend(); ++span) {
    if (!leads_to(path, span->path)) continue;
    std::size_t begin = line_start(text, span->begin);
    const std::size_t end = next_line(text, span->end);
    const bool follows_blank = begin > 1 && text[begin - 2] == '\n';
    if (span->is_header && follows_blank && (end == text.size() || text[end] == '\n')) --begin;
    text.erase(begin, end - begin);
  }
}

TomlValue* value_at(TomlValue& root, const KeyPath& path) {
  TomlValue* value = &root;
  for (const std::string& key : path) value = value != nullptr ? value->find(key) : nullptr;
  return value;
}

void edit_key(std::string& text, const KeyPath& path, const std::optional<NewValue>& value) {
  for (const TomlSpan& span : statements_in(text)) {
    if (!span.is_header && leads_to(span.path, path) && (value || span.path != path))
      return edit_within(text, span, path, value);
  }
  TomlValue root = parse_toml(text, "the study");
  TomlValue* old = value_at(root, path);
  if (!value || old == nullptr || old->kind != TomlValue::Kind::table || value->parsed.kind != old->kind) {
    remove_statements(text, path);
    if (value) add_statement(text, path, *value);
    return;
  }
  // A table with lines of its own changes key by key, so that it keeps its place and its comments.
  for (const TomlValue& entry : value->parsed.children) {
    const TomlValue* before = old->find(entry.key);
    if (before == nullptr || inline_text(*before) != inline_text(entry))
      edit_key(text, path_below(path, entry.key), NewValue{inline_text(entry), entry});
  }
  for (const TomlValue& entry : old->children) {
    if (std::ranges::count(value->parsed.children, entry.key, &TomlValue::key) == 0)
      edit_key(text, path_below(path, entry.key), {});
  }
}

/// Equal for equal contents. A table or a list that has lost its last line is gone from the text, so none counts.
std::string contents_of(const TomlValue& value) {
  if (value.kind != TomlValue::Kind::table && value.kind != TomlValue::Kind::array) return inline_text(value);
  std::vector<std::string> parts;
  for (const TomlValue& child : value.children) {
    if (const std::string text = contents_of(child); !text.empty())
      parts.push_back(value.kind == TomlValue::Kind::table ? toml_key(child.key) + "=" + text : text);
  }
  if (value.kind == TomlValue::Kind::table) std::ranges::sort(parts);
  return parts.empty() ? "" : fmt::format("({})", fmt::join(parts, ","));
}

std::string contents_after(TomlValue root, const KeyPath& path, const std::optional<NewValue>& value) {
  if (value) {
    set_value(root, path, value->parsed);
  } else if (TomlValue* parent = value_at(root, {path.begin(), path.end() - 1})) {
    std::erase_if(parent->children, [&](const TomlValue& entry) { return entry.key == path.back(); });
  }
  return contents_of(root);
}

NewValue read_new_value(const std::string& text, const std::string& key) {
  const std::string line = "value = " + text + "\n";
  try {
    TomlValue parsed = parse_toml(line, "");
    const std::vector<TomlSpan> spans = statements_in(line);
    if (spans.size() == 1) return {line.substr(spans[0].value, spans[0].end - spans[0].value), parsed.children[0]};
  } catch (const InputError&) {  // Its line and column would mean nothing to the user.
  }
  throw InputError(fmt::format("{} cannot be {}: write a number, text in quotes, [a list] or {{ a table }}", key,
                               text.substr(0, longest_quote)));
}

}  // namespace

std::string with_key(const std::string& text, const KeyPath& path, const std::optional<std::string>& value) {
  if (path.empty()) throw InputError("an edit needs a key");
  const std::string key = dotted_from(path, 0);
  const std::optional<NewValue> read = value ? std::optional(read_new_value(*value, key)) : std::nullopt;
  const std::string expected = contents_after(parse_toml(text, "the study"), path, read);
  std::string edited = text.empty() || text.ends_with('\n') ? text : text + "\n";
  try {
    edit_key(edited, path, read);
    if (contents_of(parse_toml(edited, "")) == expected) return edited;
  } catch (const InputError&) {  // The edit has met a form of TOML that it cannot extend.
  }
  throw InputError(key + " cannot be changed by itself, as the study is laid out: change it in the text");
}

}  // namespace rbmo::io
