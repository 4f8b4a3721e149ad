#pragma once

#include <optional>

#include "rbmo/risk/certificate.hpp"

namespace rbmo::surrogate {

/// A certificate from samples of the true model, aimed by the surrogate: as many as the accuracy needs, within `runs`.
/// None if those are too few for an interval.
[[nodiscard]] std::optional<risk::Certificate> sample_truth(const risk::Problem& problem, const risk::Plan& plan,
                                                            const risk::ByPopulation<sampling::Proposal>& aims,
                                                            const Accuracy& accuracy, std::size_t runs,
                                                            RandomStream random);

}  // namespace rbmo::surrogate
