#pragma once

#include <vector>

#include "rbmo/damage/model.hpp"

namespace rbmo::samples {

/// A size history as it is stored: knots, between which the logarithm of the size is straight.
/// Next to a size that is not positive, the size itself is straight. Two knots at one age are a jump.
class History : public damage::Growth {
 public:
  History(double life, std::vector<float> ages, std::vector<float> sizes);
  /// Follows a model's answer to 0.1% of the size, up to failure or the horizon.
  static History of(const damage::Growth& growth, double horizon);

  [[nodiscard]] double life() const override { return life_; }
  [[nodiscard]] double size(double age) const override;
  [[nodiscard]] const std::vector<float>& ages() const { return ages_; }
  [[nodiscard]] const std::vector<float>& sizes() const { return sizes_; }

 private:
  double life_;
  std::vector<float> ages_, sizes_;
};

}  // namespace rbmo::samples
