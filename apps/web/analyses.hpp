#pragma once

#include <memory>
#include <optional>
#include <string>

#include "apps/web/jobs.hpp"
#include "apps/web/study_file.hpp"
#include "rbmo/analysis/samples.hpp"

/// The page asks for an analysis as {text, command, options, plan}: its draft of the study, a command of the program
/// with a list of values for each option, and a structure's plan as rows of location, time and method, or of a location
/// alone. The command's own code does the work, so the digits are those of the command line.
namespace rbmo::web {

/// Keeps samples.h5 in memory for as long as the file stays the same. Any thread may call it.
class SampleMemory {
 public:
  [[nodiscard]] Samples load(const std::filesystem::path& file);
  /// Takes the samples that an analysis has made ready, unless the file has changed since it got `loaded`.
  void keep(const Samples& loaded, const Samples& ready);

 private:
  std::mutex guard_;
  std::string identity_;
  Samples samples_;
};

/// The work that a request asks for. It writes samples and a structure's plan to the output folder, but no results.
/// Throws `InputError` for a command or an option that the page may not use.
[[nodiscard]] Job::Work requested_work(const Json& request, const StudyFile& file, const Access& access,
                                       const std::shared_ptr<SampleMemory>& memory,
                                       const std::optional<std::string>& threads);

/// The line for a shell that gives the same digits, from the study as it is saved now. Throws `InputError` if the draft
/// must be saved first.
[[nodiscard]] std::string command_line_of(const Json& request, StudyFile& file);

/// What the page shows of a result: `html`, the `data` of its charts, and the names of its `files`.
[[nodiscard]] Json result_for_page(const Report& report);

}  // namespace rbmo::web
