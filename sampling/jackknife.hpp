#pragma once

#include <cmath>
#include <vector>

namespace rbmo::sampling {

/// The variance of each figure, from its values with one batch of the samples left out in turn.
[[nodiscard]] inline std::vector<double> jackknife(const std::vector<std::vector<double>>& left_out) {
  const auto batches = static_cast<double>(left_out.size());
  std::vector<double> variances(left_out.front().size());
  for (std::size_t i = 0; i < variances.size(); ++i) {
    double mean = 0;
    for (const auto& list : left_out) mean += (list[i] - left_out[0][i]) / batches;
    for (const auto& list : left_out) variances[i] += std::pow(list[i] - left_out[0][i] - mean, 2);
    variances[i] *= (batches - 1) / batches;
  }
  return variances;
}

}  // namespace rbmo::sampling
