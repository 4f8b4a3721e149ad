#include "sampling/pcn.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/vectors.hpp"

namespace rbmo::sampling {

Point PcnChain::propose(const PcnStep& step, RandomStream& random) const {
  const double kept = std::sqrt(1 - step.length * step.length);
  const double kept_along_axis = std::sqrt(1 - step.along_axis * step.along_axis);
  Point noise = random.normals(point_.size());
  const double correction =
      (kept_along_axis - kept) * dot(step.axis, point_) + (step.along_axis - step.length) * dot(step.axis, noise);
  return moved(moved(scaled(std::move(noise), step.length), kept, point_), correction, step.axis);
}

bool metropolis_accepts(double log_weight_ratio, RandomStream& random) {
  return std::log(random.uniform()) < log_weight_ratio;
}

double tuned_length(double length, double acceptance, const StepTuning& tuning) {
  return std::clamp(length * std::exp(tuning.gain * (acceptance - tuning.target_acceptance)), tuning.least_length, 1.0);
}

}  // namespace rbmo::sampling
