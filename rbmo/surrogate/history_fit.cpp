#include "rbmo/surrogate/history_fit.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"

namespace rbmo::surrogate {
namespace {

using sampling::Point;

constexpr double shortest_life = 1e-9, longest_life = 1e6;  // In service lives. Beyond them a life is 0 or infinite.
constexpr double widest_log_life = 200;                     // It keeps a wild prediction finite.
/// The standard deviation of the margin of a regime that no run has taken. Its first run is then off by ten of them.
constexpr double unseen_deviation = 0.2;
/// A classifier's margin is never taken to be known better than this variance.
constexpr double least_margin_variance = 1e-4;
/// A regime needs this many more runs than variables before its runs show their own scatter.
constexpr std::size_t least_extra_regime_runs = 4;
/// Peak loads have thin tails, so an error in the strength moves a risk more, and is fitted this many times finer.
constexpr double strength_refinement = 4;
/// No standard deviation is taken to be more than this many times below the tolerance, lest rounding count as an error.
constexpr double tolerance_per_least_deviation = 8;

class TrueGrowth : public damage::Growth {
 public:
  explicit TrueGrowth(std::shared_ptr<const Growth> truth) : truth_(std::move(truth)) {}
  double life() const override { return truth_->life(); }
  double size(double age) const override { return truth_->size(age); }
  double depth(double age) const override { return truth_->depth(age); }
  double strength(double age) const override { return truth_->strength(age); }

 private:
  std::shared_ptr<const Growth> truth_;
};

double margin(const std::optional<kriging::GaussianProcess>& process, const Point& point) {
  return process ? process->mean(point) : -1;
}

}  // namespace

class HistoryFit::PredictedGrowth : public damage::Growth {
 public:
  PredictedGrowth(const HistoryFit& fit, std::span<const double> inputs, const ByOutput& shift)
      : fit_(fit.shared_from_this()), shift_(shift) {
    const Point point = fit.settings_.coordinates.point_of(inputs);
    const Regime regime = fit.regime_at(point, shift);
    if (regime == Regime::zero_life) return;
    family_ = &fit.family(regime);
    const double unshifted = regime == Regime::infinite_life ? infinity : fit.life_at(inputs, point);
    life_ = unshifted * std::exp(std::clamp(shift[Output::life], -widest_log_life, widest_log_life));
    span_ = regime == Regime::infinite_life ? fit.settings_.service_life : life_;
    if (family_->master) {
      stretch_ = family_->master->stretch_of(inputs, point, unshifted);
      return;
    }
    sizes_ = family_->sizes->coefficients(point);
    if (family_->strengths) strengths_ = family_->strengths->coefficients(point);
    if (family_->depths) depths_ = family_->depths->coefficients(point);
  }

  double life() const override { return life_; }
  double size(double age) const override {
    if (family_ == nullptr) return 0;
    return family_->master ? family_->master->size(stretch_, age / span_) * std::exp(shift_[Output::size])
                           : family_->sizes->value(sizes_, age / span_, shift_[Output::size]);
  }
  double depth(double age) const override {
    if (!fit_->has(Output::depth)) return Growth::depth(age);
    return family_ != nullptr ? family_->depths->value(depths_, age / span_, shift_[Output::depth]) : 0;
  }
  double strength(double age) const override {
    if (family_ == nullptr || !fit_->has(Output::strength)) return infinity;
    return family_->master ? family_->master->strength(stretch_, age / span_) * std::exp(shift_[Output::strength])
                           : family_->strengths->value(strengths_, age / span_, shift_[Output::strength]);
  }

 private:
  std::shared_ptr<const HistoryFit> fit_;
  ByOutput shift_;
  const Family* family_ = nullptr;
  double life_ = 0, span_ = 1;
  std::vector<double> sizes_, strengths_, depths_;
  MasterCurve::Stretch stretch_;
};

HistoryFit::HistoryFit(FitSettings settings, TrainingRuns runs)
    : settings_(std::move(settings)), runs_(std::move(runs)) {
  fit_family(Regime::finite_life, finite_life_);
  fit_family(Regime::infinite_life, infinite_life_);
  const auto fit_classifier = [&](Regime regime, std::optional<kriging::GaussianProcess>& process) {
    std::vector<Point> points;
    std::vector<double> margins;
    for (const auto& [inputs, growth] : runs_) {
      points.push_back(settings_.coordinates.point_of(inputs));
      margins.push_back(regime_of(*growth) == regime ? 1 : -1);
    }
    if (std::ranges::max(margins) > 0)
      process.emplace(points, margins, kriging::FitOptions{.linear_trend = false, .max_noise = scalar_fit.max_noise});
  };
  fit_classifier(Regime::zero_life, has_zero_life_);
  fit_classifier(Regime::infinite_life, has_infinite_life_);
}

void HistoryFit::fit_family(Regime regime, Family& family) {
  std::vector<Point> points;
  std::vector<MasterCurve::Run> runs;
  std::vector<Curve> sizes, strengths, depths;
  for (const auto& [inputs, growth] : runs_) {
    if (regime_of(*growth) != regime) continue;
    points.push_back(settings_.coordinates.point_of(inputs));
    runs.push_back({inputs, growth});
    sizes.push_back(curve_of(*growth, Output::size));
    strengths.push_back(curve_of(*growth, Output::strength));
    depths.push_back(curve_of(*growth, Output::depth));
  }
  if (points.empty()) return;
  family.scarce = points.size() < settings_.coordinates.dimension() + least_extra_regime_runs;
  if (regime == Regime::finite_life) {
    if (!family.scarce && !settings_.with_depth)
      family.master = MasterCurve::of(runs, points, settings_.with_strength, settings_.tolerance);
    std::vector<double> log_lives;
    for (const auto& [inputs, growth] : runs)
      log_lives.push_back(std::log(growth->life() / (family.master ? family.master->remaining_life(inputs) : 1)));
    log_life_.emplace(points, log_lives, settings_.tolerance);
    if (family.master) return;
  }
  family.sizes.emplace(points, sizes, settings_.tolerance);
  if (settings_.with_strength) family.strengths.emplace(points, strengths, settings_.tolerance / strength_refinement);
  if (settings_.with_depth) family.depths.emplace(points, depths, settings_.tolerance);
}

double HistoryFit::life_at(std::span<const double> inputs, const Point& point) const {
  return std::exp(std::clamp(log_life_->mean(point), -widest_log_life, widest_log_life)) *
         (finite_life_.master ? finite_life_.master->remaining_life(inputs) : 1);
}

Curve HistoryFit::curve_of(const damage::Growth& growth, std::size_t output) const {
  const double span = regime_of(growth) == Regime::infinite_life ? settings_.service_life : growth.life();
  return [&growth, span, output](double fraction) {
    const double age = span * fraction;
    return output == Output::size    ? growth.size(age)
           : output == Output::depth ? growth.depth(age)
                                     : growth.strength(age);
  };
}

HistoryFit::Regime HistoryFit::regime_of(const damage::Growth& growth) const {
  const double lives = growth.life() / settings_.service_life;
  return lives < shortest_life ? Regime::zero_life : lives > longest_life ? Regime::infinite_life : Regime::finite_life;
}

HistoryFit::Regime HistoryFit::regime_at(const Point& point, const ByOutput& shift) const {
  if (has_zero_life_ && has_zero_life_->mean(point) + shift[Output::zero_life] > 0) return Regime::zero_life;
  if (!log_life_) return has_infinite_life_ ? Regime::infinite_life : Regime::zero_life;
  return has_infinite_life_ && has_infinite_life_->mean(point) + shift[Output::infinite_life] > 0
             ? Regime::infinite_life
             : Regime::finite_life;
}

bool HistoryFit::has(std::size_t output) const {
  const std::array<bool, Output::count> present{log_life_.has_value(),      true,
                                                settings_.with_strength,    settings_.with_depth,
                                                has_zero_life_.has_value(), has_infinite_life_.has_value()};
  return present[output];
}

std::unique_ptr<damage::Growth> HistoryFit::grow(std::span<const double> inputs, const ByOutput& shift) const {
  if (const auto run = runs_.find({inputs.begin(), inputs.end()}); run != runs_.end())
    return std::make_unique<TrueGrowth>(run->second);
  return std::make_unique<PredictedGrowth>(*this, inputs, shift);
}

void HistoryFit::add_deviations(Regime regime, const std::vector<Inputs>& parts, const std::vector<Point>& points,
                                std::vector<ByOutput>& deviations) const {
  const Family& own = family(regime);
  std::vector<std::size_t> members;
  std::vector<Point> their_points;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (regime_at(points[i], {}) != regime) continue;
    members.push_back(i);
    their_points.push_back(points[i]);
  }
  if (members.empty()) return;
  const auto put = [&](std::size_t output, const std::vector<double>& variances) {
    const double least = own.scarce ? 1 : std::pow(settings_.tolerance / tolerance_per_least_deviation, 2);
    for (std::size_t i = 0; i < members.size(); ++i) deviations[members[i]][output] = std::sqrt(variances[i] + least);
  };
  const std::vector<double> of_life =
      regime == Regime::finite_life ? log_life_->variances(their_points) : std::vector<double>();
  if (!of_life.empty()) put(Output::life, of_life);
  if (own.master) {
    std::vector<double> of_size(members.size()), of_strength(members.size());
    parallel_for(members.size(), [&](std::size_t i) {
      const Inputs& inputs = parts[members[i]];
      const MasterCurve::Stretch stretch =
          own.master->stretch_of(inputs, their_points[i], life_at(inputs, their_points[i]));
      const auto [size, strength] = own.master->deviations(stretch, their_points[i], of_life[i]);
      of_size[i] = size * size;
      of_strength[i] = strength * strength;
    });
    put(Output::size, of_size);
    if (settings_.with_strength) put(Output::strength, of_strength);
    return;
  }
  put(Output::size, own.sizes->variances(their_points));
  if (own.strengths) put(Output::strength, own.strengths->variances(their_points));
  if (own.depths) put(Output::depth, own.depths->variances(their_points));
}

std::vector<ByOutput> HistoryFit::deviations(const std::vector<Inputs>& parts) const {
  std::vector<Point> points;
  points.reserve(parts.size());
  for (const Inputs& inputs : parts) points.push_back(settings_.coordinates.point_of(inputs));
  std::vector<ByOutput> deviations(parts.size());
  add_deviations(Regime::finite_life, parts, points, deviations);
  add_deviations(Regime::infinite_life, parts, points, deviations);
  for (const std::size_t output : {Output::zero_life, Output::infinite_life}) {
    const auto& process = output == Output::zero_life ? has_zero_life_ : has_infinite_life_;
    const std::vector<double> variances = process ? variances_at(*process, points) : std::vector<double>();
    for (std::size_t i = 0; i < parts.size(); ++i)
      deviations[i][output] = process ? std::sqrt(variances[i] + least_margin_variance) : unseen_deviation;
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (runs_.contains(parts[i])) deviations[i] = {};
  }
  return deviations;
}

ByOutput HistoryFit::errors(const Inputs& inputs, const damage::Growth& truth) const {
  const Point point = settings_.coordinates.point_of(inputs);
  const Regime regime = regime_of(truth);
  ByOutput errors;
  errors.fill(std::nan(""));
  errors[Output::zero_life] = (regime == Regime::zero_life ? 1 : -1) - margin(has_zero_life_, point);
  errors[Output::infinite_life] = (regime == Regime::infinite_life ? 1 : -1) - margin(has_infinite_life_, point);
  if (regime == Regime::zero_life || regime != regime_at(point, {})) return errors;
  const Family& own = family(regime);
  if (regime == Regime::finite_life) errors[Output::life] = std::log(truth.life() / life_at(inputs, point));
  if (own.master) {
    const PredictedGrowth predicted(*this, inputs, {});
    for (const std::size_t output : {Output::size, Output::strength}) {
      if (has(output)) errors[output] = log_error(curve_of(predicted, output), curve_of(truth, output));
    }
    return errors;
  }
  errors[Output::size] = own.sizes->error(point, curve_of(truth, Output::size));
  if (own.strengths) errors[Output::strength] = own.strengths->error(point, curve_of(truth, Output::strength));
  if (own.depths) errors[Output::depth] = own.depths->error(point, curve_of(truth, Output::depth));
  return errors;
}

}  // namespace rbmo::surrogate
