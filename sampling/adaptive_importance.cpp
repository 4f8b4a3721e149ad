#include "sampling/adaptive_importance.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "libcore/matrix.hpp"
#include "libcore/parallel.hpp"
#include "sampling/gaussian_fit.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::sampling {
namespace {

/// The points of all rounds. Each is weighted against the mixture of all the rounds' proposals (the balance heuristic).
class PooledRounds {
 public:
  explicit PooledRounds(const Integrands& integrands) : integrands_(integrands) {}

  void add(const Proposal& proposal, std::size_t count, RandomStream random) {
    const std::size_t have = points_.size();
    points_.resize(have + count);
    weigh_round(proposal, [&](std::size_t i, std::span<double> values) {
      points_[i] = proposal.draw(i - have, count, random.child(i));
      integrands_.evaluate(points_[i], random.child(i).child("integrands"), values);
    });
  }

  /// They must be the first points.
  void add(const Proposal& proposal, KnownPoints known) {
    points_ = std::move(known.points);
    weigh_round(proposal, known.evaluate);
  }

  /// The points where the integrand is positive. Their weights add up to an estimate of its mean.
  [[nodiscard]] std::vector<WeightedPoint> weighted(std::size_t integrand) const {
    std::vector<WeightedPoint> points;
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const double value = row_of(values_, i)[integrand];
      if (value > 0) points.push_back({&points_[i], value / ratios_[i]});
    }
    return points;
  }

  [[nodiscard]] std::size_t size() const { return points_.size(); }

 private:
  /// Evaluates the points that are new, and weighs all against their proposal too.
  void weigh_round(const Proposal& proposal, const std::function<void(std::size_t, std::span<double>)>& evaluate) {
    const std::size_t have = ratios_.size(), count = points_.size() - have;
    ratios_.resize(have + count);
    values_.conservativeResizeLike(zero_matrix(have + count, integrands_.figure.size()));
    parallel_for(have + count, [&](std::size_t i) {
      const std::span<double> values = row_of(values_, i);
      if (i >= have) evaluate(i, values);
      if (std::ranges::all_of(values, [](double value) { return value == 0; })) return;
      ratios_[i] += static_cast<double>(count) * proposal.density_ratio(points_[i]);
      if (i < have) return;
      for (const auto& [earlier, its_count] : rounds_) ratios_[i] += its_count * earlier.density_ratio(points_[i]);
    });
    rounds_.emplace_back(proposal, static_cast<double>(count));
  }

  const Integrands& integrands_;
  std::vector<Point> points_;
  Matrix values_;               // A row for each point, and a column for each integrand.
  std::vector<double> ratios_;  // The sum over the rounds of count times density ratio.
  std::vector<std::pair<Proposal, double>> rounds_;
};

/// What the points so far say of one integrand.
struct IntegrandFit {
  double mean = 0, earlier_mean = 0;
  double effective_count = 0, fitted_count = 0;  // Now, and when the mixture was fitted.
  Proposal mixture;                              // Without components if no point has hit the integrand.
  double next_share = 0;                         // Of the next round's samples.
  double final_share = 0;                        // Of the result.
};

/// The effective count of points that a mixture is fitted from. A covariance takes more in more variables, up to the
/// dimension at which it is no longer fitted in full.
double enough_points(std::size_t dimension) {
  constexpr double base = 60, per_variable = 8, most_variables = 40;
  return base + per_variable * std::min(static_cast<double>(dimension), most_variables);
}

/// A rough fit makes do with this many times fewer points.
constexpr double rough_fit = 3;
/// A mixture that had enough points is fitted again only if their effective count falls, or grows by this factor.
constexpr double worth_refitting = 2;

/// Sets each fit's shares, and returns whether every integrand that matters has enough points.
bool allocate(std::vector<IntegrandFit>& fits, const Integrands& integrands, std::size_t round, double enough) {
  // An integrand's part of its figure: below these it gets a rough fit, no more rounds, and no share of the result.
  constexpr double minor_part = 0.01, negligible_part = 1e-5, dropped_part = 1e-6;
  // A mode that has not been reached yet looks far smaller than it is. So it is given up only after some rounds, and
  // once its mean has stopped growing by this factor in each.
  constexpr std::size_t least_rounds = 2;
  constexpr double still_growing = 3;
  constexpr double finished_share = 0.2;  // A finished integrand leaves most of the next round to the others.
  // The result gives small parts more than their due, since their size is the least certain.
  constexpr double small_part_bonus = 0.1, small_part_power = 0.25;

  std::vector<double> totals(integrands.figure_shares.size());
  for (std::size_t k = 0; k < fits.size(); ++k) totals[integrands.figure[k]] += fits[k].mean;
  bool all_finished = true;
  for (std::size_t k = 0; k < fits.size(); ++k) {
    IntegrandFit& fit = fits[k];
    fit.next_share = 0;
    if (fit.mixture.components().empty()) continue;
    const double part = fit.mean / totals[integrands.figure[k]];
    const bool negligible =
        round >= least_rounds && part < negligible_part && fit.mean < still_growing * fit.earlier_mean;
    const bool finished = negligible || fit.effective_count >= (part > minor_part ? enough : enough / rough_fit);
    all_finished = all_finished && finished;
    fit.next_share = negligible ? 0 : finished ? finished_share * part : 1;
    fit.final_share = part < dropped_part ? 0
                                          : integrands.figure_shares[integrands.figure[k]] *
                                                (part + small_part_bonus * std::pow(part, small_part_power));
  }
  return all_finished;
}

Proposal combine(const std::vector<IntegrandFit>& fits, double IntegrandFit::*share, std::size_t dimension) {
  std::vector<Component> components;
  for (const IntegrandFit& fit : fits) {
    for (const Component& part : fit.mixture.components()) components.push_back({part.share * fit.*share, part.shape});
  }
  return {dimension, std::move(components)};
}

}  // namespace

FittedProposal fit_proposal(const Integrands& integrands, const Proposal& start, const ImportanceOptions& options,
                            RandomStream random, KnownPoints known) {
  const std::size_t count = integrands.figure.size(), dimension = start.dimension();
  if (dimension == 0) return {.proposal = start, .means = std::vector<double>(count), .converged = true};
  const double enough = enough_points(dimension);
  PooledRounds pool(integrands);
  std::vector<IntegrandFit> fits(count);
  std::size_t round = 0;

  const auto draw = [&](std::size_t /*first*/, std::size_t samples) {
    const Proposal next = combine(fits, &IntegrandFit::next_share, dimension);
    pool.add(next.components().empty() ? start : next, samples, random.child("points"));
  };
  const auto refit = [&](std::size_t /*total*/) {
    parallel_for(count, [&](std::size_t k) {
      const std::vector<WeightedPoint> points = pool.weighted(k);
      IntegrandFit& fit = fits[k];
      fit.earlier_mean = std::exchange(fit.mean, 0);
      for (const WeightedPoint& point : points) fit.mean += point.weight;
      fit.effective_count = effective_count(points);
      const bool is_settled = fit.fitted_count >= enough && fit.effective_count >= fit.fitted_count &&
                              fit.effective_count < worth_refitting * fit.fitted_count;
      if (is_settled) return;
      fit.fitted_count = fit.effective_count;
      fit.mixture = Proposal(dimension, fit_gaussians(points, enough / rough_fit, random.child(round).child(k)));
    });
    // The first round follows the starting proposal, so it cannot show that a fitted one works.
    const bool converged = allocate(fits, integrands, round, options.point_factor * enough) && round > 0;
    ++round;
    return ErrorCheck{.reliable = converged};
  };
  if (known.points.empty()) {
    pool.add(start, options.first_samples, random.child("points"));
  } else {
    pool.add(start, std::move(known));
  }
  refit(pool.size());
  const std::size_t least_round = std::min(options.least_round_samples, options.round_samples);
  const RoundOptions rounds{.first_round = least_round,
                            .most_samples = options.most_rounds * options.round_samples,
                            .least_growth = 2,
                            .least_round = least_round,
                            .most_round = options.round_samples};

  FittedProposal result;
  result.converged = until_accurate(rounds, draw, refit) == StopReason::accurate;
  const Proposal fitted = combine(fits, &IntegrandFit::final_share, dimension);
  result.proposal = fitted.components().empty() ? start : fitted.mixed_with(start, options.defensive_share);
  for (const IntegrandFit& fit : fits) result.means.push_back(fit.mean);
  result.evaluations = pool.size();
  return result;
}

}  // namespace rbmo::sampling
