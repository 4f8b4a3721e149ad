#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace rbmo {

class Context;

/// One call of a function that is cheaper for many arguments at once. It holds its own arguments and result.
class GatheredCall {
 public:
  /// Calls with the same `callee` must be of one class, and may be answered together.
  explicit GatheredCall(const void* callee) : callee_(callee) {}
  virtual ~GatheredCall() = default;

  /// Gives each call of the batch, of which this is one, its result. What it throws is thrown to each caller.
  virtual void answer(std::span<GatheredCall* const> batch) = 0;

 private:
  friend class CallGatherer;
  const void* callee_;
  std::exception_ptr fault_;
};

/// Runs the bodies of loops as fibers on one thread. A body that makes a `GatheredCall` is suspended, and when no body
/// can go on, all the calls are answered together. `parallel_for` and `call_gathered` are the way to use it.
class CallGatherer {
 public:
  /// `current_context` is the thread's own variable, of which each fiber keeps its own value.
  explicit CallGatherer(const Context*& current_context);
  ~CallGatherer();
  CallGatherer(const CallGatherer&) = delete;
  CallGatherer& operator=(const CallGatherer&) = delete;

  /// Starts `body(i)` for each i below `count`, in that order, and returns when all have ended. A body must not throw.
  /// It may run a loop of its own, whose calls join the same batches.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& body);

  /// Returns when the call has been answered.
  void call(GatheredCall& call);

 private:
  class Fiber;

  [[nodiscard]] bool is_handling_exception() const;
  [[nodiscard]] std::unique_ptr<Fiber> idle_fiber();
  void resume(Fiber& fiber);
  void wait_for_answers();
  void answer_pending();

  const Context*& current_context_;
  std::exception_ptr callers_exception_ = std::current_exception();  // The run itself may be within a handler.
  std::vector<GatheredCall*> pending_;
  std::vector<std::unique_ptr<Fiber>> idle_;  // Kept from loop to loop, since a new stack costs system calls.
  std::size_t fiber_count_ = 0;
  Fiber* running_ = nullptr;  // Null on the thread's own stack.
};

}  // namespace rbmo
