#include "rbmo/surrogate/history_fit.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"

namespace rbmo::surrogate {
namespace {

using sampling::Point;

constexpr double shortest_life = 1e-9, longest_life = 1e6;  // In service lives. Beyond them a life is 0 or infinite.
constexpr double unseen_deviation =
    0.2;  // Of the margin of a course that no run has taken: its first run is a surprise.

class Known : public damage::Growth {
 public:
  explicit Known(std::shared_ptr<const Growth> truth) : truth_(std::move(truth)) {}
  double life() const override { return truth_->life(); }
  double size(double age) const override { return truth_->size(age); }
  double strength(double age) const override { return truth_->strength(age); }

 private:
  std::shared_ptr<const Growth> truth_;
};

double margin(const std::optional<kriging::GaussianProcess>& process, const Point& place) {
  return process ? process->mean(place) : -1;
}

}  // namespace

class HistoryFit::Predicted : public damage::Growth {
 public:
  Predicted(const HistoryFit& fit, const Point& place, const ByAspect& shift)
      : fit_(fit.shared_from_this()), shift_(shift) {
    const Course course = fit.course_at(place, shift);
    if (course == Course::broken) return;
    family_ = &fit.family(course);
    life_ = course == Course::lasting
                ? infinity
                : std::exp(std::clamp(fit.log_life_->mean(place) + shift[Aspect::life], -200.0, 200.0));
    span_ = course == Course::lasting ? fit.settings_.service_life : life_;
    sizes_ = family_->sizes->amounts(place);
    if (family_->strengths) strengths_ = family_->strengths->amounts(place);
  }

  double life() const override { return life_; }
  double size(double age) const override {
    return family_ != nullptr ? family_->sizes->value(sizes_, age / span_, shift_[Aspect::size]) : 0;
  }
  double strength(double age) const override {
    return family_ != nullptr && family_->strengths
               ? family_->strengths->value(strengths_, age / span_, shift_[Aspect::strength])
               : infinity;
  }

 private:
  std::shared_ptr<const HistoryFit> fit_;
  ByAspect shift_;
  const Family* family_ = nullptr;
  double life_ = 0, span_ = 1;
  std::vector<double> sizes_, strengths_;
};

HistoryFit::HistoryFit(FitSettings settings, Runs runs) : settings_(std::move(settings)), runs_(std::move(runs)) {
  fit_family(Course::failing, failing_);
  fit_family(Course::lasting, lasting_);
  const auto tell_apart = [&](Course course, std::optional<kriging::GaussianProcess>& process) {
    std::vector<Point> places;
    std::vector<double> margins;
    for (const auto& [inputs, growth] : runs_) {
      places.push_back(settings_.coordinates.place(inputs));
      margins.push_back(course_of(*growth) == course ? 1 : -1);
    }
    if (std::ranges::max(margins) > 0)
      process.emplace(places, margins, kriging::FitOptions{.linear_trend = false, .max_noise = 0.1});
  };
  tell_apart(Course::broken, is_broken_);
  tell_apart(Course::lasting, is_lasting_);
}

void HistoryFit::fit_family(Course course, Family& family) {
  std::vector<Point> places;
  std::vector<double> log_lives;
  std::vector<Curve> sizes, strengths;
  for (const auto& [inputs, growth] : runs_) {
    if (course_of(*growth) != course) continue;
    places.push_back(settings_.coordinates.place(inputs));
    log_lives.push_back(std::log(growth->life()));
    sizes.push_back(curve_of(*growth, Aspect::size));
    strengths.push_back(curve_of(*growth, Aspect::strength));
  }
  if (places.empty()) return;
  family.scarce = places.size() < settings_.coordinates.dimension() + 4;
  if (course == Course::failing) log_life_.emplace(places, log_lives, kriging::FitOptions{.max_noise = 0.1});
  family.sizes.emplace(places, sizes, settings_.tolerance);
  if (settings_.with_strength)
    family.strengths.emplace(places, strengths, settings_.tolerance / 4);  // Loads have thin tails.
}

Curve HistoryFit::curve_of(const damage::Growth& growth, std::size_t aspect) const {
  const double span = course_of(growth) == Course::lasting ? settings_.service_life : growth.life();
  return [&growth, span, aspect](double fraction) {
    return aspect == Aspect::size ? growth.size(span * fraction) : growth.strength(span * fraction);
  };
}

HistoryFit::Course HistoryFit::course_of(const damage::Growth& growth) const {
  const double lives = growth.life() / settings_.service_life;
  return lives < shortest_life ? Course::broken : lives > longest_life ? Course::lasting : Course::failing;
}

HistoryFit::Course HistoryFit::course_at(const Point& place, const ByAspect& shift) const {
  if (is_broken_ && is_broken_->mean(place) + shift[Aspect::broken] > 0) return Course::broken;
  if (!log_life_) return is_lasting_ ? Course::lasting : Course::broken;
  return is_lasting_ && is_lasting_->mean(place) + shift[Aspect::lasting] > 0 ? Course::lasting : Course::failing;
}

bool HistoryFit::has(std::size_t aspect) const {
  const std::array<bool, Aspect::count> present{log_life_.has_value(), true, settings_.with_strength,
                                                is_broken_.has_value(), is_lasting_.has_value()};
  return present[aspect];
}

std::unique_ptr<damage::Growth> HistoryFit::grow(std::span<const double> inputs, const ByAspect& shift) const {
  if (const auto run = runs_.find({inputs.begin(), inputs.end()}); run != runs_.end())
    return std::make_unique<Known>(run->second);
  return std::make_unique<Predicted>(*this, settings_.coordinates.place(inputs), shift);
}

void HistoryFit::add_deviations(Course course, const std::vector<Point>& places,
                                std::vector<ByAspect>& deviations) const {
  const Family& own = family(course);
  std::vector<std::size_t> members;
  std::vector<Point> their_places;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (course_at(places[i], {}) != course) continue;
    members.push_back(i);
    their_places.push_back(places[i]);
  }
  if (members.empty()) return;
  const auto put = [&](std::size_t aspect, const std::vector<double>& variances) {
    const double least = own.scarce ? 1 : std::pow(settings_.tolerance / 8, 2);
    for (std::size_t i = 0; i < members.size(); ++i) deviations[members[i]][aspect] = std::sqrt(variances[i] + least);
  };
  if (course == Course::failing) put(Aspect::life, variances_at(*log_life_, their_places));
  put(Aspect::size, own.sizes->variances(their_places));
  if (own.strengths) put(Aspect::strength, own.strengths->variances(their_places));
}

std::vector<ByAspect> HistoryFit::deviations(const std::vector<Inputs>& parts) const {
  std::vector<Point> places;
  places.reserve(parts.size());
  for (const Inputs& inputs : parts) places.push_back(settings_.coordinates.place(inputs));
  std::vector<ByAspect> deviations(parts.size());
  add_deviations(Course::failing, places, deviations);
  add_deviations(Course::lasting, places, deviations);
  for (const std::size_t aspect : {Aspect::broken, Aspect::lasting}) {
    const auto& process = aspect == Aspect::broken ? is_broken_ : is_lasting_;
    const std::vector<double> variances = process ? variances_at(*process, places) : std::vector<double>();
    for (std::size_t i = 0; i < parts.size(); ++i)
      deviations[i][aspect] = process ? std::sqrt(variances[i] + 1e-4) : unseen_deviation;
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (runs_.contains(parts[i])) deviations[i] = {};
  }
  return deviations;
}

ByAspect HistoryFit::errors(const Inputs& inputs, const damage::Growth& truth) const {
  const Point place = settings_.coordinates.place(inputs);
  const Course course = course_of(truth);
  ByAspect errors;
  errors.fill(std::nan(""));
  errors[Aspect::broken] = (course == Course::broken ? 1 : -1) - margin(is_broken_, place);
  errors[Aspect::lasting] = (course == Course::lasting ? 1 : -1) - margin(is_lasting_, place);
  if (course == Course::broken || course != course_at(place, {})) return errors;
  const Family& own = family(course);
  if (course == Course::failing) errors[Aspect::life] = std::log(truth.life()) - log_life_->mean(place);
  errors[Aspect::size] = own.sizes->error(place, curve_of(truth, Aspect::size));
  if (own.strengths) errors[Aspect::strength] = own.strengths->error(place, curve_of(truth, Aspect::strength));
  return errors;
}

}  // namespace rbmo::surrogate
