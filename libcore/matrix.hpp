#pragma once

#include <Eigen/Core>

namespace rbmo {

/// The project's one dense matrix. A row is contiguous, so it can be passed on as a `std::span`.
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

}  // namespace rbmo
