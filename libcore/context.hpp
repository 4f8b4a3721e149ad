#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rbmo {

/// What one run shares with its caller: progress, warnings, cancelling, threads and the budget of model runs.
/// The library never prints. Set the members before the run; any thread may call the functions during it.
class Context {
 public:
  Context() = default;
  /// A context for one part of the parent's work. It starts with the parent's settings, passes progress and warnings
  /// on to it, and is cancelled with it. The parent must outlive it.
  explicit Context(Context* parent);

  std::function<void(std::string_view stage, double fraction)> on_progress;
  std::function<void(const std::string&)> on_warning;
  /// 0 is one for each core, or those of the enclosing run. The count changes no digit.
  std::size_t threads = 0;
  /// Acts as the study's `accuracy.max_model_runs` where it is smaller.
  std::optional<std::size_t> max_model_runs;
  /// Set it for a model that takes whole arrays (`ModelTraits::takes_arrays`). The loops of `run` then use one thread,
  /// and gather their calls of the model into batches. It changes no digit.
  bool gathers_calls = false;

  void progress(std::string_view stage, double fraction);
  /// A warning that was given before is dropped.
  void warn(const std::string& message);
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// Makes the work throw `Interrupted`, or with `false` takes that back. It is safe in a signal handler.
  void cancel(bool cancelled = true) noexcept { cancelled_ = cancelled; }
  [[nodiscard]] bool is_cancelled() const noexcept {
    return cancelled_.load(std::memory_order_relaxed) || (parent_ != nullptr && parent_->is_cancelled());
  }

  /// Does the work on this context's threads. Within it, `parallel_for` and `throw_if_cancelled` heed this context.
  void run(const std::function<void()>& work) const;

 private:
  Context* parent_ = nullptr;
  std::atomic<bool> cancelled_ = false;
  mutable std::mutex guard_;
  std::vector<std::string> warnings_;
};

}  // namespace rbmo
