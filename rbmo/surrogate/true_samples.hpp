#pragma once

#include <optional>

#include "rbmo/risk/verification.hpp"

namespace rbmo::surrogate {

/// A verification from samples of the true model, drawn from proposals that were fitted on the surrogate. It takes
/// as many as the accuracy needs, within `runs`. None if those are too few for an interval.
[[nodiscard]] std::optional<risk::Verification> verify_on_true_model(
    const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
    const risk::ByPopulation<sampling::Proposal>& proposals, const Accuracy& accuracy, std::size_t runs,
    RandomStream random);

}  // namespace rbmo::surrogate
