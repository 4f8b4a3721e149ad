#pragma once

#include <vector>

namespace rbmo {

/// The eigenvalues of a symmetric matrix, from the largest down, each with its unit vector.
struct Eigenpairs {
  std::vector<double> values;
  std::vector<std::vector<double>> vectors;
};

/// The direction along which the points reach farthest from the origin, with their root mean square along it as its
/// length. It is found by a few steps of power iteration, so of two directions that nearly tie it may be a mix.
[[nodiscard]] std::vector<double> main_axis(const std::vector<std::vector<double>>& points);

}  // namespace rbmo
