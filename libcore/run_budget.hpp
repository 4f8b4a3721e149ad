#pragma once

#include "libcore/error.hpp"

namespace rbmo {

/// A method needed more model runs than it was allowed, before it had any result.
class BudgetSpent : public TargetError {
 public:
  BudgetSpent() : TargetError("the budget of model runs was spent before there was a result") {}
};

}  // namespace rbmo
