#include "rbmo/inference/marginals.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "libcore/parallel.hpp"

namespace rbmo::inference {
namespace {

/// Sets the curve and the mode by a binned kernel density estimate, with the bandwidth in posterior sds. It works on
/// the prior's normal scale, where there are no bounds. The draws are first drawn in towards their mean by what the
/// kernel adds, so a normal posterior comes out exact.
void estimate_density(Marginal& marginal, const Distribution& prior, std::span<const double> values,
                      std::span<const double> weights, double bandwidth) {
  constexpr std::size_t bins = 1000;    // Each is a hundredth of an sd wide, far below any bandwidth.
  constexpr double bin_range = 10;      // In sds, centred on the mean.
  constexpr double bulk_level = 0.998;  // The mode is sought between the bounds of this probability.
  // That search has this many steps, of which every tenth goes into the curve.
  constexpr std::size_t steps = 800, steps_in_curve = 10;
  constexpr double curve_end = 4.5;       // In sds. The density there is too low to be seen on a chart.
  constexpr double prior_step = 0.15;     // The curve also covers three prior sds on each side,
  constexpr int prior_steps = 20;         // so that the prior can be drawn beside it.
  constexpr double score_of_a_bound = 8;  // For a value on a bound of the prior, whose own score is infinite.
  std::vector<double> scores;
  for (const double value : values) scores.push_back(prior.to_normal(value));
  for (double& score : scores) score = std::isfinite(score) ? score : std::copysign(score_of_a_bound, score);
  const SampleSummary bulk = summarise(scores, weights, bulk_level);
  marginal.mode = marginal.summary.median;
  if (!(bulk.sd > 0)) return;
  std::vector<double> masses(bins + 1);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const double standard = std::clamp((scores[i] - bulk.mean) / bulk.sd, -bin_range / 2, bin_range / 2);
    const double position = (standard / bin_range + 0.5) * bins;
    const std::size_t bin = std::min(static_cast<std::size_t>(position), bins - 1);
    masses[bin] += weights[i] * (static_cast<double>(bin) + 1 - position);
    masses[bin + 1] += weights[i] * (position - static_cast<double>(bin));
  }
  const auto density_at = [&](double score) {
    double sum = 0;
    for (std::size_t bin = 0; bin <= bins; ++bin) {
      if (masses[bin] == 0) continue;
      const double position =
          (static_cast<double>(bin) / bins - 0.5) * bin_range * std::sqrt(1 - bandwidth * bandwidth);
      sum += masses[bin] * std::exp(-std::pow(((score - bulk.mean) / bulk.sd - position) / bandwidth, 2) / 2);
    }
    return sum / (bandwidth * bulk.sd) * std::exp(prior.log_pdf(prior.from_normal(score)) + score * score / 2);
  };
  std::set<double> curve = {bulk.mean - curve_end * bulk.sd, bulk.mean + curve_end * bulk.sd};
  double highest = 0;
  for (std::size_t step = 0; step <= steps; ++step) {
    const double score = std::lerp(bulk.low, bulk.high, static_cast<double>(step) / steps), density = density_at(score);
    if (density > highest) marginal.mode = prior.from_normal(score);
    highest = std::max(highest, density);
    if (step % steps_in_curve == 0) curve.insert(score);
  }
  for (int step = -prior_steps; step <= prior_steps; ++step) curve.insert(prior_step * step);
  for (const double score : curve) {
    const double value = prior.from_normal(score), density = density_at(score);
    if (!std::isfinite(density) || (!marginal.values.empty() && value <= marginal.values.back())) continue;
    marginal.values.push_back(value);
    marginal.density.push_back(density);
    marginal.prior_density.push_back(std::exp(prior.log_pdf(value)));
  }
}

}  // namespace

std::vector<Marginal> marginals(const Posterior& posterior, double level, RandomStream random) {
  // In posterior sds. The kernel need only bridge a grid's nodes, but it must average out the noise of random draws.
  constexpr double grid_bandwidth = 0.15, sample_bandwidth = 0.45;
  const UpdatingProblem& problem = *posterior.problem;
  WeightedDraws draws = draws_of_all_inputs(posterior, random);
  parallel_for(draws.points.size(), [&](std::size_t i) { draws.points[i] = problem.values(draws.points[i]); });
  const std::vector<double> at_mode = problem.values(posterior.laplace.mode);
  std::vector<Marginal> all(problem.inputs.dimension());
  parallel_for(all.size(), [&](std::size_t k) {
    const std::size_t input = problem.inputs.random_inputs()[k];
    const std::vector<double> values = elements_at(draws.points, input);
    all[k] = {input, summarise(values, draws.weights, level)};
    const bool is_exact = posterior.method == Method::grid && k < posterior.target.dimension;
    estimate_density(all[k], problem.inputs.inputs()[input].distribution.at(at_mode), values, draws.weights,
                     is_exact ? grid_bandwidth : sample_bandwidth);
  });
  return all;
}

}  // namespace rbmo::inference
