#pragma once

#include "rbmo/study/study.hpp"
#include "rbmo/updating/posterior.hpp"

namespace rbmo::study {

/// The study with its `[[observations]]`, `[[findings]]` and `[[constraints]]`. It runs no model.
[[nodiscard]] updating::Problem read_problem(const Study& study);

/// `[update]`
struct UpdateSettings {
  updating::UpdateOptions options;
  std::vector<double> times;  // At which the size is predicted.
  std::vector<updating::Quantity> predict;
  std::optional<std::size_t> knockdown_tests;
  std::optional<double> knockdown_cov;
};
[[nodiscard]] UpdateSettings read_update(const Study& study);

}  // namespace rbmo::study
