#include "rbmo/io/schema/key.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "libcore/text.hpp"

namespace rbmo::io::schema {
namespace {

using KeysByTable = std::unordered_map<std::string_view, std::vector<const Key*>>;

KeysByTable keys_by_table() {
  KeysByTable tables;
  for (const Key* key : all_keys()) {
    if (key->path == data_form || key->path == distribution_form) continue;
    const std::size_t dot = key->path.rfind('.');
    tables[key->path.substr(0, dot == std::string_view::npos ? 0 : dot)].push_back(key);
  }
  return tables;
}

}  // namespace

std::string Bounds::words() const {
  if (std::isinf(high))
    return std::isinf(low) ? "" : fmt::format(fmt::runtime(excludes_low ? "above {}" : "{} or more"), low);
  const std::string upper = fmt::format("{} {}", excludes_high ? "below" : "at most", high);
  if (std::isinf(low)) return upper;
  if (!excludes_low && !excludes_high) return fmt::format("from {} to {}", low, high);
  return fmt::format("{} {} and {}", excludes_low ? "above" : "at least", low, upper);
}

std::string Bounds::complaint() const { return reason.empty() ? "it must be " + words() : std::string(reason); }

bool Key::is_for(std::string_view kind) const {
  return kinds.empty() || std::ranges::count(split(kinds, ' '), kind) > 0;
}

std::string default_text(const Key& key) {
  if (key.required) return "required";
  if (const auto* number = std::get_if<double>(&key.fallback)) return fmt::format("{}", *number);
  if (const auto* truth = std::get_if<bool>(&key.fallback)) return *truth ? "true" : "false";
  if (const auto* other = std::get_if<SameAs>(&key.fallback)) return fmt::format("`{}`", other->name);
  if (const auto* derived = std::get_if<Derived>(&key.fallback)) return std::string(derived->words);
  const auto* text = std::get_if<std::string_view>(&key.fallback);
  return text == nullptr || text->empty() ? "" : fmt::format("`{}`", *text);
}

const Key& top_key() {
  static constexpr Key top{.type = Type::table, .shapes = Shapes::nothing, .help = "A study of rbmo."};
  return top;
}

const std::vector<const Key*>& all_keys() {
  static const std::vector<const Key*> keys = [] {
    std::vector<const Key*> all;
    for (const auto part : {input_keys(), model_keys(), crack_keys(), chain_keys(), planning_keys(), structure_keys(),
                            evidence_keys(), prognosis_keys(), form_keys()}) {
      for (const Key& key : part) all.push_back(&key);
    }
    return all;
  }();
  return keys;
}

std::span<const Key* const> keys_below(const Key& table) {
  static const KeysByTable tables = keys_by_table();
  const auto found = tables.find(table.type == Type::data           ? data_form
                                 : table.type == Type::distribution ? distribution_form
                                                                    : table.path);
  if (found == tables.end()) return {};
  return found->second;
}

const Key* kind_key(const Key& table) {
  const auto keys = keys_below(table);
  const auto found = std::ranges::find(keys, Type::kind, &Key::type);
  return found == keys.end() ? nullptr : *found;
}

const Key* find_key(const Key& table, std::string_view name, std::string_view kind) {
  const Key *of_other_kind = nullptr, *of_any_name = nullptr;
  for (const Key* key : keys_below(table)) {
    if (key->path.ends_with('*')) of_any_name = key;
    if (!key->path.ends_with(name) || key->name() != name) continue;
    if (key->is_for(kind)) return key;
    if (of_other_kind == nullptr) of_other_kind = key;
  }
  return of_other_kind != nullptr ? of_other_kind : of_any_name;
}

}  // namespace rbmo::io::schema
