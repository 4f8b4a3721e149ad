#include "rbmo/io/load_study.hpp"

#include <utility>

#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "libcore/text_file.hpp"
#include "rbmo/io/study/readers.hpp"

namespace rbmo {
namespace io {
namespace {

/// All that is known before any value is read.
StudySource source_of(const Node& root) {
  const Document& document = root.document();
  StudySource source{
      .name = document.name, .text = document.text, .folder = document.folder, .options = document.options};
  for (const TomlValue& entry : document.root.children) {
    source.keys.insert(entry.key);
    if (entry.kind != TomlValue::Kind::table) continue;
    for (const TomlValue& below : entry.children) source.keys.insert(entry.key + "." + below.key);
  }
  source.explain = [root](const std::string& key, const std::string& problem) {
    return root.descend(key).message(problem);
  };
  return source;
}

template <class Value>
Section<Value> read_section(Value (*read)(const Node&, const Study&), const Node& node, const Study& study) {
  Section<Value> section;
  try {
    section.value = read(node, study);
  } catch (const Interrupted&) {
    throw;
  } catch (const std::exception&) {
    section.fault = std::current_exception();
  }
  section.tables = std::exchange(node.document().tables, {});
  return section;
}

}  // namespace

Study read_study(Document document) {
  const Node root(std::make_shared<Document>(std::move(document)));
  root.check_keys();
  Study study;
  study.source = source_of(root);
  study.title = root["title"].text();
  study.seed = root["seed"].whole();
  study.units = read_units(root["units"]);
  const std::string command_files = read_part(root, study);
  if (root["structure"]) study.structure = read_structure(root["structure"], study);
  study.source.tables = std::exchange(root.document().tables, {});

  study.evidence = read_section(read_evidence, root, study);
  study.update = read_section(read_update, root["update"], study);
  study.prognosis = read_section(read_prognosis, root["prognosis"], study);
  study.calibration = read_section(read_calibration, root["calibration"], study);
  record_source(root, command_files, study);
  for (const LogSource& log : study.source.options.logs)
    study.source.checksum = digest(study.source.checksum + read_bytes(log.file, most_table_bytes));
  return study;
}

}  // namespace io

Study load_study(const std::filesystem::path& file, const LoadOptions& options) {
  return parse_study(read_text(file), file, options);
}

Study parse_study(const std::string& text, const std::filesystem::path& file, const LoadOptions& options) {
  const std::filesystem::path named = file.empty() ? "study.toml" : file;
  return io::read_study({text, named.string(), std::filesystem::absolute(named).parent_path(), options});
}

Study with_overrides(const Study& study, const std::vector<std::string>& overrides) {
  const StudySource& source = study.source;
  if (source.name.empty()) throw InputError("this study was built in code, so it has no keys to override");
  LoadOptions options = source.options;
  options.overrides.insert(options.overrides.end(), overrides.begin(), overrides.end());
  return io::read_study({source.text, source.name, source.folder, std::move(options)});
}

Study with_log(const Study& study, const std::filesystem::path& file, const std::optional<std::string>& sheet,
               const std::map<std::string, std::string>& columns) {
  Study logged = study;
  StudySource& source = logged.source;
  if (source.name.empty()) throw InputError("this study was built in code, so give it a log's rows as its evidence");
  source.options.logs.push_back({file, sheet, columns});
  Study read = io::read_study({source.text, source.name, source.folder, source.options});
  static_cast<void>(read.evidence.get());
  logged.evidence = std::move(read.evidence);
  source.checksum = read.source.checksum;
  return logged;
}

Sweep read_sweep(const Study& study, const std::string& key, const std::vector<std::string>& values) {
  if (key.empty() || values.empty()) throw OptionError("sweep", "needs a key and at least one value");
  Sweep sweep{key};
  for (const std::string& value : values) sweep.studies.push_back({value, with_overrides(study, {key + "=" + value})});
  return sweep;
}

}  // namespace rbmo
