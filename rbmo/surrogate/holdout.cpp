#include "rbmo/surrogate/holdout.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/estimate.hpp"

namespace rbmo::surrogate {
namespace {

/// An outlier's error is beyond both: large enough to move a risk, and more than a misjudged variance explains.
constexpr double outlier_error = 0.3, outlier_deviations = 10;
/// Keeps the slope's relative error finite for a life that does not change, as where peak loads alone decide.
constexpr double least_squared_change = 1e-8;

template <class Item>
void keep_last(std::vector<Item>& items, std::size_t count) {
  items.erase(items.begin(), items.end() - static_cast<std::ptrdiff_t>(std::min(count, items.size())));
}

bool is_outlier(const HoldoutRun& run) {
  return std::ranges::any_of(logarithmic_outputs, [&](std::size_t output) {
    return std::abs(run.errors[output]) > std::max(outlier_error, outlier_deviations * run.deviations[output]);
  });
}

}  // namespace

void Holdout::add_runs(const std::vector<HoldoutRun>& runs, std::size_t tested) {
  has_outlier_ = has_outlier_ || std::ranges::any_of(runs, is_outlier);
  tested = std::min(tested, runs.size());
  tests_.insert(tests_.end(), runs.begin(), runs.begin() + static_cast<std::ptrdiff_t>(tested));
  keep_last(tests_, std::max(tested, kept_tests));
}

void Holdout::add_slopes(const std::vector<SlopeTest>& slopes, std::size_t pairs) {
  slopes_.insert(slopes_.end(), slopes.begin(), slopes.end());
  keep_last(slopes_, std::max(pairs, least_tests));
}

HoldoutErrors Holdout::errors() const {
  HoldoutErrors result{.runs = tests_.size()};
  for (std::size_t output = 0; output < Output::count; ++output) {
    double count = 0, squares = 0, standard_squares = 0;
    for (const HoldoutRun& test : tests_) {
      if (std::isnan(test.errors[output])) continue;
      ++count;
      squares += std::pow(test.errors[output], 2);
      standard_squares += std::pow(test.errors[output] / test.deviations[output], 2);
    }
    result.errors[output] = count > 0 ? std::sqrt(squares / count) : std::nan("");
    result.error_ratios[output] = std::sqrt(std::max(1.0, standard_squares / std::max(count, 1.0)));
  }
  for (const HoldoutRun& test : tests_) {
    result.true_lives.push_back(test.true_life);
    result.predicted_lives.push_back(test.predicted_life);
  }
  double squared_errors = 0, squared_changes = 0;
  for (const auto [truth, predicted] : slopes_) {
    squared_errors += std::pow(truth - predicted, 2);
    squared_changes += std::abs(truth * predicted);
  }
  if (!slopes_.empty()) result.slope_error = std::sqrt(squared_errors / (squared_changes + least_squared_change));
  return result;
}

ErrorBounds Holdout::bounds(double confidence) const {
  const HoldoutErrors measured = errors();
  ErrorBounds bounds{measured.error_ratios};
  for (double& factor : bounds.factors)
    factor *= coverage_factor(confidence, static_cast<double>(std::max(tests_.size(), least_tests)));
  if (measured.slope_error)
    bounds.slope = *measured.slope_error * coverage_factor(confidence, static_cast<double>(slopes_.size()));
  return bounds;
}

}  // namespace rbmo::surrogate
