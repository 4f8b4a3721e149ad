#pragma once

#include <memory>
#include <vector>

#include "rbmo/analysis/result.hpp"

namespace rbmo::analysis {

/// A copy of the study whose model counts its runs from 0, and whose budget is within the context's.
/// Throws `InputError` for values that a study's reader would have refused, as code may have set them.
[[nodiscard]] Study working_copy(const Study& study, const Context& context);

/// The state of one analysis, which shares nothing that changes with any other.
class AnalysisRun {
 public:
  AnalysisRun(const Study& given, Context& caller);

  Study study;
  Context context;

  /// The value of a section of the study, whose tables become part of the result.
  template <class Value>
  const Value& use(const Section<Value>& section) {
    const Value& value = section.get();
    add_tables(section.tables);
    return value;
  }

  /// Makes them part of the result, and passes their warnings on.
  void add_tables(const std::vector<TableSummary>& tables);

  /// Gives the result its study, tables and warnings.
  void finish(Result& result);

 private:
  std::vector<TableSummary> tables_;
};

/// Returns `work(run)`, which is done on the context's threads, as a finished result.
template <class Work>
auto run_analysis(const Study& study, Context& context, const Work& work) {
  AnalysisRun run(study, context);
  decltype(work(run)) result;
  run.context.run([&] { result = work(run); });
  run.finish(result);
  return result;
}

}  // namespace rbmo::analysis
