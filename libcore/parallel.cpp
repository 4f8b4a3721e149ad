#include "libcore/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <exception>
#include <mutex>
#include <optional>
#include <utility>

#include "libcore/call_gatherer.hpp"
#include "libcore/context.hpp"
#include "libcore/error.hpp"

namespace rbmo {
namespace {

/// The context for which this thread is working. A damage model's loops can thus be cancelled without being handed it.
thread_local const Context* current_context = nullptr;
/// Not null while that context gathers calls.
thread_local CallGatherer* current_gatherer = nullptr;

/// Whether this thread is within the body of a loop.
thread_local bool is_in_loop = false;

class ContextScope {
 public:
  explicit ContextScope(const Context* context, CallGatherer* gatherer = nullptr)
      : outer_context_(std::exchange(current_context, context)),
        outer_gatherer_(std::exchange(current_gatherer, gatherer)) {}
  ~ContextScope() {
    current_context = outer_context_;
    current_gatherer = outer_gatherer_;
  }
  ContextScope(const ContextScope&) = delete;
  ContextScope& operator=(const ContextScope&) = delete;

 private:
  const Context* outer_context_;
  CallGatherer* outer_gatherer_;
};

std::size_t arena_threads() { return static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()); }

}  // namespace

void Context::run(const std::function<void()>& work) const {
  if (gathers_calls) {
    std::optional<CallGatherer> own;
    const ContextScope scope(this, current_gatherer != nullptr ? current_gatherer : &own.emplace(current_context));
    return work();
  }
  const auto scoped_work = [&] {
    const ContextScope scope(this);
    work();
  };
  if (threads == 0 || threads == arena_threads()) return scoped_work();
  // An arena alone cannot have more threads than there are cores. The limit is the whole process's, so it only rises.
  std::optional<tbb::global_control> limit;
  if (threads > static_cast<std::size_t>(tbb::info::default_concurrency())) {
    limit.emplace(tbb::global_control::max_allowed_parallelism, threads);
  }
  tbb::task_arena(static_cast<int>(threads)).execute(scoped_work);
}

void with_threads(std::size_t threads, const std::function<void()>& work) {
  Context context;
  context.threads = threads;
  context.run(work);
}

std::size_t thread_count() { return current_gatherer != nullptr ? 1 : arena_threads(); }

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  // No exception may reach oneTBB: it would cancel nested loops, which then return as if they had finished.
  std::atomic<std::size_t> first_fault = count;
  std::exception_ptr fault;
  std::mutex guard;
  const auto run_indices = [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end && i < first_fault.load(std::memory_order_relaxed); ++i) {
      try {
        throw_if_cancelled();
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
  if (current_gatherer != nullptr) {
    current_gatherer->for_each(count, [&](std::size_t i) { run_indices(i, i + 1); });
  } else {
    const auto run_range = [&, context = current_context](const tbb::blocked_range<std::size_t>& range) {
      const ContextScope scope(context);
      const bool was_in_loop = std::exchange(is_in_loop, true);
      run_indices(range.begin(), range.end());
      is_in_loop = was_in_loop;
    };
    const auto run_all = [&] { tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count), run_range); };
    // Isolation keeps a waiting thread from taking up work of an outer loop, whose locks it may hold. The outermost
    // loop does without, so that its thread helps with the inner loops of the last bodies.
    is_in_loop ? tbb::this_task_arena::isolate(run_all) : run_all();
  }
  if (fault) std::rethrow_exception(fault);
}

void call_gathered(GatheredCall& call) {
  throw_if_cancelled();
  if (current_gatherer != nullptr) return current_gatherer->call(call);
  GatheredCall* const alone = &call;
  call.answer({&alone, 1});
}

void throw_if_cancelled() {
  if (current_context != nullptr && current_context->is_cancelled()) throw Interrupted();
}

}  // namespace rbmo
