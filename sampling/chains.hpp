#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "libcore/random.hpp"
#include "sampling/budget.hpp"
#include "sampling/limit_state.hpp"

namespace rbmo::sampling {

/// Points with their values of g.
struct Cloud {
  std::vector<Point> points;
  std::vector<double> values;

  void add(Point point, double value);
  /// Those with g <= threshold.
  [[nodiscard]] Cloud below(double threshold) const;
  [[nodiscard]] std::size_t size() const { return points.size(); }
};

/// g for a search, which may stray where no part ever is. If the model has no answer more than 6 standard deviations
/// out, the point is one to keep away from: the result is infinite. No estimate may be made of such values.
[[nodiscard]] LimitState forgiving_far_out(LimitState state);
/// g for an estimate: such a point counts as failed. Nearer in, both pass the `ModelError` on.
[[nodiscard]] LimitState failing_far_out(LimitState state);

/// Markov chains whose stationary law is the standard normal given g <= threshold. A move is a preconditioned
/// Crank-Nicolson one, whose acceptance does not fall with the dimension. It is short along the direction of a guide,
/// where the tail is thin, and as long across it as an acceptance of about 40% allows.
class Chains {
 public:
  explicit Chains(const LimitState& state) : state_(state) {}

  /// `count` new states, one run of g each, shared evenly among chains that start at the seeds. Of more seeds than
  /// `count` / 10, that many are picked at random. The guide is a point typical of the region, or the origin. The law
  /// is kept only if it does not depend on the seeds.
  [[nodiscard]] Cloud grow(const Cloud& seeds, double threshold, std::size_t count, const Point& guide,
                           RandomStream random);

 private:
  const LimitState& state_;
  double step_ = 0.6;
};

struct DescentOptions {
  std::size_t samples_per_level = 1000;
  double least_probability = 1e-35;  // Where the search for failure is given up.
  std::size_t max_runs = unlimited;
  /// The levels of an earlier pass. With them the estimate has no bias; levels that follow the samples make it too
  /// high.
  std::optional<std::vector<double>> thresholds;
};

struct Descent {
  double pof = 0;                  // 0 if no failure was reached.
  Cloud last;                      // The last level's points.
  std::vector<double> thresholds;  // Of each level after the first.
  bool cut_short = false;          // By `max_runs`.
};

/// One pass of subset simulation: each level keeps the tenth of the last with the lowest g, until a tenth fails.
[[nodiscard]] Descent descend(const LimitState& state, const DescentOptions& options, RandomStream random);

}  // namespace rbmo::sampling
