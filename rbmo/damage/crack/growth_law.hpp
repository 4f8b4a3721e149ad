#pragma once

#include "libcore/normal.hpp"
#include "rbmo/damage/crack/rate_table.hpp"

namespace rbmo::damage {

enum class LawKind { paris, walker, forman, nasgro, table };

struct LawConstants {
  // These three only scale the law.
  double C = 1;  // For a table, a factor on its rates.
  double Kc = infinity;
  double threshold = 0;  // NASGRO's dK1, or the range of K below which another law gives no growth.

  double n = 0, gamma = 1;
  double p = 0, q = 0, Cth = 0, Cth_negative = 0.1, alpha = 2, flow_ratio = 0.3;
  double alpha_threshold = 2, flow_ratio_threshold = 0.3;  // For the crack opening within the threshold.

  bool operator==(const LawConstants&) const = default;
};

/// How hard a crack tip is driven by a load of 1.
struct Drive {
  double k = 1;
  double threshold_over_k = 0;
  double k_over_kc = 0;
};

/// All that the law needs to know of a cycle, whatever the drive.
struct CycleTerms {
  double max = 0, min = 0;
  double weight = 0;
  double threshold = 0;
};

/// Every law in one form. For a cycle of loads that are fractions of the one that gives K = k,
///
///     rate = gain k^n weight (1 - threshold threshold_over_k)^p / (1 - max k_over_kc)^q
///
/// A table has none of the last three factors, but its own function of k in their place.
class GrowthLaw {
 public:
  GrowthLaw(LawKind kind, const LawConstants& constants, const RateTable* table);

  [[nodiscard]] const LawConstants& constants() const { return constants_; }
  [[nodiscard]] const RateTable* table() const { return table_; }
  /// Whether the two differ only in what scales them.
  [[nodiscard]] bool is_like(const GrowthLaw& other) const;
  /// Whether the rate is the same power of k at every k.
  [[nodiscard]] bool is_power() const;

  /// gain k^n
  [[nodiscard]] double scale(double k) const;
  /// `relative_length` is the crack's length over the 0.0381 mm below which NASGRO's threshold fades.
  [[nodiscard]] Drive drive(double k, double relative_length) const;
  [[nodiscard]] CycleTerms terms(double max, double min) const;
  /// The rate over gain k^n.
  [[nodiscard]] double relative_rate(const CycleTerms& cycle, const Drive& drive) const;

 private:
  /// Newman's crack opening function.
  struct Opening {
    double a0 = 0, a1 = 0;

    [[nodiscard]] static Opening of(double alpha, double flow_ratio);
    /// The opening stress over the maximum, at this stress ratio.
    [[nodiscard]] double at(double ratio) const;
  };

  LawKind kind_;
  LawConstants constants_;
  const RateTable* table_;
  Opening opening_, threshold_opening_;
};

}  // namespace rbmo::damage
