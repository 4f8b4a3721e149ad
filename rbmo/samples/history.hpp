#pragma once

#include <span>
#include <vector>

#include "rbmo/damage/model.hpp"

namespace rbmo::samples {

/// A length against the age, as it is stored: knots, between which its logarithm is straight. Next to a length that is
/// not positive, the length itself is straight. Two knots at one age are a jump.
struct StoredCurve {
  std::vector<float> ages, lengths;

  [[nodiscard]] double at(double age) const;
  /// Writes the logarithm of the length at each age, `stride` apart. It is -infinity where there is no crack.
  void logs_at(std::span<const double> rising_ages, float* logs, std::size_t stride) const;
};

/// A history as it is stored. It has the depth only if a method needs that.
class History : public damage::Growth {
 public:
  History(double life, StoredCurve sizes, StoredCurve depths = {});
  /// Follows a model's answer to 0.1% of the size, up to failure or the horizon.
  static History of(const damage::Growth& growth, double horizon, bool with_depth = false);

  [[nodiscard]] double life() const override { return life_; }
  [[nodiscard]] double size(double age) const override { return sizes_.at(age); }
  [[nodiscard]] double depth(double age) const override;
  [[nodiscard]] bool lacks_depth() const { return life_ > 0 && depths_.ages.empty(); }
  [[nodiscard]] const StoredCurve& curve(damage::Dimension dimension) const {
    return dimension == damage::Dimension::depth ? depths_ : sizes_;
  }

 private:
  double life_;
  StoredCurve sizes_, depths_;
};

}  // namespace rbmo::samples
