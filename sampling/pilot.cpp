#include "sampling/pilot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "sampling/clusters.hpp"
#include "sampling/conditional_sampler.hpp"
#include "sampling/subset_pass.hpp"

namespace rbmo::sampling {
namespace {

constexpr double farthest_pilot_point = 12;  // In any one variable: the distributions are exact this far.
/// The work on one branch takes this many times fewer samples than a level. It needs a centre, and not a probability.
constexpr std::size_t branch_fraction = 4;

/// A branch, with the failures that describe it.
struct FailureRegion {
  EvaluatedPoints failures;
  Point centre;
  Branch branch;
  double pof = 0;

  explicit FailureRegion(EvaluatedPoints points) : failures(std::move(points)), centre(centroid(failures.points)) {
    branch.direction = unit(norm(centre) > 0 ? centre : failures.points[0]);
    // Each half of the points is projected on the direction of the other. In many variables, points lie farther along
    // a direction that was fitted to them.
    std::vector<double> depths;
    const std::span<const Point> all = failures.points;
    const std::array halves{all.first(all.size() / 2), all.subspan(all.size() / 2)};
    for (const std::size_t half : {0, 1}) {
      const Point direction = unit(centroid(halves[1 - half]));
      for (const Point& point : halves[half]) depths.push_back(dot(point, direction));
    }
    std::ranges::sort(depths);
    // The distance is that of the plane beyond which the median depth would be the same. Unlike the least depth, it
    // ignores outliers.
    constexpr double most_log_beyond = -0.01;  // A probability of 1 would have no quantile.
    const double log_beyond = std::min(most_log_beyond, std::log(2.0) + normal_log_cdf(-depths[depths.size() / 2]));
    branch.distance = std::max(depths.front(), -normal_quantile_of_log(log_beyond));
  }
};

/// Whether the point lies beyond the plane of a known branch.
bool covered(const std::vector<FailureRegion>& regions, const Point& point) {
  constexpr double tolerance = 0.3;  // About the error of a branch's distance.
  return std::ranges::any_of(regions, [&](const FailureRegion& region) {
    return dot(point, region.branch.direction) > region.branch.distance - tolerance;
  });
}

/// Normal points whose standard deviations rise evenly up to `widest`.
EvaluatedPoints wide_sample(const LimitState& state, std::size_t count, double widest, RandomStream random) {
  constexpr double narrowest = 1.5;  // The first level of subset simulation has covered what is nearer.
  EvaluatedPoints sample;
  for (std::size_t i = 0; i < count; ++i) {
    const double spread = narrowest + (widest - narrowest) * static_cast<double>(i) / static_cast<double>(count);
    Point& point = sample.points.emplace_back(random.normals(state.dimension));
    for (double& x : point) x = std::clamp(spread * x, -farthest_pilot_point, farthest_pilot_point);
  }
  sample.values = evaluate(state, sample.points);
  return sample;
}

/// The direction from the points above the median of g towards those below it, or zero if g is flat.
Point descent_direction(const EvaluatedPoints& sample) {
  std::vector<double> sorted = sample.values;
  std::ranges::sort(sorted);
  const double median = sorted[sorted.size() / 2];
  Point sum(sample.points[0].size());
  for (std::size_t i = 0; i < sample.size(); ++i) {
    add_scaled(sum, (sample.values[i] < median) - (sample.values[i] > median), sample.points[i]);
  }
  return unit(sum);
}

/// The result where nothing or nearly everything fails: one branch, in the direction in which g falls.
PilotResult single_branch(const SubsetPass& pass, const EvaluatedPoints& wide) {
  constexpr double most_pof = 0.9999;  // Keeps the distance finite where failure is certain.
  const EvaluatedPoints& last = pass.last_level;
  PilotResult result{.failures = last.below(0).points, .pof = pass.pof};
  result.branch_of.resize(result.failures.size());
  Point direction = pass.thresholds.empty() ? descent_direction(last) : unit(centroid(last.points));
  if (norm(direction) == 0) direction = descent_direction(wide);
  if (norm(direction) == 0) return result;
  const double distance = pass.pof > 0 ? -normal_quantile(std::min(pass.pof, most_pof))
                                       : std::clamp(dot(direction, centroid(last.points)), 0.0, farthest_pilot_point);
  result.branches.push_back({std::move(direction), 1, distance});
  return result;
}

/// Collects the branches that failures lead to.
class BranchSearch {
 public:
  BranchSearch(const LimitState& state, const PilotOptions& options, RandomStream random)
      : state_(state), options_(options), random_(random) {}

  /// Lets chains spread through the branch that the seeds lie in, and keeps it if it is new.
  void add_branch(EvaluatedPoints seeds, double pof, std::size_t count, int burn_in_rounds) {
    ConditionalSampler sampler(state_);
    for (int round = 0; round < burn_in_rounds; ++round) {
      seeds = sampler.sample(seeds, 0, count, centroid(seeds.points), next_stream());
    }
    FailureRegion region(std::move(seeds));
    region.pof = pof;
    if (!covered(regions_, region.centre)) regions_.push_back(std::move(region));
  }

  /// Starts a chain at each failure that no known branch covers, the likeliest first. One that does not run into a
  /// known branch has found a new one. A chain moves in short legs, of which all chains together get `max_legs`.
  void follow_outliers(const EvaluatedPoints& failures, std::size_t max_legs) {
    constexpr std::size_t leg_length = 8;    // Moves between two tunings of the step.
    constexpr double same_direction = 0.95;  // A cosine. Chains that start this close end in the same branch.
    constexpr int burn_in_rounds = 4;        // From one seed, the chains need longer to spread than from a cluster.
    // A chain takes more legs to reach the bulk of its branch in more variables.
    constexpr std::size_t least_legs = 5, most_extra_legs = 30;
    const std::size_t legs = least_legs + std::min(state_.dimension, most_extra_legs);

    std::vector<std::pair<double, std::size_t>> order;
    for (std::size_t i = 0; i < failures.size(); ++i) order.emplace_back(norm(failures.points[i]), i);
    std::ranges::sort(order);
    std::vector<Point> tried;
    std::size_t legs_made = 0;
    for (const auto& [length, i] : order) {
      if (regions_.size() >= options_.max_branches || legs_made >= max_legs) return;
      const Point direction = unit(failures.points[i]);
      const auto alike = [&](const Point& other) { return dot(other, direction) > same_direction; };
      if (covered(regions_, failures.points[i]) || std::ranges::any_of(tried, alike)) continue;
      tried.push_back(direction);
      EvaluatedPoints position{{failures.points[i]}, {failures.values[i]}};
      ConditionalSampler sampler(state_);
      for (std::size_t leg = 0; leg < legs && !covered(regions_, position.points[0]); ++leg) {
        const EvaluatedPoints path = sampler.sample(position, 0, leg_length, Point(state_.dimension), next_stream());
        ++legs_made;
        position = {{path.points.back()}, {path.values.back()}};
      }
      if (covered(regions_, position.points[0])) continue;
      add_branch(position, 0, options_.samples_per_level / branch_fraction, burn_in_rounds);
    }
  }

  /// Estimates each branch's probability by importance sampling at its centre. Chains seldom cross between branches,
  /// so their counts say little of it.
  void estimate_probabilities() {
    constexpr double least_standard_errors = 2;  // A sum that is smaller than this may have missed most of the branch.
    std::vector<Point> centres;
    for (const FailureRegion& region : regions_) centres.push_back(region.centre);
    const std::size_t count = options_.samples_per_level / branch_fraction;
    for (std::size_t k = 0; k < regions_.size(); ++k) {
      if (regions_.size() == 1 && regions_[k].pof > 0) return;
      const RandomStream stream = next_stream();
      std::vector<double> weights(count);
      parallel_for(count, [&](std::size_t i) {
        const Point point = moved(stream.child(i).normals(state_.dimension), 1, centres[k]);
        if (nearest(centres, point) != k || state_.g(point) > 0) return;
        weights[i] = std::exp(dot(centres[k], centres[k]) / 2 - dot(centres[k], point)) / static_cast<double>(count);
      });
      const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
      const bool reliable = sum > least_standard_errors * norm(weights);
      regions_[k].pof = reliable ? sum : std::max(sum, regions_[k].pof);
    }
  }

  [[nodiscard]] PilotResult result() {
    PilotResult result;
    std::ranges::stable_sort(regions_, std::greater{}, &FailureRegion::pof);
    while (regions_.size() > 1 && regions_.back().pof <= options_.least_share * regions_[0].pof) regions_.pop_back();
    for (const FailureRegion& region : regions_) result.pof += region.pof;
    for (FailureRegion& region : regions_) {
      region.branch.share = result.pof > 0 ? region.pof / result.pof : 1;
      for (Point& point : region.failures.points) {
        result.failures.push_back(std::move(point));
        result.branch_of.push_back(result.branches.size());
      }
      result.branches.push_back(region.branch);
    }
    // A failure was seen, so the probability is above 0, however little of the space fails.
    result.pof = std::clamp(result.pof, 1e-300, 1.0);
    return result;
  }

  [[nodiscard]] bool found_any() const { return !regions_.empty(); }

 private:
  RandomStream next_stream() { return random_.child(streams_++); }

  const LimitState& state_;
  const PilotOptions& options_;
  RandomStream random_;
  std::size_t streams_ = 0;
  std::vector<FailureRegion> regions_;
};

}  // namespace

PilotResult find_failure_regions(const LimitState& state, const PilotOptions& options, RandomStream random) {
  // The wide sample's standard deviation reaches the reliability index, so that a branch as far out as the known one
  // is hit often. These are its least value, and its value if no failure was reached.
  constexpr double least_spread = 3, spread_without_failure = 8;
  constexpr int burn_in_rounds = 2;  // A cluster is nearly spread already.
  // Samples of a level for each leg of `follow_outliers`. The wide sample gets more legs, since only it can show a
  // branch that g does not slope towards.
  constexpr std::size_t samples_per_cluster_leg = 40, samples_per_wide_leg = 8;

  const LimitState model = remote_errors_as_safe(state);
  const std::size_t count = options.samples_per_level;
  const SubsetPass pass = subset_pass(model, {count, options.least_probability}, random.child("descent"));
  const double beta = pass.pof > 0 ? -normal_quantile(std::min(pass.pof, 0.5)) : spread_without_failure;
  const EvaluatedPoints wide = wide_sample(model, count, std::max(least_spread, beta), random.child("scatter"));
  if (pass.pof > 0.5 || state.dimension == 0) return single_branch(pass, wide);

  BranchSearch search(model, options, random.child("branches"));
  if (pass.pof > 0) {
    const EvaluatedPoints seeds = pass.last_level.below(0);
    const EvaluatedPoints failures =
        ConditionalSampler(model).sample(seeds, 0, count, centroid(seeds.points), random.child("failures"));
    const std::vector<EvaluatedPoints> clusters = split_into_clusters(failures, options.max_branches);
    for (const EvaluatedPoints& cluster : clusters) {
      const double pof = pass.pof * static_cast<double>(cluster.size()) / static_cast<double>(count);
      search.add_branch(cluster, pof, std::max(count / branch_fraction, count / (2 * clusters.size())), burn_in_rounds);
    }
    search.follow_outliers(failures, count / samples_per_cluster_leg);
  }
  search.follow_outliers(wide.below(0), count / samples_per_wide_leg);
  if (!search.found_any()) return single_branch(pass, wide);
  search.estimate_probabilities();
  return search.result();
}

}  // namespace rbmo::sampling
