#include "apps/python/calling_thread.hpp"

#include <pybind11/pybind11.h>

#include <chrono>
#include <utility>

#include "libcore/error.hpp"

namespace rbmo::python {
namespace {

constexpr std::chrono::milliseconds poll_interval{50};  // Short enough for Ctrl-C to feel immediate.

}  // namespace

void CallingThread::run(const std::function<void()>& work, const Hooks& hooks) {
  std::exception_ptr fault;
  const std::future<void> worker = std::async(std::launch::async, [&] {
    try {
      work();
    } catch (...) {
      fault = std::current_exception();
    }
    const std::lock_guard lock(guard_);
    has_ended_ = true;
    changed_.notify_one();
  });
  while (std::optional<std::deque<Call>> calls = wait_for_calls()) {
    attempt([&] {
      if (PyErr_CheckSignals() == 0) return;
      is_interrupted_ = true;
      throw pybind11::error_already_set();
    });
    if (!raised_ && hooks.poll) attempt(hooks.poll);
    for (Call& call : *calls) {
      if (!raised_) attempt(*call.task);
      call.succeeded.set_value(!raised_);
    }
    if (raised_) hooks.stop(is_interrupted_);
  }
  if (raised_) std::rethrow_exception(std::exchange(raised_, {}));
  if (hooks.poll) hooks.poll();
  if (fault) std::rethrow_exception(fault);
}

void CallingThread::call(const std::function<void()>& task) {
  std::unique_lock lock(guard_);
  if (has_ended_) throw Interrupted();
  std::future<bool> succeeded = calls_.emplace_back(Call{&task, {}}).succeeded.get_future();
  lock.unlock();
  changed_.notify_one();
  if (!succeeded.get()) throw Interrupted();
}

std::optional<std::deque<CallingThread::Call>> CallingThread::wait_for_calls() {
  // When the interpreter exits, a daemon thread that asks for the GIL is unwound. In a destructor, such as that of
  // `gil_scoped_release`, this would abort the process.
  PyThreadState* const state = PyEval_SaveThread();
  std::optional<std::deque<Call>> calls;
  std::unique_lock lock(guard_);
  changed_.wait_for(lock, poll_interval, [&] { return has_ended_ || !calls_.empty(); });
  if (!has_ended_) calls = std::exchange(calls_, {});
  lock.unlock();
  PyEval_RestoreThread(state);
  return calls;
}

void CallingThread::attempt(const std::function<void()>& step) {
  try {
    step();
  } catch (const pybind11::error_already_set& error) {
    is_interrupted_ = is_interrupted_ || !error.matches(PyExc_Exception);
    if (!raised_) raised_ = std::current_exception();
  } catch (const std::exception&) {
    if (!raised_) raised_ = std::current_exception();
  }
}

}  // namespace rbmo::python
