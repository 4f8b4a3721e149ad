#include "apps/python/analysis_call.hpp"

#include "apps/python/arguments.hpp"
#include "apps/python/bindings.hpp"
#include "apps/python/python_function.hpp"
#include "rbmo/io/load_study.hpp"

namespace rbmo::python {

namespace py = pybind11;

namespace {

constexpr std::size_t most_threads = 4096;  // More than any machine has cores; a slip could exhaust the process.

}  // namespace

AnalysisCall::AnalysisCall(py::object context, py::object model)
    : python_context_(std::move(context)), model_(std::move(model)) {
  const Arguments settings(python_context_.attr("__dict__").cast<py::dict>());
  settings.read("threads", context_.threads);
  settings.read("max_model_runs", context_.max_model_runs);
  if (context_.threads > most_threads) {
    throw OptionError("threads", fmt::format("is {}, but it must be at most {}", context_.threads, most_threads));
  }
  if (context_.max_model_runs == 0U) throw OptionError("max_model_runs", "is 0, but it must be 1 or more");
  if (settings.has("progress")) {
    context_.on_progress = [this](std::string_view stage, double fraction) { note_progress(stage, fraction); };
  }
  if (!model_.is_none()) function_ = std::make_shared<PythonFunction>(model_, thread_);
}

void AnalysisCall::run(const std::function<void(Context&)>& work) {
  poll();
  if (context_.is_cancelled()) throw Interrupted();
  thread_->run([&] { work(context_); }, {.poll = [&] { poll(); }, .stop = [&](bool) { context_.cancel(); }});
}

Study AnalysisCall::with_function(Study study) const {
  if (!function_) return study;
  // A model holds its function from the time it is read, and two threads may be analysing the same study.
  study.source.options.function = function_;
  Study bound = with_overrides(study, {});
  if (bound.source.checksum != study.source.checksum) {
    throw InputError("a file that the study names has changed since the study was read; read the study again");
  }
  return bound;
}

void AnalysisCall::note_progress(std::string_view stage, double fraction) {
  const std::lock_guard lock(guard_);
  if (progress_.empty() || progress_.back().first != stage) progress_.emplace_back(stage, 0);
  progress_.back().second = fraction;
}

void AnalysisCall::poll() {
  std::unique_lock lock(guard_);
  const auto news = std::exchange(progress_, {});
  lock.unlock();
  for (const auto& [stage, fraction] : news) python_context_.attr("progress")(decoded(stage), fraction);
  if (python_context_.attr("cancelled").cast<bool>()) context_.cancel();
}

}  // namespace rbmo::python
