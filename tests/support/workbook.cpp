#include "tests/support/workbook.hpp"

#include <fmt/format.h>

#include <boost/crc.hpp>

#include "libcore/text.hpp"

namespace rbmo::test {
namespace {

std::string little_endian(std::size_t value, std::size_t length) {
  std::string bytes;
  for (; bytes.size() < length; value >>= 8) bytes += static_cast<char>(value);
  return bytes;
}

}  // namespace

std::string sheet_xml(const std::vector<std::vector<std::string>>& rows, const std::string& tail) {
  std::string xml = "<worksheet><sheetData>";
  for (const auto& row : rows) {
    xml += "<row>";
    for (const std::string& cell : row) {
      xml += cell.starts_with("<c") ? cell
             : parse_number(cell)   ? fmt::format("<c><v>{}</v></c>", cell)
                                    : fmt::format("<c t='inlineStr'><is><t>{}</t></is></c>", cell);
    }
    xml += "</row>";
  }
  return xml + "</sheetData>" + tail + "</worksheet>";
}

WorkbookParts workbook_parts(const std::vector<std::pair<std::string, std::string>>& sheets, const std::string& tail) {
  WorkbookParts parts;
  std::string list, links;
  for (std::size_t i = 1; i <= sheets.size(); ++i) {
    list += fmt::format("<sheet name='{}' r:id='{}'/>", sheets[i - 1].first, i);
    links += fmt::format("<Relationship Id='{0}' Target='worksheets/sheet{0}.xml'/>", i);
    parts[fmt::format("xl/worksheets/sheet{}.xml", i)] = sheets[i - 1].second;
  }
  parts["xl/workbook.xml"] = "<workbook><sheets>" + list + "</sheets>" + tail + "</workbook>";
  parts["xl/_rels/workbook.xml.rels"] =
      "<r>" + links + "<Relationship Type='/sharedStrings' Target='sharedStrings.xml'/></r>";
  parts["xl/sharedStrings.xml"] = "<sst><si><t>size</t></si></sst>";
  parts["xl/styles.xml"] =
      "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[hh]:mm:ss'/>"
      "<numFmt numFmtId='165' formatCode='[Red]0.00 &quot;mm deep&quot;'/></numFmts>"
      "<cellXfs><xf/><xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='165'/></cellXfs></styleSheet>";
  return parts;
}

std::string zipped(const WorkbookParts& parts, bool as_zip64) {
  const auto field = little_endian;
  const auto short_field = [&](std::size_t value) { return field(as_zip64 ? 0xFFFFFFFF : value, 4); };
  std::string files, directory;
  for (const auto& [name, text] : parts) {
    boost::crc_32_type crc;
    crc.process_bytes(text.data(), text.size());
    const std::string extra =
        as_zip64 ? field(1, 2) + field(16, 2) + field(text.size(), 8) + field(text.size(), 8) : "";
    const std::string facts = field(45, 2) + field(0, 8) + field(crc.checksum(), 4) + short_field(text.size()) +
                              short_field(text.size()) + field(name.size(), 2) + field(extra.size(), 2);
    directory +=
        fmt::format("PK\1\2{}{}{}{}{}{}", field(45, 2), facts, field(0, 10), field(files.size(), 4), name, extra);
    files += fmt::format("PK\3\4{}{}{}{}", facts, name, extra, text);
  }
  std::string end;
  if (as_zip64) {
    end = "PK\6\6" + field(44, 8) + field(45, 2) + field(45, 2) + field(0, 8) + field(parts.size(), 8) +
          field(parts.size(), 8) + field(directory.size(), 8) + field(files.size(), 8) + "PK\6\7" + field(0, 4) +
          field(files.size() + directory.size(), 8) + field(1, 4);
  }
  return files + directory + end + "PK\5\6" + field(0, 4) + field(parts.size(), 2) + field(parts.size(), 2) +
         short_field(directory.size()) + short_field(files.size()) + field(0, 2);
}

}  // namespace rbmo::test
