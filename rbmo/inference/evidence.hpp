#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libcore/formula.hpp"
#include "rbmo/inspection/pod.hpp"

namespace rbmo::inference {

/// Something of one part that can be measured or predicted.
struct Quantity {
  enum class Kind { formula, life, size, age_at_size };

  Kind kind = Kind::life;
  std::string name = "life";
  double at = 0;    // The time of a size, or the size of an age.
  Formula formula;  // Of the study's definitions, followed by the life.
};

/// What was seen of the part in service: a value, or whether an inspection found the crack, or both.
struct Observation {
  std::string label;  // Where the user wrote it.
  Quantity of;
  std::optional<double> value;
  double sd = 1;
  std::optional<inspection::Method> method;
  bool found = true;

  /// Whether it is of the size at some time, which also shows that the part was whole then.
  [[nodiscard]] bool is_timed() const { return of.kind == Quantity::Kind::size; }
};

/// One inspection of other parts of the fleet.
struct Finding {
  std::string label;
  double time = 0;
  inspection::Method method;
  std::vector<double> sizes;  // Of the cracks that were found.
  double clear = 0;           // How many parts showed nothing.
  double failed = 0;          // How many had failed by then.
  double sizing_sd = 0;       // Of a measured size, or of its logarithm.
  bool sizing_is_log = false;
  bool missed = false;  // The method missed the cracks of `sizes`, and a teardown then showed them.
};

/// A mean that the posterior must have.
struct Constraint {
  std::string text;
  Formula of;  // Of the study's definitions.
  double mean = 0;
};

struct Evidence {
  std::vector<Observation> observations;
  std::vector<Finding> findings;
  std::vector<Constraint> constraints;

  [[nodiscard]] bool empty() const { return observations.empty() && findings.empty() && constraints.empty(); }
  /// The latest time at which the part in service was seen whole; none if it was not.
  [[nodiscard]] std::optional<double> last_seen() const;
};

}  // namespace rbmo::inference
