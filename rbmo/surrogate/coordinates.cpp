#include "rbmo/surrogate/coordinates.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo::surrogate {
namespace {

/// An input is skewed if its upper tail, at two standard deviations, is this many times as long as its lower one.
constexpr double skewed_tail_ratio = 1.05;
/// It also gets a logarithmic axis if its medians in two populations differ by this factor.
constexpr double distant_median_ratio = 2;
/// The logarithm serves down to a tenth of the value six standard deviations out, below which hardly a sample falls.
constexpr double least_score = -6, least_value_per_log_start = 10;
/// The tangent below that is cut off here, so that one stray value cannot set the axis's scale.
constexpr double least_coordinate = -3;

}  // namespace

Coordinates::Coordinates(const std::vector<Joint>& populations) {
  std::vector<std::vector<double>> medians;
  medians.reserve(populations.size());
  for (const Joint& joint : populations) medians.push_back(joint.medians());
  for (std::size_t input = 0; input < medians[0].size(); ++input) {
    bool varies = false, skewed = false;
    double least = infinity;
    for (std::size_t p = 0; p < populations.size(); ++p) {
      const DistributionSpec& spec = populations[p].inputs()[input].distribution;
      const Distribution own = spec.at(medians[p]);
      const double median = medians[p][input], first = medians[0][input];
      varies = varies || !spec.is_constant() || median != first;
      skewed = skewed || own.from_normal(2) - median > skewed_tail_ratio * (median - own.from_normal(-2)) ||
               median > distant_median_ratio * first || first > distant_median_ratio * median || own.part_count() > 0;
      least = std::min(least, own.from_normal(least_score));
    }
    if (varies) axes_.push_back({input, skewed ? least / least_value_per_log_start : 0});
  }
}

sampling::Point Coordinates::point_of(std::span<const double> inputs) const {
  sampling::Point point;
  point.reserve(axes_.size());
  for (const auto [input, log_from] : axes_) {
    const double x = inputs[input];
    point.push_back(log_from <= 0   ? x
                    : x >= log_from ? std::log(x / log_from)
                                    : std::max(x / log_from - 1, least_coordinate));
  }
  return point;
}

}  // namespace rbmo::surrogate
