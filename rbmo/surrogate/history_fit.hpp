#pragma once

#include <array>
#include <map>
#include <memory>

#include "rbmo/damage/model.hpp"
#include "rbmo/surrogate/coordinates.hpp"
#include "rbmo/surrogate/curves.hpp"

namespace rbmo::surrogate {

using Inputs = std::vector<double>;

/// The runs of the true model.
using Runs = std::map<Inputs, std::shared_ptr<const damage::Growth>>;

/// What the surrogate can be wrong about. The first three are in logarithms. The last two are margins, which are near 1
/// for a part that has failed from the start, or that never fails, and near -1 for any other.
struct Aspect {
  enum : std::size_t { life, size, strength, broken, lasting, count };
};
using ByAspect = std::array<double, Aspect::count>;

struct FitSettings {
  Coordinates coordinates;
  double service_life;
  bool with_strength;
  double tolerance;  // Relative errors below this do not matter.
};

/// Kriging of the life, and of the size and the strength against the fraction of the life that has passed.
/// Parts that have failed from the start or never fail have no such fraction, so they are told apart first.
class HistoryFit : public std::enable_shared_from_this<HistoryFit> {
 public:
  /// Needs at least one run.
  HistoryFit(FitSettings settings, Runs runs);

  [[nodiscard]] const Runs& runs() const { return runs_; }
  [[nodiscard]] bool has(std::size_t aspect) const;

  /// The predicted history with each aspect shifted, or the true one for inputs that have been run.
  [[nodiscard]] std::unique_ptr<damage::Growth> grow(std::span<const double> inputs, const ByAspect& shift = {}) const;
  /// The standard deviations that kriging expects of its errors.
  [[nodiscard]] std::vector<ByAspect> deviations(const std::vector<Inputs>& parts) const;
  /// Its true errors, against a run that it has not learnt. NaN for an aspect that the run does not show.
  [[nodiscard]] ByAspect errors(const Inputs& inputs, const damage::Growth& truth) const;

 private:
  enum class Course { broken, failing, lasting };
  /// The curves of failing parts, over their life, or of lasting parts, over the service life.
  struct Family {
    std::optional<Curves> sizes, strengths;
    bool scarce = true;  // Its runs are too few to show their own scatter.
  };
  class Predicted;

  [[nodiscard]] Course course_of(const damage::Growth& growth) const;
  [[nodiscard]] Course course_at(const sampling::Point& place, const ByAspect& shift) const;
  [[nodiscard]] const Family& family(Course course) const { return course == Course::lasting ? lasting_ : failing_; }
  [[nodiscard]] Curve curve_of(const damage::Growth& growth, std::size_t aspect) const;
  void fit_family(Course course, Family& family);
  void add_deviations(Course course, const std::vector<sampling::Point>& places,
                      std::vector<ByAspect>& deviations) const;

  FitSettings settings_;
  Runs runs_;
  std::optional<kriging::GaussianProcess> log_life_, is_broken_, is_lasting_;
  Family failing_, lasting_;
};

}  // namespace rbmo::surrogate
