#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "apps/web/analyses.hpp"

namespace rbmo::web {

struct WorkbenchOptions {
  std::optional<std::filesystem::path> study;  // Without one, the page offers the examples and the starters.
  std::optional<std::filesystem::path> out;    // Without a study, each gets a folder of its name below this.
  std::optional<std::string> threads;          // As `--threads` has it.
};

/// Answers the page, and knows nothing of HTTP. Any thread may call it. Its functions throw `Error` for a request that
/// they refuse, and an exception of the JSON library for one that is malformed.
class Workbench {
 public:
  /// Checks of a draft are cancelled with the context, which must outlive it.
  Workbench(WorkbenchOptions options, Context& context);

  [[nodiscard]] Json answer(const std::string& action, const Json& request);
  /// Copies a dropped table into the study's folder.
  [[nodiscard]] Json upload(const std::string& study, const std::string& name, const std::string& bytes);
  /// A file of a job's result, or command.sh.
  [[nodiscard]] std::string download(std::size_t job, const std::string& name);
  /// As `fault_for_page`.
  [[nodiscard]] Json describe_fault(const std::exception_ptr& fault);

 private:
  /// Null while none is open.
  [[nodiscard]] std::shared_ptr<StudyFile> study_if_open();
  /// Throws `InputError` unless it is this one: another tab may have opened another since.
  [[nodiscard]] std::shared_ptr<StudyFile> open_study(const std::string& path);
  [[nodiscard]] Json answer_about(StudyFile& file, const std::string& action, const Json& request);
  [[nodiscard]] Json open(const Json& request);
  [[nodiscard]] Json start_job(StudyFile& file, const Json& request);
  [[nodiscard]] Json progress_of(Job& job);
  [[nodiscard]] Report report_of(std::size_t job);

  WorkbenchOptions options_;
  Context& context_;
  std::mutex guard_;  // Of the next two, and of the pins.
  std::shared_ptr<StudyFile> study_;
  std::string agreed_solvers_;
  std::shared_ptr<SampleMemory> samples_ = std::make_shared<SampleMemory>();
  Jobs jobs_;
};

}  // namespace rbmo::web
