#pragma once

#include <span>
#include <vector>

#include "rbmo/samples/population.hpp"

namespace rbmo::policy {

/// The results of one method that a policy tells apart. Their positions are: clear, each class of measured size, left
/// out, and failed.
struct ResultClasses {
  static constexpr std::size_t clear = 0, first_find = 1;

  std::vector<double> from = {0};  // The least measured size of each class.
  double false_call_size = 0;      // What a false call is taken to measure.

  [[nodiscard]] std::size_t left_out() const { return first_find + from.size(); }
  [[nodiscard]] std::size_t failed() const { return left_out() + 1; }
  [[nodiscard]] std::size_t count() const { return failed() + 1; }
  [[nodiscard]] std::size_t of_size(double measured) const;

  /// The probability of each result for a part that is whole, or that has failed if `part` is null.
  void probabilities(const inspection::Method& method, const samples::Part* part, double age,
                     std::span<double> results) const;
};

/// The size from which the first repair among the responses is made, so that a false call gets that repair.
[[nodiscard]] double false_call_size(const samples::PlanningProblem& problem);

}  // namespace rbmo::policy
