#pragma once

#include <array>
#include <map>
#include <memory>

#include "rbmo/damage/model.hpp"
#include "rbmo/surrogate/competing_modes.hpp"
#include "rbmo/surrogate/coordinates.hpp"
#include "rbmo/surrogate/curves.hpp"
#include "rbmo/surrogate/master_curve.hpp"

namespace rbmo::surrogate {

using Inputs = std::vector<double>;

/// The runs of the true model.
using TrainingRuns = std::map<Inputs, std::shared_ptr<const damage::Growth>>;

/// What the surrogate predicts. The first four are in logarithms. The last two are margins, which are near 1
/// for a part that has failed from the start, or that never fails, and near -1 for any other.
struct Output {
  enum : std::size_t { life, size, strength, depth, zero_life, infinite_life, count };
};
using ByOutput = std::array<double, Output::count>;
inline constexpr std::array<std::size_t, 4> logarithmic_outputs{Output::life, Output::size, Output::strength,
                                                                Output::depth};

struct FitSettings {
  Coordinates coordinates;
  double service_life;
  bool with_strength;
  double tolerance;  // Relative errors below this do not matter.
  bool with_depth = false;
};

/// Kriging of the life, and of the size, the depth and the strength against the fraction of the life that has passed.
/// Parts that have failed from the start or never fail have no such fraction, so classifiers set them aside first.
class HistoryFit : public std::enable_shared_from_this<HistoryFit> {
 public:
  /// Needs at least one run.
  HistoryFit(FitSettings settings, TrainingRuns runs);

  [[nodiscard]] const TrainingRuns& runs() const { return runs_; }
  [[nodiscard]] bool has(std::size_t output) const;

  /// The predicted history with each output shifted, or the true one for inputs that have been run.
  [[nodiscard]] std::unique_ptr<damage::Growth> grow(std::span<const double> inputs, const ByOutput& shift = {}) const;
  /// The standard deviations that kriging expects of its errors.
  [[nodiscard]] std::vector<ByOutput> deviations(const std::vector<Inputs>& parts) const;
  /// Its true errors, against a run that it was not trained on. NaN for an output that the run does not show.
  [[nodiscard]] ByOutput errors(const Inputs& inputs, const damage::Growth& truth) const;

 private:
  enum class Regime { zero_life, finite_life, infinite_life };
  /// The curves of parts that fail, over their life, or of parts that never do, over the service life.
  struct Family {
    std::optional<Curves> sizes, strengths, depths;
    std::optional<MasterCurve> master;  // In place of those, if the runs follow one.
    bool scarce = true;                 // Its runs are too few to show their own scatter.
  };
  class PredictedGrowth;

  [[nodiscard]] Regime regime_of(const damage::Growth& growth) const;
  [[nodiscard]] Regime regime_at(const sampling::Point& point, const ByOutput& shift) const;
  [[nodiscard]] const Family& family(Regime regime) const {
    return regime == Regime::infinite_life ? infinite_life_ : finite_life_;
  }
  [[nodiscard]] Curve curve_of(const damage::Growth& growth, std::size_t output) const;
  void fit_family(Regime regime, Family& family);
  /// Of a part with a finite life.
  [[nodiscard]] double life_at(std::span<const double> inputs, const sampling::Point& point) const;
  void add_deviations(Regime regime, const std::vector<Inputs>& parts, const std::vector<sampling::Point>& points,
                      std::vector<ByOutput>& deviations) const;

  FitSettings settings_;
  TrainingRuns runs_;
  std::optional<CompetingModes> log_life_;  // With a master curve, over the life that is left of that.
  std::optional<kriging::GaussianProcess> has_zero_life_, has_infinite_life_;
  Family finite_life_, infinite_life_;
};

}  // namespace rbmo::surrogate
