#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <limits>
#include <string>
#include <utility>

#include "libcore/error.hpp"

namespace rbmo {

/// A count that sets no limit.
inline constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

/// A method needed more model runs than it was allowed, before it had any result.
class BudgetSpent : public TargetError {
 public:
  explicit BudgetSpent(const std::string& message = "")
      : TargetError(message.empty() ? "the budget of model runs was spent before there was a result" : message) {}
};

struct RunBudgetOptions {
  /// The model's own count, where it knows of runs that were not charged, such as a solver's second tries. The larger
  /// of the two counts is what has been spent. It may be empty.
  std::function<std::size_t()> runs_made = {};
  bool may_retry = false;    // Whether a run that fails is tried once more, and so may cost two.
  std::string message = {};  // For `BudgetSpent`, in place of its own.
};

/// A limit on model runs. Any number of threads may use it at once.
class RunBudget {
 public:
  explicit RunBudget(std::size_t limit = unlimited, RunBudgetOptions options = {})
      : limit_(limit), options_(std::move(options)) {}

  [[nodiscard]] std::size_t limit() const { return limit_; }
  /// At most the limit.
  [[nodiscard]] std::size_t spent() const;
  [[nodiscard]] std::size_t left() const { return limit_ - spent(); }
  /// How many runs may start now and stay within the limit, even if each must be tried again.
  [[nodiscard]] std::size_t room() const { return options_.may_retry ? left() / 2 : left(); }

  /// Throws `BudgetSpent` unless there is room for this many runs. It counts none.
  void require(std::size_t runs) const;
  /// Counts a run that is about to start, or throws `BudgetSpent` if there is no room for it.
  void charge();

 private:
  std::size_t limit_;
  RunBudgetOptions options_;
  std::atomic<std::size_t> charged_ = 0;
};

}  // namespace rbmo
