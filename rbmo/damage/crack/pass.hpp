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

  [[nodiscard]] double zone(double k_max) const;
  /// What share of the plastic zone of `k_max` a tip uses up when it grows by `growth` from this length.
  [[nodiscard]] double pace(double growth, double k_max, double length) const;
};

/// The growth in one pass through a spectrum whose highest peak is 1, while K for that peak stays the same.
/// The highest peak wipes out the memory of overloads before it, so one pass tells all.
class Pass {
 public:
  /// With retardation the cycles must be in their order, from the highest peak on.
  Pass(const GrowthLaw& law, const Retardation& retardation, std::span<const Cycle> cycles);

  /// The growth over the law's `scale`. `pace` is the retardation's, for that scale and the highest peak.
  [[nodiscard]] double relative_growth(const Drive& drive, double pace) const;

  [[nodiscard]] const GrowthLaw& law() const { return law_; }
  [[nodiscard]] const Retardation& retardation() const { return retardation_; }
  [[nodiscard]] std::size_t size() const { return blocks_.size(); }
  /// The sum of the cycles' weights, which is the relative growth of a power law with no retardation.
  [[nodiscard]] double weight() const { return weight_; }
  /// The weight of the heaviest block of cycles.
  [[nodiscard]] double heaviest() const { return heaviest_; }
  /// A cycle of weight 1 that passes the threshold with the first and reaches fracture with the first.
  [[nodiscard]] const CycleTerms& envelope() const { return envelope_; }

 private:
  struct Block {
    CycleTerms cycle;
    double count;
  };
  [[nodiscard]] double retarded_rate(const CycleTerms& cycle, const Drive& drive, double plain, double reach) const;
  [[nodiscard]] double grow_block(const Block& block, const Drive& drive, double pace, double& reach) const;

  GrowthLaw law_;
  Retardation retardation_;
  std::vector<Block> blocks_;
  double weight_ = 0, heaviest_ = 0;
  double plain_threshold_ = 0;  // Of a cycle from 0 to 1.
  CycleTerms envelope_{.weight = 1, .threshold = infinity};
};

}  // namespace rbmo::damage
