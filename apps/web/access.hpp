#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "rbmo/analysis/study_source.hpp"

namespace rbmo::web {

/// What a text from the page may name: the files in the study's folder and in the output folder, and the files and
/// solvers that the study had on the disk when it was opened. It does not change once it is made.
class Access {
 public:
  /// `text` is the study as the disk has it. It need not be valid.
  Access(const std::filesystem::path& study, const std::filesystem::path& out, const std::string& text);

  /// Options under which a study is refused wherever it names anything else, also in a table or an override.
  [[nodiscard]] LoadOptions load_options() const;
  /// Throws `InputError` if the text's own keys name anything else, even where a fault would stop the reader sooner.
  void check(const std::string& text) const;

  /// Whether the study or its solver named this file.
  [[nodiscard]] bool names(const std::filesystem::path& file) const;

  /// The keys of each program that the study may run, for the user to agree to. Empty if it runs none.
  [[nodiscard]] std::string solvers() const;

 private:
  void check_file(const std::filesystem::path& file) const;

  std::filesystem::path study_, folder_, out_;
  std::set<std::filesystem::path> files_;
  std::set<std::string> solvers_;
  std::string own_solver_;  // That of `[model]` itself.
};

}  // namespace rbmo::web
