#pragma once

#include <span>
#include <vector>

#include "rbmo/damage/crack/growth_law.hpp"
#include "rbmo/damage/crack/spectrum.hpp"

namespace rbmo::damage {

enum class RetardationKind { none, wheeler, willenborg };

struct Retardation {
  RetardationKind kind = RetardationKind::none;
  double yield = 1;
  double k = 2;         // The plastic zone is (K_max / yield)^2 / (k pi).
  double m = 0;         // Wheeler's exponent.
  double shut_off = 2;  // Willenborg's overload ratio that stops growth.

  [[nodiscard]] double plastic_zone(double k_max) const;
  /// What share of the plastic zone of `k_max` a tip uses up when it grows by `growth` from this length.
  [[nodiscard]] double zone_advance(double growth, double k_max, double length) const;
};

/// The growth in one pass through a spectrum whose highest peak is 1, while K for that peak stays the same. The plastic
/// zone of that peak covers those of all earlier overloads, so each pass is independent of the one before.
class Pass {
 public:
  /// Up to this many blocks, their sum is as cheap as a table, and has few kinks.
  static constexpr std::size_t few_blocks = 3;

  /// With retardation the cycles must be in their order, from the highest peak on.
  Pass(const GrowthLaw& law, const Retardation& retardation, std::span<const Cycle> cycles);

  /// The growth over the law's `scale`. `zone_advance` is `Retardation::zone_advance` for that scale and the highest
  /// peak.
  [[nodiscard]] double relative_growth(const DrivingForce& force, double zone_advance) const;

  [[nodiscard]] const GrowthLaw& law() const { return law_; }
  [[nodiscard]] const Retardation& retardation() const { return retardation_; }
  [[nodiscard]] std::size_t size() const { return blocks_.size(); }
  /// The sum of the cycles' weights, which is the relative growth of a power law with no retardation.
  [[nodiscard]] double weight() const { return weight_; }
  /// The largest weight of one block of cycles.
  [[nodiscard]] double largest_block_weight() const { return largest_block_weight_; }
  /// A cycle of weight 1 with the lowest threshold and the highest peak of all the cycles.
  [[nodiscard]] const CycleTerms& envelope() const { return envelope_; }

 private:
  struct Block {
    CycleTerms cycle;
    double count;
  };
  [[nodiscard]] double retarded_rate(const CycleTerms& cycle, const DrivingForce& force, double unretarded,
                                     double overload_zone) const;
  [[nodiscard]] double grow_block(const Block& block, const DrivingForce& force, double zone_advance,
                                  double& overload_zone) const;

  GrowthLaw law_;
  Retardation retardation_;
  std::vector<Block> blocks_;
  double weight_ = 0, largest_block_weight_ = 0;
  double zero_ratio_threshold_ = 0;  // Of a cycle from 0 to 1.
  CycleTerms envelope_{.weight = 1, .threshold = infinity};
};

}  // namespace rbmo::damage
