#pragma once

#include <cstddef>

#include "libcore/run_budget.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

/// A `RunBudget` together with the limit state whose calls are charged to it.
class Budget : public RunBudget {
 public:
  Budget(const LimitState& state, std::size_t limit) : RunBudget(limit), state_(metered(state, *this)) {}

  [[nodiscard]] const LimitState& state() const { return state_; }

 private:
  LimitState state_;
};

}  // namespace rbmo::sampling
