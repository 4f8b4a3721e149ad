#pragma once

#include <functional>
#include <string_view>

namespace rbmo::io {

/// An element's start tag. Names have no namespace prefix. It is valid only during the call that receives it.
struct XmlTag {
  std::string_view name, parent;
  const char** attributes = nullptr;  // Names and values in turn, and then null.

  /// The attribute's value; empty if the tag has none of this name.
  [[nodiscard]] std::string_view operator[](std::string_view attribute) const;
};

struct XmlHandlers {
  std::function<void(const XmlTag&)> on_start;
  /// `text` is what stands between the last tag and this end tag, with entities and CDATA resolved.
  std::function<void(std::string_view name, std::string_view text)> on_end;
};

/// Reads a document with expat. Throws `InputError` if it is malformed, nests too deeply or declares entities.
void parse_xml(std::string_view document, const XmlHandlers& handlers);

}  // namespace rbmo::io
