#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "kriging/gaussian_process.hpp"
#include "rbmo/damage/model.hpp"

namespace rbmo::surrogate {

/// Histories that are all stretches of one growth curve, each from its own initial size and at its own speed, as with a
/// tabulated curve or Paris's law for a through crack. One true run then gives the shape of them all, with every kink,
/// and kriging is left with the speed and a factor on the strength.
class MasterCurve {
 public:
  /// A run with a finite life.
  struct Run {
    std::span<const double> inputs;
    std::shared_ptr<const damage::Growth> growth;
  };
  /// One part's history, in the ages of the master's run.
  struct Stretch {
    double start = 0, length = 0;
    double strength_factor = 1;
  };
  /// Root mean squares along a history, in logarithms.
  struct Deviations {
    double size = 0, strength = 0;
  };

  /// None unless an input or a constant is the initial size, and every run follows the curve within `tolerance`.
  [[nodiscard]] static std::optional<MasterCurve> of(const std::vector<Run>& runs,
                                                     const std::vector<sampling::Point>& points, bool with_strength,
                                                     double tolerance);

  /// The master's life from this part's initial size. A life over this is smooth in the inputs.
  [[nodiscard]] double remaining_life(std::span<const double> inputs) const { return remaining_from(start_of(inputs)); }
  [[nodiscard]] Stretch stretch_of(std::span<const double> inputs, const sampling::Point& point, double life) const;
  /// At this fraction of the stretch.
  [[nodiscard]] double size(const Stretch& stretch, double fraction) const;
  [[nodiscard]] double strength(const Stretch& stretch, double fraction) const;
  /// What kriging expects of its errors, given the variance of the logarithm of the life.
  [[nodiscard]] Deviations deviations(const Stretch& stretch, const sampling::Point& point, double life_variance) const;

 private:
  /// Finds how the master begins, so that smaller cracks can be grown up to it. Returns false if it does not grow.
  bool fit_start(bool with_strength);
  [[nodiscard]] double size_at(double age) const;
  [[nodiscard]] double age_of(double size) const;
  [[nodiscard]] double start_of(std::span<const double> inputs) const;
  [[nodiscard]] double remaining_from(double start) const;

  std::shared_ptr<const damage::Growth> master_;
  std::optional<std::size_t> size_input_;  // None if every part starts where the master does.
  double last_age_ = 0, first_size_ = 0, last_size_ = 0;
  /// Before the age 0, the size to the power `exponent_` is straight in the age, as under a power law of growth, and
  /// the strength is a power of the size.
  double exponent_ = 0, first_rate_ = 0, strength_exponent_ = 0;
  std::optional<kriging::GaussianProcess> log_speed_;  // None if every run ends where the master does.
  std::optional<kriging::GaussianProcess> log_strength_factor_;
};

}  // namespace rbmo::surrogate
