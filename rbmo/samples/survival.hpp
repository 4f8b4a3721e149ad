#pragma once

#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "rbmo/damage/model.hpp"
#include "rbmo/maintenance/service.hpp"

namespace rbmo::samples {

/// 1 - exp(-hazard). Most hazards are so small that a short series has all its digits.
[[nodiscard]] inline double probability_of_hazard(double hazard) {
  constexpr double small_hazard = 1e-4;
  if (hazard < small_hazard) return hazard * (1 - hazard * (1.0 / 2 - hazard * (1.0 / 6 - hazard * (1.0 / 24))));
  return hazard == infinity ? 1 : -std::expm1(-hazard);
}

/// When one part fails if it is left alone: surely at its life, and before that at the rate of the peak loads.
class Survival {
 public:
  /// An age, with the failure rate there and the integral of that rate so far.
  struct Knot {
    double age, log_rate, rate, hazard;
  };

  Survival() = default;
  /// `log_rates` holds ages and the logarithm of the failure rate there, which is linear between them and 0 outside.
  explicit Survival(double life, const Points& log_rates = {});

  [[nodiscard]] double life() const { return life_; }
  [[nodiscard]] std::span<const Knot> knots() const { return {knots_.get(), count_}; }
  /// The age before which peak loads do nothing.
  [[nodiscard]] double onset() const { return count_ == 0 ? infinity : knots_[0].age; }
  /// The integral of the failure rate; infinite from the life on.
  [[nodiscard]] double hazard(double age) const {
    return age >= life_ ? infinity : age <= onset() ? 0 : hazard_of_peaks(age);
  }
  [[nodiscard]] double failed_by(double age) const { return probability_of_hazard(hazard(age)); }
  /// The age by which the part has failed with this probability.
  [[nodiscard]] double age_of(double probability) const;

 private:
  [[nodiscard]] double hazard_of_peaks(double age) const;

  double life_ = infinity;
  std::shared_ptr<const Knot[]> knots_;  // Copies share them.
  std::size_t count_ = 0;
};

/// How closely the rate of failure by peak loads is followed: to 0.4% for a verified figure, and to 1.6%, with half the
/// knots and few digits, for the samples that are kept. Neither error has a bias.
enum class Resolution { verified, stored };

/// The survival of a part with these inputs, up to the end of service.
[[nodiscard]] Survival survival_of(const damage::Growth& growth, std::span<const double> inputs,
                                   const maintenance::Service& service, Resolution resolution = Resolution::verified);

/// The life, or the earlier age at which a peak load as large as a service life's largest would break the part.
/// It is smooth in the inputs, and tells a search for failures where to look.
[[nodiscard]] double typical_life(const damage::Growth& growth, std::span<const double> inputs,
                                  const maintenance::Service& service);

/// The last age at which a model may be asked for the size of a part with this life.
[[nodiscard]] double last_age(double life, double horizon);

}  // namespace rbmo::samples
