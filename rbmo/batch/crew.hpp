#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace rbmo::batch {

/// Other processes that take work from this one. One thread at a time calls it.
class Crew {
 public:
  struct Reply {
    std::size_t helper;
    std::string text;
  };

  virtual ~Crew() = default;
  [[nodiscard]] virtual std::size_t helpers() const = 0;
  /// The helper must be idle.
  virtual void send(std::size_t helper, const std::string& order) = 0;
  /// It never waits.
  [[nodiscard]] virtual std::optional<Reply> poll() = 0;
};

using Work = std::function<std::string(const std::string& order)>;

/// Hands each order to the next thread or helper that is free, and returns the replies in the orders' own sequence.
/// `crew` may be null. Any thread may call `on_reply`.
[[nodiscard]] std::vector<std::string> share_out(const std::vector<std::string>& orders, const Work& work, Crew* crew,
                                                 const std::function<void()>& on_reply);

}  // namespace rbmo::batch
