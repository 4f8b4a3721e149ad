#pragma once

// A structure's risk by quadrature and enumeration, with nothing sampled and none of rbmo's own rules.

#include <string>
#include <vector>

#include "rbmo/analysis/plan_risk.hpp"

namespace rbmo::test {

/// `count` cracks of size a0 exp(rate load t), which fail at 10. a0 is lognormal, with a median of 0.3 and a log_sd of
/// 0.6.
struct PlainLocation {
  std::size_t count;
  double rate;
  std::vector<double> times;  // Of its inspections, whose POD has an a50 of 1 and an a90 of 2.5. A repair is as new.
};

struct PlainStructure {
  std::vector<PlainLocation> locations;
  std::size_t spares = 0;
  double load_sd = 0;  // Of the logarithm of the common load, whose median is 1.
  double life = 8;

  /// The same as a study, with locations named "w0", "w1" and so on, and with costs.
  [[nodiscard]] std::string study() const;
  [[nodiscard]] PlanTable plan() const;
  /// It sums over the times at which each part is down.
  [[nodiscard]] double pof_at(double load) const;
  [[nodiscard]] double pof() const;
};

}  // namespace rbmo::test
