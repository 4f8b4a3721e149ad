#include "sampling/limit_state.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::sampling {
namespace {

LimitState with_stand_in(LimitState state, double stand_in) {
  state.g = [g = std::move(state.g), stand_in](std::span<const double> u) {
    try {
      return g(u);
    } catch (const ModelError&) {
      if (std::ranges::all_of(u, [](double x) { return std::abs(x) <= 6; })) throw;
      return stand_in;
    }
  };
  return state;
}

}  // namespace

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

LimitState forgiving_far_out(LimitState state) { return with_stand_in(std::move(state), infinity); }

LimitState failing_far_out(LimitState state) { return with_stand_in(std::move(state), -infinity); }

}  // namespace rbmo::sampling
