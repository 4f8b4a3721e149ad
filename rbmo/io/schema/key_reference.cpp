#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/io/schema.hpp"
#include "rbmo/io/schema/key.hpp"

namespace rbmo {
namespace io::schema {
namespace {

constexpr std::string_view reference_introduction = R"(# The keys of a study

[The study file](study.md) explains how these fit together. This page is generated from the schema in `rbmo/io/schema`.

- A *formula* is a number, or an [expression](study.md#formulas) in quotes. Its bounds must hold at the medians of the inputs.
- A *position* is the header of a column or the name of a sheet, or its number.
- Stored samples are drawn again when a key with *all* under "samples" changes. One with *repair* renews those of its repair alone.
)";

std::string quoted_list(std::vector<std::string> words, std::string_view last) {
  for (std::string& word : words) word = fmt::format("`{}`", word);
  return list_words(words, last);
}

std::string type_words(const Key& key) {
  switch (key.type) {
    case Type::number:
    case Type::fraction:
      return "number";
    case Type::whole:
      return "whole number";
    case Type::boolean:
      return "true or false";
    case Type::text:
      return "text";
    case Type::choice:
    case Type::kind:
      return quoted_list(*key.choices, "or");
    case Type::name:
      return "name";
    case Type::formula:
      return "formula";
    case Type::interval:
      return "[from, to]";
    case Type::position:
      return "position";
    case Type::file:
      return "file";
    case Type::data:
      return key.name() == "file" ? "file" : "[data](#data)";
    case Type::distribution:
      return "[distribution](#distributions)";
    case Type::table:
      return "table";
    case Type::any:
      break;
  }
  return "any";
}

std::string type_cell(const Key& key) {
  std::string cell = type_words(key);
  if (const std::string bounds = key.bounds.words(); !bounds.empty() && key.type != Type::position)
    cell += ", " + bounds;
  const std::string most = key.most_entries > 0 ? fmt::format(" of up to {}", key.most_entries) : "";
  if (key.arity == Arity::list)
    return fmt::format("list{}: {}{}", most, cell, key.may_be_data ? "; or [data](#data)" : "");
  return key.arity == Arity::one_or_list ? cell + "; or a list" : cell + most;
}

std::string shown_path(std::string_view path) {
  std::string shown;
  for (const char c : path) shown += c == '*' ? std::string("NAME") : std::string(1, c);
  return shown;
}

bool is_form(const Key& key) { return key.path == data_form || key.path == distribution_form; }

/// A table has a section of its own if it is at the top, has kinds, or is only for some kinds of its parent.
bool has_section(const Key& key) {
  return is_form(key) ||
         (key.type == Type::table && (key.path == key.name() || kind_key(key) != nullptr || !key.kinds.empty()));
}

void add_section_keys(const Key& table, std::vector<const Key*>& keys) {
  for (const Key* key : keys_below(table)) {
    if (table.path.empty() && has_section(*key)) continue;
    keys.push_back(key);
    if (key->type == Type::table && !has_section(*key)) add_section_keys(*key, keys);
  }
}

std::string keys_table(const Key& table) {
  const Key* selector = kind_key(table);
  const bool shows_samples = !is_form(table);  // A form shapes what the key that holds it does.
  std::vector<std::string> header = {"key", "type", "default", "meaning"};
  if (selector != nullptr) header.insert(header.begin() + 1, fmt::format("for `{}`", selector->name()));
  if (shows_samples) header.emplace_back("samples");
  const auto line = [](const std::vector<std::string>& cells) {
    std::string text = "|";
    for (const std::string& cell : cells) text += cell.empty() ? " |" : " " + cell + " |";
    return text + "\n";
  };

  std::string text = line(header) + line(std::vector<std::string>(header.size(), "---"));
  std::vector<const Key*> keys;
  add_section_keys(table, keys);
  for (const Key* key : keys) {
    const std::string name = shown_path(key->path.substr(table.path.empty() ? 0 : table.path.size() + 1));
    std::string meaning(key->help);
    if (!key->goes_with.empty()) meaning += fmt::format(" It goes with `{}`.", key->goes_with);
    std::vector<std::string> cells = {fmt::format("`{}`", name), type_cell(*key), default_text(*key), meaning};
    if (selector != nullptr) {
      cells.insert(cells.begin() + 1, key->kinds.empty() ? "any" : quoted_list(split(key->kinds, ' '), "and"));
    }
    if (shows_samples) {
      cells.emplace_back(key->shapes == Shapes::samples          ? "all"
                         : key->shapes == Shapes::repair_samples ? "repair"
                                                                 : "");
    }
    text += line(cells);
  }
  return text;
}

std::string section_heading(const Key& table) {
  if (is_form(table)) return table.path == data_form ? "Data" : "Distributions";
  return fmt::format(fmt::runtime(table.arity == Arity::list ? "`[[{}]]`" : "`[{}]`"), shown_path(table.path));
}

}  // namespace
}  // namespace io::schema

std::string key_reference() {
  namespace schema = io::schema;
  std::string text =
      fmt::format("{}\n## At the top\n\n{}", schema::reference_introduction, schema::keys_table(schema::top_key()));
  for (const schema::Key* key : schema::all_keys()) {
    if (!schema::has_section(*key)) continue;
    const std::string most = key->most_entries > 0 ? fmt::format(" There may be up to {}.", key->most_entries) : "";
    text +=
        fmt::format("\n## {}\n\n{}{}\n\n{}", schema::section_heading(*key), key->help, most, schema::keys_table(*key));
  }
  return text;
}

}  // namespace rbmo
