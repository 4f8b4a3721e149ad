#include "rbmo/io/quoted_text.hpp"

#include <fmt/format.h>

namespace rbmo::io {

std::string in_quotes(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    const bool is_control = code < ' ' || code == 0x7f;
    result += c == '"' || c == '\\' ? std::string{'\\', c}
              : is_control          ? fmt::format("\\u{:04x}", code)
                                    : std::string(1, c);
  }
  return result + '"';
}

}  // namespace rbmo::io
