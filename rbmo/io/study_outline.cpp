#include "rbmo/io/study_outline.hpp"

#include "libcore/text_file.hpp"
#include "rbmo/io/study/node.hpp"

namespace rbmo::io {
namespace {

void add_to_outline(const TomlValue& value, const std::string& path, StudyOutline& outline) {
  for (const TomlValue& child : value.children) {
    if (value.kind == TomlValue::Kind::table) outline[path].push_back(child.key);
    add_to_outline(child, path.empty() ? child.key : path + "." + child.key, outline);
  }
}

}  // namespace

StudyOutline outline_of(const TomlValue& root) {
  StudyOutline outline;
  add_to_outline(root, "", outline);
  return outline;
}

StudyOutline read_outline(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  return outline_of(Document(read_text(file), file.string(), {}, {.overrides = overrides}).root);
}

}  // namespace rbmo::io
