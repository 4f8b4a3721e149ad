#pragma once

#include <atomic>
#include <cstddef>
#include <limits>

#include "libcore/run_budget.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

inline constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

/// Counts the runs of g, and throws `BudgetSpent` in place of any past the limit.
class Budget {
 public:
  Budget(const LimitState& state, std::size_t limit)
      : limit_(limit),
        state_{state.dimension,
               [this, g = state.g](std::span<const double> u) {
                 if (asked_++ >= limit_) throw BudgetSpent();
                 return g(u);
               },
               state.room} {}

  [[nodiscard]] const LimitState& state() const { return state_; }
  [[nodiscard]] std::size_t spent() const { return asked_ < limit_ ? asked_.load() : limit_; }
  [[nodiscard]] std::size_t left() const { return limit_ - spent(); }

 private:
  std::size_t limit_;
  std::atomic<std::size_t> asked_ = 0;
  LimitState state_;
};

}  // namespace rbmo::sampling
