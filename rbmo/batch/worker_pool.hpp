#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace rbmo::batch {

/// Other processes that take work from this one. One thread at a time calls it.
class WorkerPool {
 public:
  struct Reply {
    std::size_t worker;
    std::string text;
  };

  virtual ~WorkerPool() = default;
  [[nodiscard]] virtual std::size_t workers() const = 0;
  /// The worker must be idle.
  virtual void send(std::size_t worker, const std::string& task) = 0;
  /// It never waits.
  [[nodiscard]] virtual std::optional<Reply> poll() = 0;
};

using Work = std::function<std::string(const std::string& task)>;

/// Hands each task to the next thread or worker that is free, and returns the replies in the tasks' own sequence.
/// `pool` may be null. Any thread may call `on_reply`.
[[nodiscard]] std::vector<std::string> distribute(
    const std::vector<std::string>& tasks, const Work& work, WorkerPool* pool,
    const std::function<void(std::size_t task, const std::string& reply)>& on_reply);

}  // namespace rbmo::batch
