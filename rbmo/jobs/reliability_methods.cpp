#include "rbmo/jobs/reliability_methods.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "kriging/active.hpp"
#include "kriging/ram.hpp"
#include "libcore/normal.hpp"
#include "libcore/vectors.hpp"
#include "sampling/automatic.hpp"
#include "sampling/monte_carlo.hpp"
#include "sampling/subset.hpp"

namespace rbmo::jobs {
namespace {

using sampling::LimitState;
using sampling::Point;
using sampling::Reliability;
using Method = ReliabilityMethod;

// Watches the runs for the failure nearest to the origin, which is a good start towards the design point.
class NearestFailure {
 public:
  [[nodiscard]] LimitState watching(const LimitState& state) {
    return {state.dimension, [this, g = state.g](std::span<const double> u) {
              const double value = g(u);
              if (value <= 0 && norm(u) <= distance_) offer({u.begin(), u.end()});
              return value;
            }};
  }

  [[nodiscard]] std::vector<Point> guesses() const {
    return point_.empty() ? std::vector<Point>() : std::vector<Point>{point_};
  }

 private:
  void offer(Point point) {
    const std::lock_guard lock(guard_);
    const double distance = norm(point);
    if (distance > distance_ || (distance == distance_ && point > point_))
      return;  // No tie goes by the threads' order.
    distance_ = distance;
    point_ = std::move(point);
  }

  std::mutex guard_;
  std::atomic<double> distance_ = infinity;
  Point point_;
};

class Analyst {
 public:
  Analyst(const LimitState& state, const Accuracy& accuracy, RandomStream random, Monitor& monitor)
      : budget_(nearest_.watching(state), accuracy.max_model_runs.value_or(sampling::unlimited)),
        accuracy_(accuracy),
        random_(random),
        monitor_(monitor) {}

  Analysis run(Method method) {
    if (method == Method::form || method == Method::sorm) {
      approximate(method == Method::sorm);
    } else {
      Reliability& found = result_.reliability = sample(method);
      found.add_earlier_runs(budget_.spent() - found.runs);
      const double pof = found.pof.value;
      result_.beta = pof <= 0 ? infinity : pof >= 1 ? -infinity : -normal_quantile(pof);
      if (!result_.form.found && pof > 0 && pof < 1) locate_design_point();
    }
    result_.reliability.runs = budget_.spent();
    return result_;
  }

 private:
  [[nodiscard]] const LimitState& state() const { return budget_.state(); }
  [[nodiscard]] Accuracy rest() const {
    return accuracy_.max_model_runs ? sampling::within(accuracy_, budget_.left()) : accuracy_;
  }

  void need_design_point(std::size_t max_runs) {
    const sampling::FormResult& form = result_.form = sampling::form(state(), {.max_runs = max_runs});
    if (form.found && form.out_of_runs)
      monitor_.warn("accuracy.max_model_runs cut short the search for other design points");
    if (form.found) return;
    if (form.out_of_runs)
      throw TargetError("the budget of accuracy.max_model_runs was spent before a design point was found");
    throw TargetError(
        "there is no design point: no search reached g = 0. Failure may be impossible or certain, or g "
        "may jump there; --method auto needs no design point");
  }

  void approximate(bool second_order) {
    const std::size_t dimension = state().dimension, reserved = second_order ? dimension * (dimension + 1) + 1 : 0;
    need_design_point(budget_.left() - std::min(budget_.left(), reserved));
    const sampling::FormResult& form = result_.form;
    result_.beta = form.beta;
    result_.reliability = {.pof = {normal_cdf(-form.beta)},
                           .stopped_because = sampling::StopReason::accurate,
                           .estimator = second_order ? "sorm" : "form"};
    double elsewhere = 0;
    for (const sampling::DesignPoint& other : form.others) elsewhere += normal_cdf(-std::abs(other.beta));
    if (elsewhere > accuracy_.error * normal_cdf(-std::abs(form.beta))) {
      monitor_.warn(
          fmt::format("there are {} design points, and this figure is for the nearest alone; --method auto "
                      "allows for all",
                      form.others.size() + 1));
    }
    if (!form.smooth)
      monitor_.warn("g has a corner or noise at the design point, so this figure may be far out; use --method auto");
    if (!second_order) return;
    result_.sorm = sampling::sorm(state(), form);
    if (!form.smooth || !result_.sorm->pof) {
      throw TargetError("the limit state bends too sharply at the design point for SORM; use --method auto");
    }
    result_.reliability.pof.value = *result_.sorm->pof;
    result_.beta = -normal_quantile(*result_.sorm->pof);
  }

  Reliability sample(Method method) {
    if (method == Method::monte_carlo) return sampling::monte_carlo(state(), rest(), random_);
    if (method == Method::subset) return sampling::subset_simulation(state(), rest(), random_);
    if (method == Method::importance) {
      need_design_point(budget_.left() / 2);
      if (result_.form.beta < 0.5) return sampling::monte_carlo(state(), rest(), random_);
      return sampling::importance_sampling(state(), sampling::around_design_points(result_.form), rest(), random_);
    }
    if (method == Method::kriging) {
      kriging::ActiveResult trained = kriging::adaptive_kriging(state(), rest(), random_);
      surrogate_ = std::move(trained.surrogate);
      return trained.reliability;
    }
    const auto estimate = method == Method::asis ? sampling::stratified : sampling::automatic;
    try {
      if (budget_.left() >= 8000 + 200 * state().dimension) return estimate(state(), {rest()}, random_);
    } catch (const sampling::BudgetSpent&) {  // The pilot took half of the runs; the other half goes on below.
    }
    monitor_.warn(
        "accuracy.max_model_runs is too small to search for failures on the model, so a surrogate chose "
        "where to sample; a way to fail that it has missed may be missing from the figure");
    const kriging::RamOptions training{std::min<std::size_t>(budget_.left() / 3, 600), 20, 0.02, 0};
    surrogate_ = kriging::train_near_limit_state(state(), training, random_.child("surrogate")).surrogate;
    return estimate(state(), {rest(), surrogate_}, random_);
  }

  void locate_design_point() {
    sampling::FormOptions options{.further_starts = 0, .guesses = nearest_.guesses(), .max_iterations = 25};
    if (!surrogate_) options.max_runs = std::min(budget_.left(), 300 + 40 * state().dimension);
    if (surrogate_ || options.max_runs > 0)
      result_.form = sampling::form(sampling::forgiving_far_out(surrogate_.value_or(state())), options);
    // A point that is farther out than a failure already seen is only a local one.
    if (!options.guesses.empty() && result_.form.beta > norm(options.guesses[0]) + 0.05) result_.form = {};
  }

  NearestFailure nearest_;
  sampling::Budget budget_;
  const Accuracy& accuracy_;
  RandomStream random_;
  Monitor& monitor_;
  std::optional<LimitState> surrogate_;
  Analysis result_;
};

}  // namespace

Analysis analyse(const LimitState& state, Method method, const Accuracy& accuracy, RandomStream random,
                 Monitor& monitor) {
  if (state.dimension > 0) return Analyst(state, accuracy, random, monitor).run(method);
  if (method == Method::form || method == Method::sorm)
    throw TargetError("there is no design point: no variable is random");
  const double pof = state.g({}) <= 0 ? 1 : 0;
  return {{{pof, pof, pof}, sampling::StopReason::accurate, 1, "exact"}, pof > 0 ? -infinity : infinity};
}

}  // namespace rbmo::jobs
