#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/result.hpp"
#include "rbmo/analysis/sampling_check.hpp"

namespace rbmo {

enum class ReliabilityMethod { automatic, form, sorm, monte_carlo, importance, subset, asis, kriging };
inline const std::vector<std::string> reliability_method_names = {"auto",       "form",   "sorm", "monte-carlo",
                                                                  "importance", "subset", "asis", "kriging"};

struct ReliabilityOptions {
  ReliabilityMethod method = ReliabilityMethod::automatic;
};

struct ReliabilityResult : Result {
  /// The values of the random inputs.
  using Point = std::vector<Named<double>>;

  struct OtherDesignPoint {
    double beta = 0;
    Point design_point;
  };
  /// One region of failure that the pilot found.
  struct Branch {
    double share = 0, distance = 0;
    Point point;
  };
  struct Checkpoint {
    std::size_t model_runs = 0;
    Estimate pof;
  };
  struct SecondOrder {
    std::vector<double> curvatures;
    std::optional<double> pof_breitung;
  };

  std::string method;     // As it was asked for.
  std::string estimator;  // What made the figure.
  Estimate pof;
  double beta = 0;  // FORM's reliability index, or else the one that the probability amounts to.

  std::optional<double> form_beta;  // None if no design point was found; the next three are then empty.
  Point design_point;
  std::vector<Named<double>> importance;  // Each random input's share of the variance of the linearised limit state.
  std::vector<OtherDesignPoint> other_design_points;

  std::optional<SecondOrder> sorm;
  std::vector<Branch> branches;
  std::vector<Checkpoint> convergence;
  std::vector<Named<SamplingCheck>> checks;  // Of "pof".
};

/// The probability that a limit state fails, or that a part which is never inspected fails within its service life.
/// Throws `TargetError` if the method ends without any figure.
[[nodiscard]] ReliabilityResult reliability(const Study& study, const ReliabilityOptions& options, Context& context);

}  // namespace rbmo
