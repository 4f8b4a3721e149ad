#include "libcore/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <exception>
#include <mutex>

#include "libcore/error.hpp"

namespace rbmo {
namespace {

std::atomic<bool> stop_asked = false;

}  // namespace

void with_threads(std::size_t threads, const std::function<void()>& work) {
  if (threads == 0) return work();
  // An arena alone cannot have more threads than there are cores.
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

std::size_t thread_count() { return static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()); }

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  // No exception may reach oneTBB: it would cancel nested loops, which then return as if they had finished.
  std::atomic<std::size_t> first_fault = count;
  std::exception_ptr fault;
  std::mutex guard;
  const auto run_range = [&](const tbb::blocked_range<std::size_t>& range) {
    for (std::size_t i = range.begin(); i < range.end() && i < first_fault.load(std::memory_order_relaxed); ++i) {
      try {
        stop_if_asked();
        body(i);
      } catch (...) {
        const std::lock_guard lock(guard);
        if (i < first_fault) {
          first_fault = i;
          fault = std::current_exception();
        }
      }
    }
  };
  // Isolation keeps a waiting thread from taking up work of an outer loop, whose locks it may hold.
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count), run_range); });
  if (fault) std::rethrow_exception(fault);
}

void request_stop(bool stop) noexcept { stop_asked = stop; }

void stop_if_asked() {
  if (stop_asked.load(std::memory_order_relaxed)) throw Interrupted();
}

}  // namespace rbmo
