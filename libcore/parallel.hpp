#pragma once

#include <cstddef>
#include <functional>

namespace rbmo {

class GatheredCall;

/// Runs `work` in a context of its own, with this many threads.
void with_threads(std::size_t threads, const std::function<void()>& work);

/// How many threads a parallel loop may use here.
[[nodiscard]] std::size_t thread_count();

/// Calls `body(i)` for each i below `count`, in parallel. Write results by index and sum them afterwards, so that
/// the thread count changes no digit. If calls throw, the exception of the lowest index is passed on.
/// Where the `Context` gathers calls, the bodies take turns on one thread. So a body must not hold a lock, or rely on
/// thread-local scratch space, across a run of a damage model.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// Returns when the call has been answered: with those of the other bodies of the enclosing loops if the `Context`
/// gathers calls, and otherwise alone.
void call_gathered(GatheredCall& call);

/// Throws `Interrupted` if the `Context` whose work this is has been cancelled. `parallel_for` calls it for each index;
/// long serial loops must too.
void throw_if_cancelled();

}  // namespace rbmo
