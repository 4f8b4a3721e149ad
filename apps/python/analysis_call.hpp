#pragma once

#include <pybind11/pybind11.h>

#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "apps/python/calling_thread.hpp"
#include "libcore/context.hpp"
#include "rbmo/analysis/study.hpp"

namespace rbmo::python {

/// One analysis that Python has asked for. It joins the C++ `Context` to the Python one.
class AnalysisCall {
 public:
  /// `context` is a `Context` of _context.py. `model` is a `ModelAdapter` of _model.py, or None.
  AnalysisCall(pybind11::object context, pybind11::object model);

  /// Does the work on other threads, as `CallingThread::run` does.
  void run(const std::function<void(Context&)>& work);

  /// For the work: the study with its function, if it has one, tied to the thread that is waiting for this analysis.
  [[nodiscard]] Study with_function(Study study) const;

  /// Those that were given so far, even if the work has thrown.
  [[nodiscard]] std::vector<std::string> warnings() const { return context_.warnings(); }

 private:
  void note_progress(std::string_view stage, double fraction);
  void poll();

  pybind11::object python_context_, model_;
  Context context_;
  std::shared_ptr<CallingThread> thread_ = std::make_shared<CallingThread>();
  std::shared_ptr<const damage::GrowthFunction> function_;

  std::mutex guard_;
  std::vector<std::pair<std::string, double>> progress_;  // The latest of each stage that Python has not yet seen.
};

}  // namespace rbmo::python
