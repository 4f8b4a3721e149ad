#pragma once

#include <span>
#include <vector>

#include "rbmo/damage/model.hpp"
#include "rbmo/maintenance/service.hpp"

namespace rbmo::samples {

/// When one part fails if it is left alone: surely at its life, and before that at the rate of the peak loads.
class Survival {
 public:
  Survival() = default;
  /// `log_rates` holds ages and the logarithm of the failure rate there, which is linear between them and 0 outside.
  explicit Survival(double life, Points log_rates = {});

  [[nodiscard]] double life() const { return life_; }
  [[nodiscard]] const Points& log_rates() const { return log_rates_; }
  /// The age before which peak loads do nothing.
  [[nodiscard]] double onset() const { return log_rates_.x.empty() ? infinity : log_rates_.x.front(); }
  /// The integral of the failure rate; infinite from the life on.
  [[nodiscard]] double hazard(double age) const;
  [[nodiscard]] double failed_by(double age) const;
  /// The age by which the part has failed with this probability.
  [[nodiscard]] double age_of(double probability) const;

 private:
  double life_ = infinity;
  Points log_rates_;
  std::vector<double> hazards_;
};

/// The survival of a part with these inputs, up to the end of service.
[[nodiscard]] Survival survival_of(const damage::Growth& growth, std::span<const double> inputs,
                                   const maintenance::Service& service);

/// The life, or the earlier age at which a peak load as large as a service life's largest would break the part.
/// It is smooth in the inputs, and tells a search for failures where to look.
[[nodiscard]] double typical_life(const damage::Growth& growth, std::span<const double> inputs,
                                  const maintenance::Service& service);

/// The last age at which a model may be asked for the size of a part with this life.
[[nodiscard]] double last_age(double life, double horizon);

}  // namespace rbmo::samples
