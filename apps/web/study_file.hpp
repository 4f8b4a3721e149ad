#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <string>

#include "apps/web/access.hpp"
#include "rbmo/analysis/study.hpp"

namespace rbmo::web {

/// The study that is open, as the disk has it. The page keeps its own draft of the text. Any thread may call it.
class StudyFile {
 public:
  struct Contents {
    std::string text;
    std::string version;  // It changes with the file's bytes, and is empty while the file cannot be read.
    std::shared_ptr<const Access> access;
  };

  /// Throws `FileError` or `InputError` if the file is not text. The study in it need not be valid.
  StudyFile(std::filesystem::path file, std::filesystem::path out);

  [[nodiscard]] const std::filesystem::path& path() const { return file_; }
  [[nodiscard]] const std::filesystem::path& out() const { return out_; }

  /// A file that has been changed outside is opened anew.
  [[nodiscard]] Contents contents();

  /// The draft, read as if it were the file. Throws `InputError`, also for what `Access` refuses.
  [[nodiscard]] Study read_draft(const std::string& text);

  /// Replaces the file whole. Returns false, and writes nothing, if the file is no longer at `version`. With
  /// `keeps_copy` the old text goes to the output folder first. Throws `InputError` for a draft that cannot be read.
  [[nodiscard]] bool save(const std::string& text, const std::string& version, bool keeps_copy);

  /// Copies a table into the study's folder, and returns the name that it gets there. It replaces no file.
  [[nodiscard]] std::string add_table(const std::string& name, const std::string& bytes);

 private:
  void refresh();

  std::filesystem::path file_, out_;
  std::recursive_mutex guard_;
  std::string bytes_;
  Contents contents_;
};

}  // namespace rbmo::web
