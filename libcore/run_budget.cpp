#include "libcore/run_budget.hpp"

#include <algorithm>

namespace rbmo {

std::size_t RunBudget::spent() const {
  return std::min(limit_, std::max(charged_.load(), options_.runs_made ? options_.runs_made() : 0));
}

void RunBudget::require(std::size_t runs) const {
  if (runs > room()) throw BudgetSpent(options_.message);
}

void RunBudget::charge() {
  if (options_.runs_made || options_.may_retry) require(1);
  // Several threads may have seen room for the last run, and only one of them gets it.
  if (charged_++ >= limit_) throw BudgetSpent(options_.message);
}

}  // namespace rbmo
