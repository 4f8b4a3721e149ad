#pragma once

#include "rbmo/inference/posterior.hpp"
#include "rbmo/study/study.hpp"

namespace rbmo::study {

/// The study with its `[[observations]]`, `[[findings]]` and `[[constraints]]`. It runs no model.
[[nodiscard]] inference::UpdatingProblem read_problem(const Study& study);

/// `[update]`
struct UpdateSettings {
  inference::PosteriorOptions options;
  std::vector<double> times;  // At which the size is predicted.
  std::vector<inference::Quantity> predict;
  std::optional<std::size_t> knockdown_tests;
  std::optional<double> knockdown_cov;
};
[[nodiscard]] UpdateSettings read_update(const Study& study);

}  // namespace rbmo::study
