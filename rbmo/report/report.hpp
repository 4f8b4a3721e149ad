#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>

namespace rbmo {

struct CalibrateResult;
struct CheckResult;
struct ExceedanceResult;
struct GrowResult;
struct NextResult;
struct PlanResult;
struct PodFitResult;
struct PolicyResult;
struct PrognoseResult;
struct ReliabilityResult;
struct SampleResult;
struct SimulateResult;
struct TradeoffResult;
struct UpdateResult;

namespace report {
struct Description;
}

/// How a result came about, for the record.
struct ReportOptions {
  std::string command;           // The field `command`. By default the analysis's own name.
  std::string command_line;      // What reproduces it, if anything.
  std::string file;              // The title of a page whose study has none. By default the study's file.
  std::filesystem::path folder;  // Where the caller will write it, for the text to say.
};

/// One description of a result, which can be rendered in each form. It does not refer to the result.
class Report {
 public:
  explicit Report(std::shared_ptr<const report::Description> description) : description_(std::move(description)) {}

  /// A summary for the terminal.
  [[nodiscard]] std::string text() const;
  /// What results.json holds.
  [[nodiscard]] std::string json() const;
  /// What report.html holds; empty for a result that has no page.
  [[nodiscard]] std::string html() const;
  /// The main figures as a fragment of HTML without scripts, for a notebook.
  [[nodiscard]] std::string html_summary() const;
  /// All that `write` writes, by name: those two files, the CSV files and any others.
  [[nodiscard]] std::map<std::string, std::string> files() const;
  /// Replaces the files together, and makes the folder if it is missing. Throws `FileError`.
  void write(const std::filesystem::path& folder) const;

  [[nodiscard]] const report::Description& description() const { return *description_; }

 private:
  std::shared_ptr<const report::Description> description_;
};

[[nodiscard]] Report describe(const CalibrateResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const CheckResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const ExceedanceResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const GrowResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const NextResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const PlanResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const PodFitResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const PolicyResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const PrognoseResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const ReliabilityResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const SampleResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const SimulateResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const TradeoffResult& result, const ReportOptions& options = {});
[[nodiscard]] Report describe(const UpdateResult& result, const ReportOptions& options = {});

}  // namespace rbmo
