#include "sampling/adaptive_importance.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "sampling/gaussian_fit.hpp"

namespace rbmo::sampling {
namespace {

/// The points of all rounds.
class Pool {
 public:
  explicit Pool(const Integrands& integrands) : integrands_(integrands) {}

  void add(const Proposal& proposal, std::size_t count, RandomStream random) {
    const std::size_t have = points_.size(), width = integrands_.figure.size();
    points_.resize(have + count);
    ratios_.resize(have + count);
    values_.resize((have + count) * width);
    parallel_for(have + count, [&](std::size_t i) {
      const std::span<double> values = std::span(values_).subspan(i * width, width);
      if (i >= have) {
        points_[i] = proposal.draw(i - have, count, random.child(i));
        integrands_.evaluate(points_[i], random.child(i).child("integrands"), values);
      }
      if (std::ranges::all_of(values, [](double value) { return value == 0; })) return;
      ratios_[i] += static_cast<double>(count) * proposal.density_ratio(points_[i]);
      if (i < have) return;
      for (const auto& [earlier, its_count] : rounds_) ratios_[i] += its_count * earlier.density_ratio(points_[i]);
    });
    rounds_.emplace_back(proposal, static_cast<double>(count));
  }

  [[nodiscard]] std::vector<WeightedPoint> weighted(std::size_t integrand) const {
    std::vector<WeightedPoint> points;
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const double value = values_[i * integrands_.figure.size() + integrand];
      if (value > 0) points.push_back({&points_[i], value / ratios_[i]});
    }
    return points;
  }

  [[nodiscard]] std::size_t size() const { return points_.size(); }

 private:
  const Integrands& integrands_;
  std::vector<Point> points_;
  std::vector<double> values_;
  std::vector<double> ratios_;  // The sum over the rounds of count times density ratio.
  std::vector<std::pair<Proposal, double>> rounds_;
};

struct Fit {
  double mean = 0;
  double effective = 0;
  Proposal mixture;  // Without components if no point has hit the integrand.
};

Proposal combine(const std::vector<Fit>& fits, const std::vector<double>& shares, std::size_t dimension) {
  std::vector<Component> components;
  for (std::size_t k = 0; k < fits.size(); ++k) {
    for (const Component& part : fits[k].mixture.components())
      components.push_back({part.share * shares[k], part.shape});
  }
  return {dimension, std::move(components)};
}

}  // namespace

FittedProposal aim(const Integrands& integrands, const Proposal& start, const ImportanceOptions& options,
                   RandomStream random) {
  const std::size_t count = integrands.figure.size(), dimension = start.dimension();
  if (dimension == 0) return {.proposal = start, .means = std::vector<double>(count), .settled = true};
  const double enough = 60 + 8 * std::min(static_cast<double>(dimension), 40.0);
  Pool pool(integrands);
  pool.add(start, options.first_samples, random.child("points"));

  std::vector<Fit> fits(count);
  std::vector<double> shares(count), earlier(count);
  FittedProposal result;
  for (std::size_t round = 0;; ++round) {
    parallel_for(count, [&](std::size_t k) {
      const std::vector<WeightedPoint> points = pool.weighted(k);
      earlier[k] = fits[k].mean;
      fits[k] = {.effective = effective_count(points)};
      for (const WeightedPoint& point : points) fits[k].mean += point.weight;
      fits[k].mixture = Proposal(dimension, fit_gaussians(points, enough / 3, random.child(round).child(k)));
    });
    std::vector<double> totals(integrands.figure_shares.size());
    for (std::size_t k = 0; k < count; ++k) totals[integrands.figure[k]] += fits[k].mean;

    std::vector<double> wanted(count);
    result.settled = round > 0;
    for (std::size_t k = 0; k < count; ++k) {
      if (fits[k].mixture.components().empty()) continue;
      const double part = fits[k].mean / totals[integrands.figure[k]];
      // A mode that has not been reached yet looks far smaller than it is, so it is given up only once it stops
      // growing.
      const bool negligible = round >= 2 && part < 1e-5 && fits[k].mean < 3 * earlier[k];
      const bool done = negligible || fits[k].effective >= (part > 0.01 ? enough : enough / 3);
      result.settled = result.settled && done;
      wanted[k] = negligible ? 0 : done ? 0.2 * part : 1;
      shares[k] =
          part < 1e-6 ? 0 : integrands.figure_shares[integrands.figure[k]] * (part + 0.1 * std::pow(part, 0.25));
    }
    if (result.settled || round == options.most_rounds) break;
    const Proposal next = combine(fits, wanted, dimension);
    pool.add(next.components().empty() ? start : next, options.round_samples, random.child("points"));
  }

  const Proposal fitted = combine(fits, shares, dimension);
  result.proposal = fitted.components().empty() ? start : fitted.mixed_with(start, options.defensive_share);
  for (const Fit& fit : fits) result.means.push_back(fit.mean);
  result.evaluations = pool.size();
  return result;
}

}  // namespace rbmo::sampling
