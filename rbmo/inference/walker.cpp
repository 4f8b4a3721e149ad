#include "rbmo/inference/walker.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"

namespace rbmo::inference {

Walker::Walker(const Target& target, const Transport& transport, double power, State start)
    : target_(target), transport_(transport), power_(power), state_(std::move(start)), v_(transport.invert(state_.u)) {
  Point u = v_;
  log_prior_weight_ = transport.move(u);
}

void Walker::walk(std::size_t moves, double step, RandomStream& random) {
  for (std::size_t move = 0; move < moves; ++move) {
    throw_if_cancelled();
    // Long moves cross between modes, and short ones get out of narrow corners.
    const double kind = random.uniform(), length = kind < 0.2 ? 1 : kind < 0.3 ? step / 4 : step;
    Point v = random.normals(v_.size());
    for (std::size_t k = 0; k < v.size(); ++k) v[k] = length * v[k] + std::sqrt(1 - length * length) * v_[k];
    State next{v};
    const double log_prior_weight = transport_.move(next.u);
    next.log_likelihood = target_.log_likelihood(next.u);
    const double gain = log_prior_weight - log_prior_weight_ + power_ * (next.log_likelihood - state_.log_likelihood);
    const bool take = std::log(random.uniform()) < gain;
    tried_ += length == step ? 1 : 0;
    taken_ += length == step && take ? 1 : 0;
    if (!take) continue;
    state_ = std::move(next);
    v_ = std::move(v);
    log_prior_weight_ = log_prior_weight;
  }
}

double adapted_step(double step, double acceptance) {
  return std::clamp(step * std::exp(3 * (acceptance - 1.0 / 3)), 1e-4, 1.0);
}

Draws draws_of(const std::vector<State>& states) {
  std::vector<Point> points;
  for (const State& state : states) points.push_back(state.u);
  return equally_weighted(std::move(points));
}

}  // namespace rbmo::inference
