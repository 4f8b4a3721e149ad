#include "rbmo/io/study/sample_fingerprint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <typeinfo>

#include "libcore/text.hpp"

// Stores of format 1 hold a digest of a text with a fixed place for each key of that time. Any other key that shapes
// the samples follows that text, and only if the study has it. So a new key is never forgotten, and yet it makes no
// older store stale.

namespace rbmo::io {
namespace {

constexpr const char* format_1_lines[] = {"variables",   "parameters",   "correlations",   "model",
                                          "model_error", "service.life", "service.flight", "service.peak_load"};

/// A copy of the value with only the keys that shape these samples. None if nothing is left.
std::optional<TomlValue> shaping_part(const Node& node, schema::Shapes samples) {
  if (!node || !node.is_in_schema()) return {};  // An unknown key is in a section that holds it as its fault.
  const bool shapes = node.key().shapes == samples;
  if (node.key().type != schema::Type::table) {
    if (!shapes) return {};
    TomlValue whole = *node.value();
    if (node.key().type == schema::Type::distribution)
      std::erase_if(whole.children, [](const TomlValue& entry) { return entry.key == "label"; });
    return whole;
  }
  TomlValue part{.kind = node.value()->kind, .key = node.name()};
  for (const Node& child : node.children()) {
    if (auto kept = shaping_part(child, samples)) part.children.push_back(std::move(*kept));
  }
  return shapes || !part.children.empty() ? std::optional(std::move(part)) : std::nullopt;
}

/// Removes a dotted key, and any table that this leaves empty. Returns its canonical text; empty if it is absent.
std::string take_text(TomlValue& table, std::string_view path) {
  const std::size_t dot = path.find('.');
  const auto child = std::ranges::find(table.children, path.substr(0, dot), &TomlValue::key);
  if (child == table.children.end()) return "";
  const bool is_last = dot == std::string_view::npos;
  std::string text = is_last ? canonical_text(*child) : take_text(*child, path.substr(dot + 1));
  if (is_last || child->children.empty()) table.children.erase(child);
  return text;
}

std::string remaining_text(const TomlValue& table) { return table.children.empty() ? "" : canonical_text(table); }

}  // namespace

std::string sample_keys_digest(const Node& root, const Study& study, const std::string& command_files) {
  TomlValue keys = shaping_part(root, schema::Shapes::samples).value_or(TomlValue());
  // The order of the inputs counts too, which the canonical text of a table does not keep.
  std::string text = fmt::format("{} {}\n", study.seed, list_words(study.inputs.names()));
  for (const char* path : format_1_lines) text += take_text(keys, path) + "\n";
  text += command_files;
  if (study.model_kind == "crack") text += study.units.size;  // It converts sizes to the law's length.
  for (const char* written : {"seed", "units.size"}) take_text(keys, written);
  // Of a model of the caller's own, no more can be known than its class.
  if (const damage::DamageModel* model = study.source.options.model.get()) text += typeid(*model).name();
  return digest(text + remaining_text(keys));
}

std::string repair_keys_digest(const Node& repair) {
  TomlValue keys = shaping_part(repair, schema::Shapes::repair_samples).value_or(TomlValue());
  const std::string variables = take_text(keys, "variables");
  return digest(variables + remaining_text(keys));
}

}  // namespace rbmo::io
