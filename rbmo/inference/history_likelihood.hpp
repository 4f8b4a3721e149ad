#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "libcore/random.hpp"
#include "rbmo/inference/draws.hpp"
#include "rbmo/inference/problem.hpp"

namespace rbmo::inference {

/// The likelihood of a fleet's histories, by line sampling: for each, the mean over a part's variables of the product
/// of its results. Each generation has lines of its own. Where a repair keeps variables, the lines before and after it
/// have the same values of those and run across the others, so the product of the periods' integrals along them is a
/// sample of the whole history's likelihood. It refers to the problem, which must be that of a new part and must
/// outlive it.
class HistoryLikelihood {
 public:
  /// Throws `InputError` for a history that cannot be.
  HistoryLikelihood(const UpdatingProblem& problem, RandomStream random);

  /// For each generation. A multiple of `line_blocks`.
  void set_lines(std::size_t count);
  [[nodiscard]] std::size_t generations() const;

  /// `parameters` are in standard normal space.
  [[nodiscard]] double log_likelihood(std::span<const double> parameters) const;
  /// The log likelihood without each block of lines in turn, and last with all of them.
  [[nodiscard]] std::vector<double> jackknife(std::span<const double> parameters) const;
  /// A message for each history that is less likely than `least` times a usual one of its kind.
  [[nodiscard]] std::vector<std::string> unexplained(std::span<const double> parameters, double least) const;

 private:
  struct Layout;
  /// Over some lines: the weight of each generation's, and the weighted product of each chain.
  struct Sums {
    std::vector<double> weights, chains;
  };
  class BlockIntegrator;

  /// For each block, and last for all of them.
  [[nodiscard]] std::vector<Sums> integrate(std::span<const double> parameters) const;
  [[nodiscard]] double mean_of(const Sums& sums, std::size_t chain) const;
  [[nodiscard]] double log_likelihood_of(const Sums& sums) const;

  const UpdatingProblem& problem_;
  RandomStream random_;
  std::shared_ptr<const Layout> layout_;
  std::vector<Point> lines_;  // The uniform numbers of each, for all the generations.
};

}  // namespace rbmo::inference
