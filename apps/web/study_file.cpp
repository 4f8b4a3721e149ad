#include "apps/web/study_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "libcore/text_file.hpp"
#include "rbmo/io/delimited_text.hpp"
#include "rbmo/io/load_study.hpp"
#include "rbmo/io/study/toml_value.hpp"
#include "rbmo/io/workbook.hpp"

namespace rbmo::web {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t longest_table_name = 80;

std::string calibration_text(const std::string& text) {
  io::TomlValue root = io::parse_toml(text, "the study");
  const io::TomlValue* calibration = root.find("calibration");
  return calibration != nullptr ? io::inline_text(*calibration) : "";
}

/// Without its folders, its ending and whatever a shell or another system would stumble on.
std::string plain_stem(const std::string& name) {
  std::string stem = fs::path(name.substr(name.find_last_of("/\\") + 1)).stem().string();
  if (stem.size() > longest_table_name) stem = "table";
  const auto is_odd = [](unsigned char c) { return c < 128 && std::isalnum(c) == 0 && c != '-' && c != '_'; };
  std::ranges::replace_if(stem, is_odd, '_');
  return stem.empty() || stem.starts_with('-') ? "table" + stem : stem;
}

}  // namespace

StudyFile::StudyFile(fs::path file, fs::path out) : file_(std::move(file)), out_(std::move(out)) { refresh(); }

void StudyFile::refresh() {
  std::string bytes = read_bytes(file_, io::most_table_bytes);
  if (!contents_.access || bytes != bytes_) {
    std::string text = decode_text(bytes, file_.string());
    contents_.access = std::make_shared<const Access>(file_, out_, text);
    contents_.text = std::move(text);
    bytes_ = std::move(bytes);
  }
  contents_.version = digest(bytes_);
}

StudyFile::Contents StudyFile::contents() {
  const std::lock_guard lock(guard_);
  try {
    refresh();
  } catch (const Error&) {
    contents_.version.clear();
  }
  return contents_;
}

Study StudyFile::read_draft(const std::string& text) {
  const std::shared_ptr<const Access> access = contents().access;
  Study study = parse_study(text, file_, access->load_options());
  // The reader comes first, since its messages give the key. This finds what a faulty section kept it from seeing.
  try {
    access->check(text);
  } catch (const Error&) {
    static_cast<void>(study.evidence.get());
    throw;
  }
  return study;
}

bool StudyFile::save(const std::string& text, const std::string& version, bool keeps_copy) {
  const std::lock_guard lock(guard_);
  if (contents().version != version) return false;
  const Study study = read_draft(text);
  // What is saved is trusted when it is next opened, and a fault could hide a solver among the calibration's overrides.
  if (const std::string calibration = study.calibration.fault ? calibration_text(text) : "";
      !calibration.empty() && calibration != calibration_text(contents_.text)) {
    static_cast<void>(study.calibration.get());
  }
  if (contents_.access->names(file_))
    throw InputError("the study names its own file as a table or for its solver, so the workbench cannot save it");

  std::error_code missing;
  const fs::path target = fs::weakly_canonical(fs::absolute(file_));  // A link stays one.
  const fs::file_status status = fs::status(target, missing);
  if (fs::exists(status) && (version.empty() || ::access(target.c_str(), W_OK) != 0))
    throw FileError(
        fmt::format("{} is {}, so it is left as it is", file_.string(), version.empty() ? "unreadable" : "read-only"));
  const bool has_returns = bytes_.find("\r\n") != std::string::npos;
  std::string bytes = has_returns ? boost::replace_all_copy(text, "\n", "\r\n") : text;
  if (keeps_copy && !version.empty()) write_atomically(out_ / fmt::format("replaced-{}.toml", version), bytes_);
  if (contents().version != version) return false;  // Reading the draft may have taken a while.
  write_atomically(target, bytes);
  if (fs::exists(status)) fs::permissions(target, status.permissions(), missing);
  contents_.text = text;
  bytes_ = std::move(bytes);
  return true;
}

std::string StudyFile::add_table(const std::string& name, const std::string& bytes) {
  const bool is_workbook = io::is_workbook(bytes);
  if (is_workbook) {
    static_cast<void>(io::Workbook(bytes, name));
  } else if (io::split_text(decode_text(bytes, name), name).rows.empty()) {
    throw InputError(name + " is empty");
  }
  const std::lock_guard lock(guard_);
  const Contents saved = contents();
  for (std::size_t number = 1;; ++number) {
    // The ending is ours, so that no program beside the study can take the file for code of its own.
    const std::string free = fmt::format("{}{}.{}", plain_stem(name), number > 1 ? fmt::format("-{}", number) : "",
                                         is_workbook ? "xlsx" : "csv");
    const fs::path path = file_.parent_path() / free;
    const fs::file_status status = fs::symlink_status(path);
    if (fs::is_regular_file(status) && fs::file_size(path) == bytes.size() && read_bytes(path) == bytes) return free;
    // A file that the saved study names but lacks would be trusted unseen, when the study is next opened.
    if (fs::exists(status) || saved.access->names(path)) continue;
    write_atomically(path, bytes);
    return free;
  }
}

}  // namespace rbmo::web
