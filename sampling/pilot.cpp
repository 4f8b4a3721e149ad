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
#include "sampling/descent.hpp"

namespace rbmo::sampling {
namespace {

constexpr double farthest_pilot_point = 12;  // In any one variable: the distributions are exact this far.

struct Region {
  Cloud failures;
  Point centre;
  Branch branch;
  double pof = 0;

  explicit Region(Cloud cloud) : failures(std::move(cloud)), centre(centroid(failures.points)) {
    branch.direction = unit(norm(centre) > 0 ? centre : failures.points[0]);
    std::vector<double> depths;
    // Along the other half's direction: in many variables, points lie deeper along one that was fitted to them.
    const std::span<const Point> all = failures.points;
    const std::array halves{all.first(all.size() / 2), all.subspan(all.size() / 2)};
    for (const std::size_t half : {0, 1}) {
      const Point direction = unit(centroid(halves[1 - half]));
      for (const Point& point : halves[half]) depths.push_back(dot(point, direction));
    }
    std::ranges::sort(depths);
    // The plane beyond which the median depth would be the same. Unlike the least depth, it ignores stray points.
    const double log_beyond = std::min(-0.01, std::log(2.0) + normal_log_cdf(-depths[depths.size() / 2]));
    branch.distance = std::max(depths.front(), -normal_quantile_of_log(log_beyond));
  }
};

bool covered(const std::vector<Region>& regions, const Point& point) {
  return std::ranges::any_of(regions, [&](const Region& region) {
    return dot(point, region.branch.direction) > region.branch.distance - 0.3;
  });
}

// Normal points with standard deviations from 1.5 up to `widest`.
Cloud scatter(const LimitState& state, std::size_t count, double widest, RandomStream random) {
  Cloud cloud;
  for (std::size_t i = 0; i < count; ++i) {
    const double spread = 1.5 + (widest - 1.5) * static_cast<double>(i) / static_cast<double>(count);
    Point& point = cloud.points.emplace_back(random.normals(state.dimension));
    for (double& x : point) x = std::clamp(spread * x, -farthest_pilot_point, farthest_pilot_point);
  }
  cloud.values = evaluate(state, cloud.points);
  return cloud;
}

// From the points above the median of g towards those below it, or zero if g is flat.
Point downhill(const Cloud& cloud) {
  std::vector<double> sorted = cloud.values;
  std::ranges::sort(sorted);
  const double median = sorted[sorted.size() / 2];
  Point sum(cloud.points[0].size());
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    sum = moved(std::move(sum), (cloud.values[i] < median) - (cloud.values[i] > median), cloud.points[i]);
  }
  return unit(sum);
}

PilotResult only_downhill(const Descent& descent, const Cloud& wide) {
  PilotResult result{.failures = descent.last.below(0).points, .pof = descent.pof};
  result.branch_of.resize(result.failures.size());
  Point direction = descent.thresholds.empty() ? downhill(descent.last) : unit(centroid(descent.last.points));
  if (norm(direction) == 0) direction = downhill(wide);
  if (norm(direction) == 0) return result;
  const double distance = descent.pof > 0
                              ? -normal_quantile(std::min(descent.pof, 0.9999))
                              : std::clamp(dot(direction, centroid(descent.last.points)), 0.0, farthest_pilot_point);
  result.branches.push_back({std::move(direction), 1, distance});
  return result;
}

class Explorer {
 public:
  Explorer(const LimitState& state, const PilotOptions& options, RandomStream random)
      : state_(state), options_(options), random_(random) {}

  // Lets chains spread through the branch that the seeds lie in, and keeps it if it is new.
  void settle(Cloud seeds, double pof, std::size_t count, int rounds) {
    Chains chains(state_);
    for (int round = 0; round < rounds; ++round) seeds = chains.grow(seeds, 0, count, centroid(seeds.points), next());
    Region region(std::move(seeds));
    region.pof = pof;
    if (!covered(regions_, region.centre)) regions_.push_back(std::move(region));
  }

  // Follows the failures that no known branch explains, the likeliest first.
  void follow_strays(const Cloud& failures, std::size_t max_legs) {
    std::vector<std::pair<double, std::size_t>> order;
    for (std::size_t i = 0; i < failures.size(); ++i) order.emplace_back(norm(failures.points[i]), i);
    std::ranges::sort(order);
    std::vector<Point> tried;
    std::size_t legs_walked = 0;
    for (const auto& [length, i] : order) {
      if (regions_.size() >= options_.max_branches || legs_walked >= max_legs) return;
      const Point direction = unit(failures.points[i]);
      const auto alike = [&](const Point& other) { return dot(other, direction) > 0.95; };
      if (covered(regions_, failures.points[i]) || std::ranges::any_of(tried, alike)) continue;
      tried.push_back(direction);
      Cloud walker{{failures.points[i]}, {failures.values[i]}};
      Chains chains(state_);
      const std::size_t legs = 5 + std::min<std::size_t>(state_.dimension, 30);
      for (std::size_t leg = 0; leg < legs && !covered(regions_, walker.points[0]); ++leg) {
        const Cloud path = chains.grow(walker, 0, 8, Point(state_.dimension), next());
        ++legs_walked;
        walker = {{path.points.back()}, {path.values.back()}};
      }
      if (!covered(regions_, walker.points[0])) settle(walker, 0, options_.samples_per_level / 4, 4);
    }
  }

  // Chains seldom cross between branches, so their counts say little. Importance sampling at each centre says more.
  void weigh() {
    std::vector<Point> centres;
    for (const Region& region : regions_) centres.push_back(region.centre);
    const std::size_t count = options_.samples_per_level / 4;
    for (std::size_t k = 0; k < regions_.size(); ++k) {
      if (regions_.size() == 1 && regions_[k].pof > 0) return;
      const RandomStream stream = next();
      std::vector<double> weights(count);
      parallel_for(count, [&](std::size_t i) {
        const Point point = moved(stream.child(i).normals(state_.dimension), 1, centres[k]);
        if (nearest(centres, point) != k || state_.g(point) > 0) return;
        weights[i] = std::exp(dot(centres[k], centres[k]) / 2 - dot(centres[k], point)) / static_cast<double>(count);
      });
      const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
      const bool reliable = sum > 2 * norm(weights);
      regions_[k].pof = reliable ? sum : std::max(sum, regions_[k].pof);
    }
  }

  [[nodiscard]] PilotResult result() {
    PilotResult result;
    std::ranges::stable_sort(regions_, std::greater{}, &Region::pof);
    while (regions_.size() > 1 && regions_.back().pof <= options_.least_share * regions_[0].pof) regions_.pop_back();
    for (const Region& region : regions_) result.pof += region.pof;
    for (Region& region : regions_) {
      region.branch.share = result.pof > 0 ? region.pof / result.pof : 1;
      for (Point& point : region.failures.points) {
        result.failures.push_back(std::move(point));
        result.branch_of.push_back(result.branches.size());
      }
      result.branches.push_back(region.branch);
    }
    // A failure was seen, however little of the space it may fill.
    result.pof = std::clamp(result.pof, 1e-300, 1.0);
    return result;
  }

  [[nodiscard]] bool found_any() const { return !regions_.empty(); }

 private:
  RandomStream next() { return random_.child(streams_++); }

  const LimitState& state_;
  const PilotOptions& options_;
  RandomStream random_;
  std::size_t streams_ = 0;
  std::vector<Region> regions_;
};

}  // namespace

PilotResult find_failure_regions(const LimitState& state, const PilotOptions& options, RandomStream random) {
  const LimitState search = forgiving_far_out(state);
  const std::size_t count = options.samples_per_level;
  const Descent descent = descend(search, {count, options.least_probability}, random.child("descent"));
  const double index = descent.pof > 0 ? -normal_quantile(std::min(descent.pof, 0.5)) : 8;
  const Cloud wide = scatter(search, count, std::max(3.0, index), random.child("scatter"));
  if (descent.pof > 0.5 || state.dimension == 0) return only_downhill(descent, wide);

  Explorer explorer(search, options, random.child("branches"));
  if (descent.pof > 0) {
    const Cloud seeds = descent.last.below(0);
    const Cloud failures = Chains(search).grow(seeds, 0, count, centroid(seeds.points), random.child("failures"));
    const std::vector<Cloud> clusters = split_into_clusters(failures, options.max_branches);
    for (const Cloud& cluster : clusters) {
      const double pof = descent.pof * static_cast<double>(cluster.size()) / static_cast<double>(count);
      explorer.settle(cluster, pof, std::max(count / 4, count / (2 * clusters.size())), 2);
    }
    explorer.follow_strays(failures, count / 40);
  }
  explorer.follow_strays(wide.below(0), count / 8);
  if (!explorer.found_any()) return only_downhill(descent, wide);
  explorer.weigh();
  return explorer.result();
}

}  // namespace rbmo::sampling
