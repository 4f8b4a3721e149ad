#include "rbmo/io/workbook.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <map>

#include "libcore/error.hpp"
#include "libcore/text.hpp"

namespace rbmo::io {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_sheets = 1000;

template <class Work>
auto naming_the_file(const std::string& file, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{} cannot be read as an xlsx workbook: {}; save it again, or as CSV", file, error.what()));
  }
}

/// The parts that one part refers to.
struct Relationships {
  std::map<std::string, std::string> by_id, by_type;
};

Relationships read_relationships(ZipArchive& archive, const fs::path& part) {
  Relationships found;
  const auto document = archive.read(part.parent_path() / "_rels" / (part.filename().string() + ".rels"));
  if (!document) return found;
  parse_xml(*document, {[&](const XmlTag& tag) {
    if (tag.name != "Relationship") return;
    const std::string path = (part.parent_path() / tag["Target"]).lexically_normal().relative_path();
    found.by_id[std::string(tag["Id"])] = path;
    found.by_type.emplace(tag["Type"].substr(tag["Type"].rfind('/') + 1), path);
  }});
  return found;
}

std::vector<Cell> read_shared_strings(std::string_view document) {
  std::vector<Cell> strings;
  RichText text;
  parse_xml(document, {[&](const XmlTag& tag) { text.start(tag); },
                       [&](std::string_view name, std::string_view piece) {
                         text.end(name, piece);
                         if (name == "si") strings.push_back(Cell::of_text(text.take()));
                       }});
  return strings;
}

/// What a number format shows, from its codes outside quotes: d and y are of dates, and h and s of times.
Cell::Kind kind_of_format(std::string_view format) {
  std::string codes;
  for (std::size_t at = 0; at < format.size() && format[at] != ';'; ++at) {
    const char code = format[at];
    if (code == '\\' || code == '_' || code == '*') {
      ++at;
    } else if (code == '"' || code == '[') {
      const std::size_t end = std::min(format.find(code == '"' ? '"' : ']', at + 1), format.size());
      const std::string inside = lower_case(format.substr(at + 1, end - at - 1));
      if (code == '[' && !inside.empty() && inside.find_first_not_of("hms") == std::string::npos) {
        return Cell::Kind::duration;
      }
      at = end;
    } else {
      codes += code;
    }
  }
  codes = lower_case(codes);
  // In "0.00 mm" the letters are a unit, but in "mm:ss.0" the zero is a fraction of a second.
  const bool shows_digits = codes.find_first_of("0#?") < codes.find_first_of("dyhms") || codes.starts_with("general");
  if (shows_digits) return Cell::Kind::number;
  if (codes.find_first_of("dy") != std::string::npos) return Cell::Kind::date;
  if (codes.find_first_of("hs") != std::string::npos) return Cell::Kind::duration;
  return codes.find('m') != std::string::npos ? Cell::Kind::date : Cell::Kind::number;
}

/// The formats that have a number and no code in the file (ECMA-376 part 1, 18.8.30).
Cell::Kind kind_of_built_in_format(double id) {
  const auto is_from = [&](double first, double last) { return id >= first && id <= last; };
  if (is_from(18, 21) || is_from(32, 33) || is_from(45, 47)) return Cell::Kind::duration;
  return is_from(14, 22) || is_from(27, 36) || is_from(50, 58) ? Cell::Kind::date : Cell::Kind::number;
}

std::vector<Cell::Kind> read_styles(std::string_view document) {
  std::map<std::string, Cell::Kind, std::less<>> formats;
  std::vector<Cell::Kind> styles;
  parse_xml(document, {[&](const XmlTag& tag) {
              if (tag.parent == "numFmts") formats[std::string(tag["numFmtId"])] = kind_of_format(tag["formatCode"]);
              if (tag.parent != "cellXfs") return;
              const auto own = formats.find(tag["numFmtId"]);
              styles.push_back(own != formats.end()
                                   ? own->second
                                   : kind_of_built_in_format(parse_number(tag["numFmtId"]).value_or(0)));
            }});
  return styles;
}

}  // namespace

Workbook::Workbook(std::string_view bytes, const std::string& file)
    : file_(file), archive_(naming_the_file(file, [&] { return ZipArchive(bytes); })) {
  naming_the_file(file, [&] { read_index(); });
}

void Workbook::read_index() {
  Relationships package = read_relationships(archive_, "");
  const std::string path = package.by_type.emplace("officeDocument", "xl/workbook.xml").first->second;
  const auto document = archive_.read(path);
  if (!document || path.ends_with(".bin")) throw InputError("it is another kind of zip archive");
  Relationships parts = read_relationships(archive_, path);
  parse_xml(*document, {[&](const XmlTag& tag) {
    if (tag.name == "workbookPr") context_.dates_from_1904 |= is_true(tag["date1904"]);
    if (tag.name == "calcPr") context_.awaits_calculation = is_true(tag["fullCalcOnLoad"]);
    if (tag.name != "sheet" || tag.parent != "sheets") return;
    if (entries_.size() == most_sheets) throw InputError(fmt::format("it has over {} sheets", most_sheets));
    entries_.push_back(
        {std::string(tag["name"]), parts.by_id[std::string(tag["id"])], tag["state"].ends_with("idden")});
  }});
  if (entries_.empty()) throw InputError("it has no sheet");
  if (const auto strings = archive_.read(parts.by_type["sharedStrings"])) {
    context_.shared_strings = read_shared_strings(*strings);
  }
  if (const auto styles = archive_.read(parts.by_type.emplace("styles", "xl/styles.xml").first->second)) {
    context_.styles = read_styles(*styles);
  }
}

Sheet Workbook::read(const Entry& entry) {
  Sheet sheet{.file = file_, .name = entry.name};
  if (entries_.size() > 1) sheet.file += fmt::format(" (sheet '{}')", entry.name);
  naming_the_file(file_, [&] {
    const auto document = archive_.read(entry.path);
    if (!document) throw InputError(fmt::format("its sheet '{}' is missing", entry.name));
    read_worksheet(*document, context_, sheet);
  });
  return sheet;
}

const Workbook::Entry& named_sheet(const Workbook& workbook, const std::string& file, const std::string& name) {
  std::vector<std::string> names;
  for (const Workbook::Entry& entry : workbook.entries()) {
    if (lower_case(trimmed(entry.name)) == lower_case(trimmed(name))) return entry;
    names.push_back(entry.name);
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (name == std::to_string(i + 1)) return workbook.entries()[i];
  }
  throw InputError(fmt::format("{} has no sheet '{}': {}", file, name, suggest(name, names)));
}

}  // namespace rbmo::io
