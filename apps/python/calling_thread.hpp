#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <future>
#include <mutex>
#include <optional>

namespace rbmo::python {

/// The Python thread that started an analysis. The work runs on other threads, and this one serves it: it runs the
/// user's functions and watches for signals. So Ctrl-C, debuggers and tracebacks work as in plain Python.
class CallingThread {
 public:
  struct Hooks {
    /// Called with the GIL, many times a second and once more when the work has ended. It may be empty.
    std::function<void()> poll;
    /// Called after Python has raised an exception, until the work ends. Ctrl-C and `sys.exit` are interrupts.
    std::function<void(bool is_interrupt)> stop;
  };

  /// Starts `work` on a new thread and serves it until it ends. The caller holds the GIL, which is released while it
  /// waits. Throws the first exception that Python raised meanwhile, or else that of the work.
  void run(const std::function<void()>& work, const Hooks& hooks);

  /// For the work's threads: has `task` run on the calling thread, with the GIL, and waits for it.
  /// Throws `Interrupted` once Python has raised an exception.
  void call(const std::function<void()>& task);

 private:
  struct Call {
    const std::function<void()>* task;
    std::promise<bool> succeeded;
  };

  /// The calls that have come, after a short wait at most; none at all once the work has ended.
  std::optional<std::deque<Call>> wait_for_calls();
  void attempt(const std::function<void()>& step);

  std::mutex guard_;
  std::condition_variable changed_;
  std::deque<Call> calls_;
  bool has_ended_ = false;

  // Only the calling thread uses these.
  std::exception_ptr raised_;
  bool is_interrupted_ = false;
};

}  // namespace rbmo::python
