#include "libcore/call_gatherer.hpp"

#include <algorithm>
#include <boost/context/fiber.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>
#include <new>
#include <utility>

// These are null unless the program runs under AddressSanitizer, which must be told of each change of stack.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** fake_stack, const void* bottom, std::size_t size);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* fake_stack, const void** old_bottom, std::size_t* old_size);
[[gnu::weak]] void __asan_unpoison_memory_region(const volatile void* start, std::size_t size);
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

namespace rbmo {
namespace {

/// The largest batch. Larger ones spread the cost of a call further, but the fibers' stacks then outgrow the cache.
constexpr std::size_t most_fibers = 1024;
/// Eigen puts up to 128 kB on the stack for each temporary. Only the pages that are touched take memory.
constexpr std::size_t fiber_stack_bytes = std::size_t{1} << 20;

struct StackBounds {
  const void* bottom = nullptr;
  std::size_t size = 0;
};

/// Stacks with a guard page, so that an overflow is a fault and cannot spoil another fiber's numbers.
struct GuardedStacks : boost::context::protected_fixedsize_stack {
  explicit GuardedStacks(StackBounds& bounds) : basic_protected_fixedsize_stack(fiber_stack_bytes), bounds(&bounds) {}

  boost::context::stack_context allocate() {
    const boost::context::stack_context stack = basic_protected_fixedsize_stack::allocate();
    *bounds = {static_cast<const char*>(stack.sp) - stack.size, stack.size};
    return stack;
  }

  /// A fiber's first frame never returns, so AddressSanitizer would keep its marks for the next user of the address.
  void deallocate(boost::context::stack_context& stack) noexcept {
    if (__asan_unpoison_memory_region != nullptr) __asan_unpoison_memory_region(bounds->bottom, bounds->size);
    basic_protected_fixedsize_stack::deallocate(stack);
  }

  StackBounds* bounds;
};

void announce_switch(void** fake_stack, const StackBounds& to) {
  if (__sanitizer_start_switch_fiber != nullptr) __sanitizer_start_switch_fiber(fake_stack, to.bottom, to.size);
}

/// Returns the bounds of the stack that was left.
StackBounds confirm_switch(void* fake_stack) {
  StackBounds from;
  if (__sanitizer_finish_switch_fiber != nullptr) __sanitizer_finish_switch_fiber(fake_stack, &from.bottom, &from.size);
  return from;
}

/// Goes on in `other`, and returns when that switches back.
StackBounds switch_to(boost::context::fiber& other, const StackBounds& bounds) {
  void* fake_stack = nullptr;
  announce_switch(&fake_stack, bounds);
  other = std::move(other).resume();
  return confirm_switch(fake_stack);
}

}  // namespace

/// A stack on which one job after another runs.
class CallGatherer::Fiber {
 public:
  Fiber()
      : self_(std::allocator_arg, GuardedStacks(own_stack_), [this](boost::context::fiber&& resumer) {
          resumer_ = std::move(resumer);
          resumer_stack_ = confirm_switch(nullptr);
          while (job_ != nullptr) {
            (*job_)();
            job_ = nullptr;
            suspend();
          }
          announce_switch(&last_fake_stack_, resumer_stack_);
          return std::move(resumer_);
        }) {}
  /// A fiber that is resumed without a job ends.
  ~Fiber() {
    if (is_idle()) resume();
  }
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;

  void assign(const std::function<void()>& job) { job_ = &job; }
  [[nodiscard]] bool is_idle() const { return job_ == nullptr; }

  void resume() { switch_to(self_, own_stack_); }
  void suspend() { resumer_stack_ = switch_to(resumer_, resumer_stack_); }

 private:
  const std::function<void()>* job_ = nullptr;
  StackBounds own_stack_, resumer_stack_;
  void* last_fake_stack_ = nullptr;  // AddressSanitizer must not free it, since frames on it have yet to return.
  boost::context::fiber resumer_, self_;
};

CallGatherer::CallGatherer(const Context*& current_context) : current_context_(current_context) {}

CallGatherer::~CallGatherer() = default;

void CallGatherer::for_each(std::size_t count, const std::function<void(std::size_t)>& body) {
  std::size_t next = 0;
  const std::function<void()> job = [&] {
    while (next < count) body(next++);
  };
  if (is_handling_exception()) return job();
  std::vector<std::unique_ptr<Fiber>> waiting, answered;
  const auto advance = [&](std::unique_ptr<Fiber> fiber) {
    resume(*fiber);
    (fiber->is_idle() ? idle_ : waiting).push_back(std::move(fiber));
  };
  while (true) {
    while (next < count) {
      std::unique_ptr<Fiber> fiber = idle_fiber();
      if (!fiber && !waiting.empty()) break;
      if (!fiber) return job();  // Outer loops hold every fiber, so this loop runs on that of its own caller.
      fiber->assign(job);
      advance(std::move(fiber));
    }
    if (waiting.empty()) return;
    wait_for_answers();
    answered.swap(waiting);
    for (std::unique_ptr<Fiber>& fiber : answered) advance(std::move(fiber));
    answered.clear();
  }
}

void CallGatherer::call(GatheredCall& call) {
  if (is_handling_exception()) {
    GatheredCall* const alone = &call;
    return call.answer({&alone, 1});
  }
  pending_.push_back(&call);
  wait_for_answers();
  if (call.fault_) std::rethrow_exception(call.fault_);
}

/// The runtime keeps one stack of exceptions for each thread, so a fiber that is handling one must not be suspended.
bool CallGatherer::is_handling_exception() const {
  return std::uncaught_exceptions() > 0 || std::current_exception() != callers_exception_;
}

/// Null if no more can be had.
std::unique_ptr<CallGatherer::Fiber> CallGatherer::idle_fiber() {
  std::unique_ptr<Fiber> fiber;
  if (!idle_.empty()) {
    fiber = std::move(idle_.back());
    idle_.pop_back();
  } else if (fiber_count_ < most_fibers) {
    try {
      fiber = std::make_unique<Fiber>();
      ++fiber_count_;
    } catch (const std::bad_alloc&) {
      fiber_count_ = most_fibers;  // Under a limit on the address space, the batches are smaller.
    }
  }
  return fiber;
}

void CallGatherer::resume(Fiber& fiber) {
  const Context* const context = current_context_;
  Fiber* const resumer = std::exchange(running_, &fiber);
  fiber.resume();
  running_ = resumer;
  current_context_ = context;
}

/// Only the outermost loop answers, so the callee runs on the thread's own stack, as an interpreter expects to.
void CallGatherer::wait_for_answers() {
  if (running_ == nullptr) return answer_pending();
  const Context* const context = current_context_;
  running_->suspend();
  current_context_ = context;
}

void CallGatherer::answer_pending() {
  std::vector<GatheredCall*> calls = std::exchange(pending_, {});
  for (auto first = calls.begin(); first != calls.end();) {
    const auto has_same_callee = [callee = (*first)->callee_](GatheredCall* call) { return call->callee_ == callee; };
    const std::span<GatheredCall* const> batch(first, std::stable_partition(first, calls.end(), has_same_callee));
    try {
      batch.front()->answer(batch);
    } catch (...) {
      for (GatheredCall* call : batch) call->fault_ = std::current_exception();
    }
    first += std::ssize(batch);
  }
}

}  // namespace rbmo
