#pragma once

#include "libcore/random.hpp"
#include "rbmo/policy/value_function.hpp"

namespace rbmo::policy {

/// More beliefs and sweeps find a slightly better policy, in proportionally more time.
struct ValueIterationOptions {
  std::size_t beliefs = 160;           // In each epoch, for the part in service.
  std::size_t repaired_beliefs = 320;  // In each epoch, for all repaired parts together.
  std::size_t sweeps = 5;
};

/// Point-based value iteration (Pineau, Gordon and Thrun, 2003). Each sweep goes forwards to collect the beliefs that
/// the best policy so far, or a small departure from it, leads to, and then backwards to find the best plan for each.
/// It is exact where the beliefs that can arise are no more than the options allow.
///
/// `starts` are beliefs at the first epoch, and it returns the sweep that is best for the first of them. `guide` may
/// give the policy to begin with, such as that for other prices.
[[nodiscard]] ValueFunction iterate_values(const PartModel& model, const Prices& prices, const Vectors& starts,
                                           const ValueIterationOptions& options, RandomStream random,
                                           const ValueFunction* guide = nullptr);

}  // namespace rbmo::policy
