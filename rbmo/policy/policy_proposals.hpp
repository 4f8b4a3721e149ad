#pragma once

#include "rbmo/policy/policy.hpp"
#include "rbmo/policy/policy_problem.hpp"

namespace rbmo::policy {

/// A single part's problem with proposals that are fitted to these policies' own failures, in each part of the service.
/// They lie elsewhere than the fixed plan's where the policy inspects at other times.
[[nodiscard]] PolicyProblem with_fitted_proposals(PolicyProblem problem, const std::vector<const Policy*>& policies,
                                                  RandomStream random);

}  // namespace rbmo::policy
