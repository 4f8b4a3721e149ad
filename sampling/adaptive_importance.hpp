#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "libcore/run_budget.hpp"
#include "sampling/proposal.hpp"

namespace rbmo::sampling {

/// Non-negative functions of standard normals whose means are wanted. Each gets components of its own, so a figure
/// with several modes is best split into an integrand for each.
struct Integrands {
  /// For each integrand, the figure that it is a part of.
  std::vector<std::size_t> figure;
  /// For each figure, its share of the samples.
  std::vector<double> figure_shares;
  /// Fills in each integrand's value, which starts at 0. Any number of threads may call it at once.
  /// `random` serves any further noise of the integrands, such as variables that the proposal leaves out.
  std::function<void(const Point& u, RandomStream random, std::span<double> values)> evaluate;
};

struct ImportanceOptions {
  std::size_t first_samples = 4096;  // From the starting proposal. They must hit each integrand for it to be seen.
  std::size_t round_samples = 2048;
  /// If it is fewer, the first fitted round has this many, and each later one twice as many up to `round_samples`.
  std::size_t least_round_samples = unlimited;
  std::size_t most_rounds = 12;
  double point_factor = 1;        // On the effective points that a fit waits for. Fewer give a rougher proposal sooner.
  double defensive_share = 0.12;  // What the starting proposal keeps in the result.
};

/// Points of the starting proposal at which the integrands cost little, since the model has been run there.
struct KnownPoints {
  std::vector<Point> points;
  /// As `Integrands::evaluate`, for the point at this position.
  std::function<void(std::size_t position, std::span<double> values)> evaluate;
};

struct FittedProposal {
  Proposal proposal;
  std::vector<double> means;  // Of the integrands: rough, and slightly biased. Estimate them from fresh draws.
  std::size_t evaluations = 0;
  bool converged = false;  // Whether every integrand that matters had enough effective points.
};

/// Fits a mixture to the integrands by rounds of importance sampling, each weighted against all rounds so far.
/// Any `known` points take the place of the first round.
[[nodiscard]] FittedProposal fit_proposal(const Integrands& integrands, const Proposal& start,
                                          const ImportanceOptions& options, RandomStream random,
                                          KnownPoints known = {});

}  // namespace rbmo::sampling
