#include "rbmo/surrogate/coordinates.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo::surrogate {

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
      skewed = skewed || own.from_normal(2) - median > 1.05 * (median - own.from_normal(-2)) || median > 2 * first ||
               first > 2 * median || own.part_count() > 0;
      least = std::min(least, own.from_normal(-6));
    }
    if (varies) axes_.push_back({input, skewed ? least / 10 : 0});
  }
}

sampling::Point Coordinates::place(std::span<const double> inputs) const {
  sampling::Point place;
  place.reserve(axes_.size());
  for (const auto [input, log_from] : axes_) {
    const double x = inputs[input];
    place.push_back(log_from <= 0 ? x : x >= log_from ? std::log(x / log_from) : std::max(x / log_from - 1, -3.0));
  }
  return place;
}

}  // namespace rbmo::surrogate
