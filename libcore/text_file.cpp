#include "libcore/text_file.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "libcore/error.hpp"
#include "libcore/files.hpp"

namespace rbmo {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// None if the bytes are not in that encoding.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = ::iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return {};
  std::string text(3 * bytes.size() + 4, '\0');
  char *in = const_cast<char*>(bytes.data()), *out = text.data();
  std::size_t in_left = bytes.size(), out_left = text.size();
  ::iconv(converter, &in, &in_left, &out, &out_left);
  ::iconv_close(converter);
  if (in_left > 0) return {};
  text.resize(text.size() - out_left);
  return text;
}

/// The encoding that a byte-order mark names, or that the zero bytes of UTF-16 give away.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t looked_at = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < looked_at; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (std::max(zeros[0], zeros[1]) * 4 <= looked_at) return nullptr;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

std::optional<std::string> guess_and_decode(std::string_view bytes) {
  if (const char* encoding = wide_encoding(bytes)) return to_utf8(bytes, encoding);
  if (bytes.starts_with(utf8_mark)) bytes.remove_prefix(utf8_mark.size());
  if (std::ranges::all_of(bytes, [](unsigned char c) { return c < 0x80; })) return std::string(bytes);
  for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    if (auto text = to_utf8(bytes, encoding)) return text;
  }
  return {};
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) {
  const std::optional<std::string> decoded = guess_and_decode(bytes);
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError(fmt::format("{} is not text, or is cut short: save it as UTF-8", name));
  }
  std::string text;
  text.reserve(decoded->size());
  for (std::string_view rest = *decoded; !rest.empty();) {
    std::size_t taken = 1;
    if (rest.starts_with(utf8_mark)) {  // Files that were joined have one in the middle.
      taken = utf8_mark.size();
    } else if (rest.front() == '\r') {
      taken = rest.starts_with("\r\r\n") ? 3 : rest.starts_with("\r\n") ? 2 : 1;
      text += '\n';
    } else if (rest.front() != '\x1A') {  // The end of a DOS file.
      text += rest.front();
    }
    rest.remove_prefix(taken);
  }
  return text;
}

std::string read_text(const std::filesystem::path& path) {
  return decode_text(read_bytes(path, std::size_t{64} << 20), path.string());
}

}  // namespace rbmo
