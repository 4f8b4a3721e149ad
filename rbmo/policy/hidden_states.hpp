#pragma once

#include "rbmo/policy/joint_problem.hpp"
#include "rbmo/policy/policy_problem.hpp"

namespace rbmo::policy {

/// The decision process whose hidden states are samples of the problem's parts. Samples that grow and fail nearly alike
/// are merged into one state, and what a repair keeps is known by its class of severity. Both only blur what the search
/// sees: each policy is verified on fresh samples of the true model.
///
/// It also gives each kind its `results`, with classes of size where its samples' cracks are found.
[[nodiscard]] JointProblem decision_process(PolicyProblem& problem, RandomStream random);

}  // namespace rbmo::policy
