#include "rbmo/io/xml.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>
#include <new>
#include <string>
#include <vector>

#include "libcore/error.hpp"

namespace rbmo::io {
namespace {

constexpr std::size_t deepest_element = 200;

std::string_view local_name(std::string_view qualified) { return qualified.substr(qualified.find(':') + 1); }

struct ParserState {
  const XmlHandlers& handlers;
  XML_Parser parser;
  std::vector<std::string> open_elements;
  std::string text;
  std::exception_ptr fault;
};

/// An exception must not pass through expat's frames, so it is kept and the parser is stopped.
template <class Work>
void guarded(void* data, const Work& work) {
  ParserState& state = *static_cast<ParserState*>(data);
  if (state.fault) return;
  try {
    work(state);
  } catch (...) {
    state.fault = std::current_exception();
    XML_StopParser(state.parser, XML_FALSE);
  }
}

void on_start(void* data, const char* name, const char** attributes) {
  guarded(data, [&](ParserState& state) {
    if (state.open_elements.size() == deepest_element) throw InputError("its XML nests too deeply");
    const std::string_view parent = state.open_elements.empty() ? std::string_view() : state.open_elements.back();
    state.handlers.on_start({local_name(name), parent, attributes});
    state.open_elements.emplace_back(local_name(name));
    state.text.clear();
  });
}

void on_end(void* data, const char* name) {
  guarded(data, [&](ParserState& state) {
    if (state.handlers.on_end) state.handlers.on_end(local_name(name), state.text);
    state.open_elements.pop_back();
    state.text.clear();
  });
}

void on_text(void* data, const char* text, int length) {
  guarded(data, [&](ParserState& state) { state.text.append(text, static_cast<std::size_t>(length)); });
}

void on_doctype(void* data, const char* /*name*/, const char* /*system*/, const char* /*public*/, int /*subset*/) {
  guarded(data, [](ParserState&) { throw InputError("its XML has a document type, which no workbook has"); });
}

}  // namespace

std::string_view XmlTag::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == attribute) return pair[1];
  }
  return {};
}

void parse_xml(std::string_view document, const XmlHandlers& handlers) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr), XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  ParserState state{handlers, parser.get()};
  XML_SetUserData(parser.get(), &state);
  XML_SetElementHandler(parser.get(), on_start, on_end);
  XML_SetCharacterDataHandler(parser.get(), on_text);
  XML_SetStartDoctypeDeclHandler(parser.get(), on_doctype);
  // Some writers put a blank line before the declaration.
  while (!document.empty() && (document.front() == '\n' || document.front() == '\r' || document.front() == ' ')) {
    document.remove_prefix(1);
  }
  const XML_Status status = XML_Parse(parser.get(), document.data(), static_cast<int>(document.size()), XML_TRUE);
  if (state.fault) std::rethrow_exception(state.fault);
  if (status != XML_STATUS_OK) {
    throw InputError(fmt::format("its XML is damaged ({})", XML_ErrorString(XML_GetErrorCode(parser.get()))));
  }
}

}  // namespace rbmo::io
