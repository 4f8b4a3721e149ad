#include "rbmo/damage/crack/pass.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libcore/parallel.hpp"

namespace rbmo::damage {

double Retardation::zone(double k_max) const { return k_max * k_max / (yield * yield * k * std::numbers::pi); }

// Zones widen in proportion to the crack, so the edge of a retarded cycle's zone moves faster than the tip. While
// retardation is strong, the governing zone reaches about four fifths of its full length ahead.
double Retardation::pace(double growth, double k_max, double length) const {
  return growth * (1 / zone(k_max) + 0.8 / length);
}

Pass::Pass(const GrowthLaw& law, const Retardation& retardation, std::span<const Cycle> cycles)
    : law_(law), retardation_(retardation) {
  blocks_.reserve(cycles.size());
  for (const Cycle& cycle : cycles) {
    const CycleTerms terms = law.terms(cycle.max, cycle.min);
    if (terms.weight == 0) continue;
    blocks_.push_back({terms, cycle.count});
    weight_ += cycle.count * terms.weight;
    heaviest_ = std::max(heaviest_, cycle.count * terms.weight);
    envelope_.max = std::max(envelope_.max, terms.max);
    envelope_.threshold = std::min(envelope_.threshold, terms.threshold);
  }
  if (retardation.kind == RetardationKind::willenborg) plain_threshold_ = law.terms(1, 0).threshold;
}

// Lengths are in plastic zones of the highest peak, so a cycle's own zone is max^2. `reach` is how far the zone of the
// governing overload lies ahead of the tip, and its square root is the load whose zone would reach as far.
double Pass::retarded_rate(const CycleTerms& cycle, const Drive& drive, double plain, double reach) const {
  const double zone = cycle.max * cycle.max;
  if (reach <= zone) return plain;
  if (retardation_.kind == RetardationKind::wheeler) return plain * std::pow(zone / reach, retardation_.m);
  const double phi =
      std::max(1 - plain_threshold_ * drive.threshold_over_k / cycle.max, 0.0) / (retardation_.shut_off - 1);
  const double relief = phi * (std::sqrt(reach) - cycle.max);
  return law_.relative_rate(law_.terms(cycle.max - relief, cycle.min - relief), drive);
}

double Pass::grow_block(const Block& block, const Drive& drive, double pace, double& reach) const {
  const double zone = block.cycle.max * block.cycle.max, plain = law_.relative_rate(block.cycle, drive);
  double growth = 0, left = block.count;
  while (left > 0 && reach > zone) {
    const double first = retarded_rate(block.cycle, drive, plain, reach);
    if (!(pace * first > 0)) return growth + left * first;
    // Many cycles at once, by the midpoint rule, while they change the rate little.
    double cycles = std::min(left, std::max(1.0, std::min(0.05 * reach, reach - zone) / (pace * first))), rate = first;
    while (cycles > 1) {
      rate = retarded_rate(block.cycle, drive, plain, reach - pace * first * (cycles - 1) / 2);
      if (rate < 1.03 * first) break;
      cycles = std::max(1.0, cycles / 2);
      rate = first;
    }
    growth += cycles * rate;
    reach = std::min(reach - pace * cycles * rate, std::nextafter(reach, 0.0));
    left -= cycles;
  }
  if (left > 0) reach = zone - pace * plain * std::min(left, 1.0);
  return growth + left * plain;
}

double Pass::relative_growth(const Drive& drive, double pace) const {
  if (blocks_.size() > 1000) throw_if_cancelled();
  double growth = 0, reach = 0;
  for (const Block& block : blocks_) {
    // An overload that only some passes see is given no credit.
    const bool is_plain = retardation_.kind == RetardationKind::none || block.count < 1;
    growth += is_plain ? block.count * law_.relative_rate(block.cycle, drive) : grow_block(block, drive, pace, reach);
  }
  return growth;
}

}  // namespace rbmo::damage
