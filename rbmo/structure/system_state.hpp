#pragma once

// The rules by which independent locations make up a structure, for the search and for the verification alike. Both
// work on arrays, with an element for each time and each draw of the parameters. structure_simulation.cpp checks these
// rules, and so must use none of them.

#include <Eigen/Core>
#include <cstddef>

#include "rbmo/structure/structure_problem.hpp"

namespace rbmo::structure {

using Array = Eigen::ArrayXd;
using Array2 = Eigen::ArrayXXd;
using Eigen::Index;

/// What happens at one part, were the structure never to fail.
struct PartEvents {
  /// What is done to it at each time of work, just before which it is in one state.
  struct Work {
    Array inspected;  // The probability of that state and of an inspection.
    Array2 amounts;   // Expected counts or costs: a column for each.
  };

  Array failed;  // The probability that it has failed and is not yet repaired, at each time at which that is wanted.
  Array failed_before_work;
  Work if_whole, if_failed;  // The second is empty unless the structure has spares.
};

/// The probability that a Poisson number with this mean is not 0.
[[nodiscard]] Array any_flaw(const Array& expected);

/// Turns the events of one flaw into those of a zone with a Poisson number of them. There must be no spares.
void make_zone(PartEvents& flaw, double expected_flaws);

/// The distribution of the count of failed parts among some independent ones. Each probability is a sum of positive
/// terms, so the smallest keep their digits.
class FailureCount {
 public:
  /// Of no parts.
  FailureCount() = default;
  /// Of one part.
  FailureCount(std::size_t spares, const Array& failed);

  /// The count among these parts and those together.
  [[nodiscard]] FailureCount operator*(const FailureCount& other) const;
  [[nodiscard]] bool empty() const { return exactly_.size() == 0; }
  /// The probability of more failures than spares. There must be a part.
  [[nodiscard]] const Array& beyond_spares() const { return beyond_; }
  /// That of no failure. There must be a part.
  [[nodiscard]] Array none() const;
  /// The probability of this count, which is at most that of the spares.
  [[nodiscard]] double exactly(Index time, std::size_t count) const;
  /// The probability of this count or more, which is at most one more than that of the spares.
  [[nodiscard]] double at_least(Index time, std::size_t count) const;

 private:
  Index spares_ = 0;
  Array2 exactly_;  // A column for each count from 0, as far as the spares and the parts go.
  Array beyond_;
};

/// What some independent parts do together. A structure is taken to stand at a time if it has spares enough then. That
/// is exact in series. With spares a structure may have failed earlier, which `later_events` allows for.
class SystemState {
 public:
  SystemState() = default;
  /// Of `count` parts with these events.
  SystemState(const Redundancy& redundancy, const PartEvents& part, std::size_t count);

  [[nodiscard]] SystemState operator*(const SystemState& other) const;
  [[nodiscard]] const FailureCount& failures() const { return failures_; }
  /// At each time of work, the probability that the structure stands and that anything is inspected.
  [[nodiscard]] Array campaigns() const;
  /// The amounts of work that are done while it stands.
  [[nodiscard]] Array2 work() const;
  /// The probability that it stands at each time of work; 1 for a fleet.
  [[nodiscard]] Array standing() const;
  [[nodiscard]] std::size_t bytes() const;

 private:
  Index spares_ = 0;
  FailureCount failures_;
  // These have a column for each count of failed parts, and `work_` has one for each amount within each count.
  Array2 standing_, idle_, work_;
};

/// The product of `count` equal factors, by squaring.
template <class Factor>
[[nodiscard]] Factor power(Factor factor, std::size_t count) {
  Factor product;
  for (; count > 1; count /= 2) {
    if (count % 2 == 1) product = product * factor;
    factor = factor * factor;
  }
  return count == 0 ? product : product * factor;
}

/// An estimated probability of failure may pass 1. It is left so for one part, where the error averages out, and cut
/// for several, whose power would magnify it.
[[nodiscard]] FailureCount failures_among(std::size_t spares, const Array& failed, std::size_t count);

}  // namespace rbmo::structure
