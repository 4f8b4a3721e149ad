// FreeXL before 2.0 reads only the old xls format, so the zip archive and its XML are read here.
#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <boost/property_tree/detail/rapidxml.hpp>
#include <map>
#include <memory>

#include "libcore/error.hpp"
#include "libcore/table_cells.hpp"
#include "libcore/text.hpp"

namespace rbmo {
namespace {

namespace xml = boost::property_tree::detail::rapidxml;
using Element = const xml::xml_node<>*;

struct Unreadable {
  std::string why = "it is damaged or cut short";
};

std::string_view slice(std::string_view bytes, std::size_t start, std::size_t length) {
  if (start > bytes.size() || length > bytes.size() - start) throw Unreadable{};
  return bytes.substr(start, length);
}

std::size_t little_endian(std::string_view bytes, std::size_t start, std::size_t length) {
  std::size_t value = 0, shift = 0;
  for (const unsigned char byte : slice(bytes, start, length)) value |= std::size_t{byte} << (8 * shift++);
  return value;
}

std::string inflated(std::string_view packed, std::size_t size) {
  std::string text(size, '\0');
  z_stream stream{};
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = static_cast<uInt>(packed.size());
  stream.next_out = reinterpret_cast<Bytef*>(text.data());
  stream.avail_out = static_cast<uInt>(size);
  if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw Unreadable{};
  inflate(&stream, Z_FINISH);  // The checksum tells whether it worked.
  inflateEnd(&stream);
  return text;
}

/// One file of a zip archive; empty if it has none of that name.
std::string unzip(std::string_view zip, std::string_view name) {
  const std::size_t directory_end = zip.rfind("PK\5\6");
  if (directory_end == std::string_view::npos) throw Unreadable{};
  for (std::size_t entry = little_endian(zip, directory_end + 16, 4); slice(zip, entry, 4) == "PK\1\2";) {
    const auto field = [&](std::size_t offset, std::size_t length) {
      return little_endian(zip, entry + offset, length);
    };
    if (slice(zip, entry + 46, field(28, 2)) != name) {
      entry += 46 + field(28, 2) + field(30, 2) + field(32, 2);
      continue;
    }
    if (field(24, 4) > most_table_bytes) {
      throw Unreadable{fmt::format("it unpacks to more than the limit of {} MB", most_table_bytes >> 20)};
    }
    const std::size_t local = field(42, 4);
    const std::string_view packed =
        slice(zip, local + 30 + little_endian(zip, local + 26, 2) + little_endian(zip, local + 28, 2), field(20, 4));
    std::string text = field(10, 2) == 0 ? std::string(packed) : inflated(packed, field(24, 4));
    if (crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size()) != field(16, 4)) throw Unreadable{};
    return text;
  }
  return "";
}

/// Where the opening tag that starts here ends. Whatever the parser might see otherwise is refused.
std::size_t end_of_tag(std::string_view text, std::size_t start) {
  const std::string_view tag = text.substr(start, text.find('<', start + 1) - start), blanks = " \t\r\n";
  for (std::size_t at = 0; (at = tag.find_first_of("\"'>", at + 1)) != std::string_view::npos;) {
    if (tag[at] == '>') return start + at;
    if (tag.find_first_of(blanks) > at || tag[tag.find_last_not_of(blanks, at - 1)] != '=') break;
    if ((at = tag.find(tag[at], at + 1)) == std::string_view::npos) break;
  }
  throw Unreadable{};
}

/// The parser recurses once for each level of elements.
void check_depth(std::string_view text) {
  std::size_t depth = 0;
  for (std::size_t at = 0; (at = text.find('<', at)) != std::string_view::npos;) {
    const auto skips = [&](std::string_view start, std::string_view end) {
      if (!text.substr(at).starts_with(start)) return false;
      at = text.find(end, at + start.size());
      return true;
    };
    if (skips("<!--", "-->") || skips("<![CDATA[", "]]>") || skips("<?", "?>")) continue;
    if (skips("</", ">")) {
      depth -= depth > 0 ? 1 : 0;
      continue;
    }
    if (text.substr(at).starts_with("<!")) throw Unreadable{};
    at = end_of_tag(text, at);
    if (text[at - 1] != '/' && ++depth > 200) throw Unreadable{};
  }
}

/// A parsed XML file of the archive.
class Part {
 public:
  Part(std::string_view zip, std::string_view name) : text_(unzip(zip, name)) {
    check_depth(text_);
    document_->parse<xml::parse_no_data_nodes>(text_.data());
  }
  [[nodiscard]] Element root() const { return document_->first_node(); }

 private:
  std::string text_;
  std::unique_ptr<xml::xml_document<>> document_ = std::make_unique<xml::xml_document<>>();
};

bool is_named(std::string_view qualified, std::string_view name) {
  return qualified.substr(qualified.find(':') + 1) == name;
}

std::vector<Element> children(Element parent, std::string_view name) {
  std::vector<Element> found;
  for (Element child = parent != nullptr ? parent->first_node() : nullptr; child != nullptr;
       child = child->next_sibling()) {
    if (is_named(child->name(), name)) found.push_back(child);
  }
  return found;
}

Element child(Element parent, std::string_view name) {
  const std::vector<Element> found = children(parent, name);
  return found.empty() ? nullptr : found.front();
}

std::string attribute(Element element, std::string_view name) {
  for (const auto* item = element->first_attribute(); item != nullptr; item = item->next_attribute()) {
    if (is_named(item->name(), name)) return item->value();
  }
  return "";
}

/// A string, which may come in runs of different styles.
std::string rich_text(Element element) {
  std::vector<Element> runs = children(element, "r");
  runs.push_back(element);
  std::string text;
  for (const Element run : runs) {
    if (const Element piece = child(run, "t")) text += piece->value();
  }
  return text.substr(0, 200);  // One long string could be shared by millions of cells.
}

std::string cell_text(Element cell, const std::vector<std::string>& strings) {
  const std::string type = attribute(cell, "t");
  if (type == "inlineStr") return rich_text(child(cell, "is"));
  const Element value = child(cell, "v");
  if (value == nullptr || value->value_size() == 0) {
    return child(cell, "f") != nullptr && type != "str" ? "a formula with no saved value" : "";
  }
  if (type != "s") return value->value();
  const double index = parse_number(value->value()).value_or(-1);
  if (index < 0 || index >= static_cast<double>(strings.size())) throw Unreadable{};
  return strings[static_cast<std::size_t>(index)];
}

/// The column of "AB12", counted from 1; 0 without letters.
std::size_t column_of(const std::string& reference) {
  std::size_t column = 0;
  for (const char letter : reference.substr(0, 3)) {
    if (letter >= 'A' && letter <= 'Z') column = 26 * column + static_cast<std::size_t>(letter - 'A' + 1);
  }
  return column;
}

Cells sheet_cells(const Part& sheet, const std::vector<std::string>& strings, const std::string& name) {
  Cells cells;
  std::size_t line = 0;
  for (const Element element : children(child(sheet.root(), "sheetData"), "row")) {
    const double stated = parse_number(attribute(element, "r")).value_or(0);
    line = stated >= 1 && stated < 1e9 ? static_cast<std::size_t>(stated) : line + 1;
    CellRow row{line};
    std::size_t column = 0;
    for (const Element cell : children(element, "c")) {
      column = std::max(column + 1, column_of(attribute(cell, "r")));
      std::string text = cell_text(cell, strings);
      if (text.empty()) continue;
      row.cells.resize(column);
      row.cells.back() = std::move(text);
    }
    row.is_comment = !row.cells.empty() && row.cells[0].starts_with("# ");
    cells.add(std::move(row), name);
  }
  return cells;
}

Cells workbook_cells(std::string_view zip, const std::string& name) {
  const Part workbook(zip, "xl/workbook.xml"), links(zip, "xl/_rels/workbook.xml.rels");
  if (workbook.root() == nullptr) throw Unreadable{"it is another kind of zip archive"};
  std::map<std::string, std::string> targets;
  std::vector<std::string> strings;
  for (const Element link : children(links.root(), "Relationship")) {
    const std::string target = attribute(link, "Target");
    const std::string& path = targets[attribute(link, "Id")] =
        target.starts_with('/') ? target.substr(1) : "xl/" + target;
    if (!attribute(link, "Type").ends_with("/sharedStrings") || !strings.empty()) continue;
    const Part shared(zip, path);
    for (const Element item : children(shared.root(), "si")) strings.push_back(rich_text(item));
  }
  const auto has_number = [](const CellRow& row) {
    return std::ranges::any_of(row.cells, [](const std::string& cell) { return parse_number(cell).has_value(); });
  };
  Cells first;
  for (const Element sheet : children(child(workbook.root(), "sheets"), "sheet")) {
    if (attribute(sheet, "state").ends_with("idden")) continue;
    Cells cells = sheet_cells(Part(zip, targets[attribute(sheet, "id")]), strings, name);
    if (std::ranges::count_if(cells.rows, has_number) > 1) return cells;
    if (first.rows.empty()) first = std::move(cells);
  }
  return first;
}

}  // namespace

Cells xlsx_cells(std::string_view bytes, const std::string& name) {
  Unreadable fault;
  try {
    return workbook_cells(bytes, name);
  } catch (const Unreadable& unreadable) {
    fault = unreadable;
  } catch (const xml::parse_error& error) {
    fault.why = fmt::format("its XML is damaged ({})", error.what());
  }
  throw InputError(fmt::format("{} cannot be read as an xlsx workbook: {}; save it again, or as CSV", name, fault.why));
}

}  // namespace rbmo
