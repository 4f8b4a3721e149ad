#pragma once

#include <cstddef>
#include <functional>

namespace rbmo {

/// Runs `work` with exactly this many threads at its disposal, or with one for each core if `threads` is 0.
void with_threads(std::size_t threads, const std::function<void()>& work);

/// How many threads a parallel loop may use here.
[[nodiscard]] std::size_t thread_count();

/// Calls `body(i)` for each i below `count`, in parallel. Write results by index and sum them afterwards, so that
/// the thread count changes no digit. If calls throw, the exception of the lowest index is passed on.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// Asks all work in the process to stop, or takes that back. It is safe in a signal handler.
void request_stop(bool stop = true) noexcept;

/// Throws `Interrupted` if a stop was asked for. `parallel_for` calls it for each index; long serial loops must too.
void stop_if_asked();

}  // namespace rbmo
