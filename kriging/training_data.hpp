#pragma once

#include <vector>

#include "sampling/limit_state.hpp"

namespace rbmo::kriging {

/// Points and values, both standardised.
struct TrainingData {
  std::vector<sampling::Point> points;
  std::vector<double> values;
  bool linear_trend = false;
};

}  // namespace rbmo::kriging
