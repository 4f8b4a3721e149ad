#pragma once

#include <functional>
#include <vector>

namespace rbmo::updating {

/// The posterior of a study's inputs, in standard normal space. Any number of threads may call its maps.
struct PosteriorMap {
  /// Moves a standard normal point, in place, to a draw from an approximation of the posterior whose tails are at
  /// least the prior's. Returns the importance weight, whose mean is 1. It runs the model once at most.
  using Move = std::function<double(std::vector<double>& u)>;

  Move part;  // The part in service, with all the evidence.
  /// Only the parameters, which are the first elements of u, for a part that is drawn anew. Empty if the evidence
  /// says nothing of them. With observations of one part, the weight is an unbiased estimate that follows from u.
  Move parameters;
  double normalisation_error = 0;  // The relative standard error of the weights' common factor.
  double latest_time = 0;          // Of the evidence.
};

}  // namespace rbmo::updating
