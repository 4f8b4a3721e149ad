#include "rbmo/damage/crack/pass.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "libcore/parallel.hpp"

namespace rbmo::damage {
namespace {

/// While retardation is strong, the overload's plastic zone extends about this share of its full length ahead of the
/// tip.
constexpr double typical_zone_share = 0.8;
/// Retarded cycles are summed in groups, by the midpoint rule. A group may cross this share of the overload's zone,
/// and its rate may rise by this factor up to its middle. The life then stays within 0.5% of a sum cycle by cycle.
constexpr double most_zone_share_in_group = 0.05, most_rate_rise_in_group = 1.03;
/// A pass through more blocks than this takes long enough for a check for cancelling to cost nothing.
constexpr std::size_t blocks_worth_cancelling = 1000;

}  // namespace

double Retardation::plastic_zone(double k_max) const { return k_max * k_max / (yield * yield * k * std::numbers::pi); }

// Zones widen in proportion to the crack, so the edge of a retarded cycle's zone moves faster than the tip.
double Retardation::zone_advance(double growth, double k_max, double length) const {
  return growth * (1 / plastic_zone(k_max) + typical_zone_share / length);
}

Pass::Pass(const GrowthLaw& law, const Retardation& retardation, std::span<const Cycle> cycles)
    : law_(law), retardation_(retardation) {
  blocks_.reserve(cycles.size());
  for (const Cycle& cycle : cycles) {
    const CycleTerms terms = law.terms(cycle.max, cycle.min);
    if (terms.weight == 0) continue;
    blocks_.push_back({terms, cycle.count});
    weight_ += cycle.count * terms.weight;
    largest_block_weight_ = std::max(largest_block_weight_, cycle.count * terms.weight);
    envelope_.max = std::max(envelope_.max, terms.max);
    envelope_.threshold = std::min(envelope_.threshold, terms.threshold);
  }
  if (retardation.kind == RetardationKind::willenborg) zero_ratio_threshold_ = law.terms(1, 0).threshold;
}

// Lengths are in plastic zones of the highest peak, so a cycle's own zone is max^2. `overload_zone` is how far the zone
// of the governing overload lies ahead of the tip, and its square root is the load whose zone would extend as far.
double Pass::retarded_rate(const CycleTerms& cycle, const DrivingForce& force, double unretarded,
                           double overload_zone) const {
  const double zone = cycle.max * cycle.max;
  if (overload_zone <= zone) return unretarded;
  if (retardation_.kind == RetardationKind::wheeler) return unretarded * std::pow(zone / overload_zone, retardation_.m);
  const double phi =
      std::max(1 - zero_ratio_threshold_ * force.threshold_over_k / cycle.max, 0.0) / (retardation_.shut_off - 1);
  const double relief = phi * (std::sqrt(overload_zone) - cycle.max);
  return law_.relative_rate(law_.terms(cycle.max - relief, cycle.min - relief), force);
}

double Pass::grow_block(const Block& block, const DrivingForce& force, double zone_advance,
                        double& overload_zone) const {
  const double zone = block.cycle.max * block.cycle.max, unretarded = law_.relative_rate(block.cycle, force);
  double growth = 0, left = block.count;
  while (left > 0 && overload_zone > zone) {
    const double first = retarded_rate(block.cycle, force, unretarded, overload_zone);
    if (!(zone_advance * first > 0)) return growth + left * first;
    const double most_advance = std::min(most_zone_share_in_group * overload_zone, overload_zone - zone);
    double cycles = std::min(left, std::max(1.0, most_advance / (zone_advance * first))), rate = first;
    while (cycles > 1) {
      rate = retarded_rate(block.cycle, force, unretarded, overload_zone - zone_advance * first * (cycles - 1) / 2);
      if (rate < most_rate_rise_in_group * first) break;
      cycles = std::max(1.0, cycles / 2);
      rate = first;
    }
    growth += cycles * rate;
    overload_zone = std::min(overload_zone - zone_advance * cycles * rate, std::nextafter(overload_zone, 0.0));
    left -= cycles;
  }
  if (left > 0) overload_zone = zone - zone_advance * unretarded * std::min(left, 1.0);
  return growth + left * unretarded;
}

double Pass::relative_growth(const DrivingForce& force, double zone_advance) const {
  if (blocks_.size() > blocks_worth_cancelling) throw_if_cancelled();
  double growth = 0, overload_zone = 0;
  for (const Block& block : blocks_) {
    // An overload that only some passes see is given no credit.
    const bool is_unretarded = retardation_.kind == RetardationKind::none || block.count < 1;
    growth += is_unretarded ? block.count * law_.relative_rate(block.cycle, force)
                            : grow_block(block, force, zone_advance, overload_zone);
  }
  return growth;
}

}  // namespace rbmo::damage
