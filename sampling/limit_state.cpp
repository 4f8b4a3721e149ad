#include "sampling/limit_state.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::sampling {
namespace {

LimitState replacing_remote_errors(LimitState state, double replacement) {
  constexpr double remote = 6;  // Standard deviations. One part in a billion lies beyond it in a given tail.
  state.g = [g = std::move(state.g), replacement](std::span<const double> u) {
    try {
      return g(u);
    } catch (const ModelError&) {
      if (std::ranges::all_of(u, [](double x) { return std::abs(x) <= remote; })) throw;
      return replacement;
    }
  };
  return state;
}

}  // namespace

void EvaluatedPoints::add(Point point, double value) {
  points.push_back(std::move(point));
  values.push_back(value);
}

EvaluatedPoints EvaluatedPoints::below(double threshold) const {
  EvaluatedPoints kept;
  for (std::size_t i = 0; i < size(); ++i) {
    if (values[i] <= threshold) kept.add(points[i], values[i]);
  }
  return kept;
}

LimitState metered(LimitState state, RunBudget& budget) {
  state.g = [g = std::move(state.g), &budget](std::span<const double> u) {
    budget.charge();
    return g(u);
  };
  return state;
}

std::vector<double> evaluate(const LimitState& state, const std::vector<Point>& points) {
  std::vector<double> values(points.size());
  parallel_for(points.size(), [&](std::size_t i) { values[i] = state.g(points[i]); });
  return values;
}

LimitState remote_errors_as_safe(LimitState state) { return replacing_remote_errors(std::move(state), infinity); }

LimitState remote_errors_as_failed(LimitState state) { return replacing_remote_errors(std::move(state), -infinity); }

}  // namespace rbmo::sampling
