#include "rbmo/io/editing/study_text.hpp"

#include <algorithm>

#include "rbmo/io/study/model_readers.hpp"

namespace rbmo::io {
namespace {

void add_named_files(const Node& node, std::vector<std::filesystem::path>& files) {
  if (node.names_file()) files.push_back(node.document().folder / node.text());
  for (const Node& child : node.children()) add_named_files(child, files);
}

/// Whether overrides of its entries can give the changed table: they add at the end, and remove nothing.
bool changes_by_entry(const TomlValue& before, const TomlValue& after) {
  const auto is_plain = [](const TomlValue& entry) { return toml_key(entry.key) == entry.key; };
  return before.kind == after.kind && !before.children.empty() && std::ranges::all_of(after.children, is_plain) &&
         std::ranges::mismatch(before.children, after.children, {}, &TomlValue::key, &TomlValue::key).in1 ==
             before.children.end();
}

void add_overrides(TomlValue& before, const TomlValue& after, const std::string& prefix,
                   std::vector<std::string>& overrides) {
  for (const TomlValue& entry : after.children) {
    TomlValue* old = before.find(entry.key);
    if (old != nullptr && changes_by_entry(*old, entry)) {
      add_overrides(*old, entry, prefix + entry.key + ".", overrides);
    } else if (old == nullptr || inline_text(*old) != inline_text(entry)) {
      overrides.push_back(prefix + entry.key + "=" + inline_text(entry));
    }
  }
}

}  // namespace

NamedResources named_resources(const std::string& text, const std::filesystem::path& file) {
  const Node root(
      std::make_shared<Document>(text, file.string(), std::filesystem::absolute(file).parent_path(), LoadOptions()));
  NamedResources named{.solver = solver_keys(root.descend("model"))};
  add_named_files(root, named.files);
  return named;
}

std::optional<std::vector<std::string>> overrides_between(const std::string& text, const std::string& changed) {
  TomlValue before = parse_toml(text, "the saved study"), after = parse_toml(changed, "the study");
  if (std::ranges::any_of(before.children, [&](const TomlValue& entry) { return !after.find(entry.key); })) return {};
  std::vector<std::string> overrides;
  add_overrides(before, after, "", overrides);
  return overrides;
}

}  // namespace rbmo::io
