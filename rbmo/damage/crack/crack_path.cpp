#include "rbmo/damage/crack/crack_path.hpp"

#include <algorithm>
#include <boost/numeric/odeint/algebra/array_algebra.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>
#include <optional>

#include "libcore/roots.hpp"

namespace rbmo::damage {
namespace {

/// Steps in the logarithm of the size. The longest keeps the interpolation within a step accurate, and a crack that
/// cannot make the shortest has arrested.
constexpr double first_step = 0.2, longest_step = 0.6, shortest_step = 1e-11;
/// The usual control for a Runge-Kutta pair of orders 5 and 4: a safety factor, and limits on the change of a step.
constexpr double step_safety = 0.8, least_step_factor = 0.1, most_step_factor = 4;
/// A step's error is measured against its own time plus this share of the age, so that the last steps before fracture,
/// which take almost no time, need not be exact.
constexpr double age_share_in_error = 0.02;
/// A tip that stays at its threshold starts and stops without end, and no step size would meet the tolerance. So that
/// is loosened tenfold after each so many steps, up to a limit.
constexpr int steps_before_loosening = 1000;
constexpr double loosest_tolerance = 1e-3;
/// An integration that needs more tries than this has no answer. Most need under a hundred.
constexpr int most_tries = 200'000;
/// The share of a step to which the start of a condition of failure is found.
constexpr double condition_resolution = 1e-8;
/// A crack in an infinite plate counts as failed when it has grown by this factor.
constexpr double largest_growth = 1e30;
/// These bounds keep the slopes finite in a trial step that is far too long, so that its error can reject it.
constexpr double largest_aspect = 40, largest_relative_rate = 1e250, smallest_relative_rate = 1e-250;

double value_of(const std::array<double, 5>& p, double f) {
  return p[0] + f * (p[1] + f * (p[2] + f * (p[3] + f * p[4])));
}
double slope_of(const std::array<double, 5>& p, double f) {
  return p[1] + f * (2 * p[2] + f * (3 * p[3] + f * 4 * p[4]));
}

/// The quartic with these values at 0, 1/2 and 1, and these slopes at 0 and 1.
std::array<double, 5> quartic(double start, double middle, double end, double first_slope, double last_slope) {
  const double rise = end - start - first_slope, bend = last_slope - first_slope,
               half = 16 * (middle - start - first_slope / 2);
  return {start, first_slope, -5 * rise + bend + half, 14 * rise - 3 * bend - 2 * half, -8 * rise + 2 * bend + half};
}

CrackState state_of(double log_size, double aspect, bool is_through) {
  const double surface = std::exp(log_size - aspect);
  return {{is_through ? surface : std::exp(log_size + aspect), surface}, is_through};
}

}  // namespace

Tips Crack::intensity(const CrackState& state, Stress under, double branch_depth) const {
  if (!state.is_through) return geometry.part_through(state.lengths, under, branch_depth);
  const double k = geometry.through(state.lengths.surface, under);
  return {k, k};
}

CrackState CrackPath::Step::at(double fraction) const {
  CrackState state = state_of(start + fraction * length, value_of(aspect, fraction), is_through);
  // Where a tip leaves its threshold, the polynomial dips a little before it rises.
  state.lengths = {std::max(state.lengths.depth, first.depth), std::max(state.lengths.surface, first.surface)};
  return state;
}

/// Carries a path through one phase, up to the event that ends it. Within a phase one formula gives K: a phase ends
/// where Mk has a kink, where an embedded crack opens to the surface, and where a crack breaks through.
class CrackPath::Integrator {
 public:
  Integrator(CrackPath& path, const Crack& crack, const Rate& rate, const Condition& fails, double tolerance)
      : path_(path),
        crack_(crack),
        rate_(rate),
        fails_(fails),
        tolerance_(tolerance),
        is_through_(path.last_.is_through),
        end_size_(std::min({crack.critical_size, crack.geometry.ligament_end(), largest_growth * crack.initial_size})),
        branch_depth_(path.last_.lengths.depth * (1 + 1e-9)),
        end_depth_(std::min({crack.critical_depth, crack.geometry.dimensions.thickness,
                             crack.geometry.next_depth_kink(branch_depth_, crack.stress)})),
        growing_ends_(crack.geometry.is_buried(branch_depth_) && !is_through_ ? 2 : 1) {}

  /// Returns how the history ends, or nothing if it goes on in another phase.
  std::optional<Ending> run() {
    if (excess(path_.last_) >= 0) return event();
    if (meets_condition(path_.last_)) return Ending::condition;
    const Tips lengths = path_.last_.lengths;
    double log_size = (std::log(lengths.depth) + std::log(lengths.surface)) / 2, length = path_.next_step_;
    State state = {path_.age_, std::log(lengths.depth / lengths.surface) / 2}, slope{};
    slopes(state, slope, log_size);
    if (std::isnan(slope[0])) return Ending::no_answer;
    if (arrested_) return Ending::arrest;

    for (int tries = 1, since_kink = 1; tries <= most_tries; ++tries, ++since_kink) {
      if (since_kink % steps_before_loosening == 0) tolerance_ = std::min(10 * tolerance_, loosest_tolerance);
      const double step_limit = is_through_ ? step_limit_at(log_size) : infinity;
      const double taken = std::min(length, step_limit);
      State next{}, next_slope{}, error{};
      arrested_ = false;
      stepper_.do_step([this](const State& y, State& dy, double at) { slopes(y, dy, at); }, state, slope, log_size,
                       next, next_slope, taken, error);
      // A shorter step may end at an event before the rate falls to 0 or loses its value.
      if (const bool is_nan = std::isnan(next[0] + next[1] + error[0] + error[1]); is_nan || arrested_) {
        if (taken < shortest_step) return is_nan ? Ending::no_answer : Ending::arrest;
        length = taken / 4;
        continue;
      }
      const double time_scale = std::abs(next[0] - state[0]) + age_share_in_error * state[0];
      const double error_ratio = std::max(std::abs(error[0]) / time_scale, std::abs(error[1])) / tolerance_;
      const double proposed =
          taken * std::clamp(step_safety * std::pow(error_ratio, -0.2), least_step_factor, most_step_factor);
      if (error_ratio > 1 && taken > shortest_step) {
        length = proposed;
        continue;
      }
      if (taken == step_limit) since_kink = 0;
      length = std::clamp(taken == step_limit ? std::max(length, proposed) : proposed, shortest_step / 2, longest_step);
      const bool has_event = record(log_size, taken, state, slope, next, next_slope);
      if (cut_at_condition()) return Ending::condition;
      if (has_event) return event(length);
      log_size += taken;
      state = next;
      slope = next_slope;
    }
    return Ending::no_answer;
  }

 private:
  using State = std::array<double, 2>;  // The age and the aspect.

  [[nodiscard]] double peak_k(const CrackState& state) const {
    const Tips k = crack_.intensity(state, crack_.peak, branch_depth_);
    return std::max(k.depth, k.surface);
  }
  [[nodiscard]] bool meets_condition(const CrackState& state) const {
    return fails_ && fails_(state.lengths.surface, crack_.depth(state), peak_k(state));
  }

  /// Each of these is below 0 until its event. The final size counts as reached a rounding error early, so that a step
  /// that should end exactly there does.
  [[nodiscard]] double size_excess(const CrackState& state) const {
    return state.lengths.surface / end_size_ - (1 - 1e-13);
  }
  [[nodiscard]] double depth_excess(const CrackState& state) const {
    return is_through_ ? -1 : state.lengths.depth / end_depth_ - 1;
  }
  [[nodiscard]] double fracture_excess(const CrackState& state) const {
    if (std::isinf(crack_.toughness)) return -1;
    return std::min(peak_k(state) / crack_.toughness - 1, 1.0);
  }
  [[nodiscard]] double excess(const CrackState& state) const {
    const double of_size = std::max(size_excess(state), depth_excess(state));
    return std::max(of_size, fracture_excess(state));
  }

  /// `length` is that of the step that would have come next.
  std::optional<Ending> event(double length = first_step) {
    const CrackState& state = path_.last_;
    const double of_size = size_excess(state), of_depth = depth_excess(state), of_fracture = fracture_excess(state);
    if (of_size >= std::min(0.0, std::max(of_depth, of_fracture))) {
      return end_size_ == crack_.critical_size ? Ending::critical_size : Ending::no_ligament;
    }
    if (of_depth < std::min(0.0, of_fracture)) return Ending::fracture;
    if (end_depth_ == crack_.critical_depth) return Ending::critical_depth;
    const bool breaks_through = end_depth_ == crack_.geometry.dimensions.thickness;
    if (breaks_through) path_.last_ = {{state.lengths.surface, state.lengths.surface}, true};
    path_.next_step_ = breaks_through ? first_step : length;
    return {};
  }

  /// Whether the condition is met within the last step, which then ends there. It is not asked at the very end, where a
  /// formula of the ligament may have no value.
  bool cut_at_condition() {
    if (!fails_) return false;
    Step& step = path_.steps_.back();
    double low = 0, high = step.end * (1 - condition_resolution);
    if (!meets_condition(step.at(high))) return false;
    while (high - low > condition_resolution) {
      const double middle = (low + high) / 2;
      (meets_condition(step.at(middle)) ? high : low) = middle;
    }
    step.end = high;
    path_.last_ = step.at(high);
    path_.age_ = value_of(step.age, high);
    return true;
  }

  /// The longest step that passes neither a kink of K nor the final size.
  [[nodiscard]] double step_limit_at(double log_size) const {
    const double kink = crack_.geometry.next_kink(path_.last_.lengths.surface * (1 + 1e-12));
    return std::max(std::log(std::min(end_size_, kink)) - log_size, 1e-14);
  }

  void slopes(const State& state, State& slope, double log_size) {
    const double aspect = std::clamp(state[1], -largest_aspect, largest_aspect);
    const CrackState now = state_of(log_size, aspect, is_through_);
    const Tips k = is_through_ ? crack_.intensity(now, crack_.stress)
                               : crack_.geometry.part_through(now.lengths, {log_size + aspect, log_size - aspect},
                                                              crack_.stress, branch_depth_);
    const auto relative_rate = [&](double tip_k, double length) {
      return tip_k <= 0 ? 0 : std::min(rate_(tip_k, length) / length, largest_relative_rate);
    };
    const double surface_rate = relative_rate(k.surface, now.lengths.surface),
                 depth_rate = is_through_ ? surface_rate : relative_rate(k.depth, now.lengths.depth / growing_ends_);
    const bool arrests = surface_rate + depth_rate < smallest_relative_rate;
    arrested_ = arrested_ || arrests;
    slope = arrests ? State{}
                    : State{2 / (depth_rate + surface_rate), (depth_rate - surface_rate) / (depth_rate + surface_rate)};
  }

  /// Adds the step to the path. If an event falls within it, the step is cut there and the result is true.
  bool record(double log_size, double length, const State& state, const State& slope, const State& next,
              const State& next_slope) {
    State middle{};
    stepper_.calc_state(log_size + length / 2, middle, state, slope, log_size, next, next_slope, log_size + length);
    const auto fit = [&](std::size_t i) {
      return quartic(state[i], middle[i], next[i], length * slope[i], length * next_slope[i]);
    };
    Step step{log_size, length, fit(0), fit(1), is_through_, path_.last_.lengths};
    const auto excess_at = [&](double fraction) { return excess(step.at(fraction)); };
    path_.last_ = step.at(1);
    const double at_end = excess(path_.last_);
    if (at_end > 1e-12) {
      step.end = excess_at(0) >= 0 ? 0 : find_root(excess_at, 0, 1);
      path_.last_ = step.at(step.end);
    }
    path_.age_ = value_of(step.age, step.end);
    path_.steps_.push_back(step);
    return at_end >= 0;
  }

  CrackPath& path_;
  const Crack& crack_;
  const Rate& rate_;
  const Condition& fails_;
  double tolerance_;
  bool is_through_;
  double end_size_;
  double branch_depth_, end_depth_;
  double growing_ends_;  // Of the depth: an embedded crack grows towards both faces.
  bool arrested_ = false;
  boost::numeric::odeint::runge_kutta_dopri5<State, double, State, double, boost::numeric::odeint::array_algebra>
      stepper_;
};

CrackPath::CrackPath(const Crack& crack, const Rate& rate, const Condition& fails, double tolerance)
    : next_step_(first_step) {
  const bool is_through = !is_part_through(crack.geometry.shape);
  const double size = std::max(crack.initial_size, 0.0);
  last_ = {{is_through ? size : crack.geometry.dimensions.initial_depth, size}, is_through};
  if (size >= crack.critical_size) {
    ending_ = Ending::critical_size;
  } else if (!is_through && last_.lengths.depth >= crack.critical_depth) {
    ending_ = Ending::critical_depth;
  } else if (size >= crack.geometry.ligament_end()) {
    ending_ = Ending::no_ligament;
  } else if (crack.toughness <= 0) {
    ending_ = Ending::fracture;
  } else if (size == 0 || last_.lengths.depth <= 0) {
    ending_ = fails && fails(size, std::max(crack.depth(last_), 0.0), 0) ? Ending::condition : Ending::arrest;
  } else {
    steps_.reserve(32);
    std::optional<Ending> ending;
    while (!ending) ending = Integrator(*this, crack, rate, fails, tolerance).run();
    ending_ = *ending;
  }
}

CrackState CrackPath::at(double age) const {
  if (steps_.empty() || age >= age_) return last_;
  const Step& step =
      *(std::upper_bound(steps_.begin() + 1, steps_.end(), age, [](double x, const Step& s) { return x < s.age[0]; }) -
        1);
  if (age <= step.age[0]) return step.at(0);
  // Newton's method, kept inside a bracket. It converges quadratically, so a last change of 1e-6 leaves about 1e-12.
  constexpr int most_iterations = 60;
  constexpr double last_change = 1e-6;
  double low = 0, high = step.end,
         fraction = high * std::min((age - step.age[0]) / (value_of(step.age, high) - step.age[0]), 1.0);
  for (int round = 0; round < most_iterations; ++round) {
    const double residual = value_of(step.age, fraction) - age, change = residual / slope_of(step.age, fraction);
    (residual > 0 ? high : low) = fraction;
    const bool is_inside = fraction - change >= low && fraction - change <= high;
    fraction = is_inside ? fraction - change : (low + high) / 2;
    if (is_inside && std::abs(change) < last_change) break;
  }
  return step.at(fraction);
}

double CrackPath::share_where(const std::function<bool(const CrackState&)>& holds) const {
  constexpr int bisections = 6;  // A 64th of a step is enough for a percentage in a warning.
  if (steps_.empty()) return -1;
  bool before = holds(steps_.front().at(0)), ever = before;
  double time = 0;
  for (const Step& step : steps_) {
    const bool after = holds(step.at(step.end));
    double low = 0, high = step.end;
    for (int round = 0; round < bisections && before != after; ++round) {
      const double middle = (low + high) / 2;
      (holds(step.at(middle)) == before ? low : high) = middle;
    }
    const double change = value_of(step.age, (low + high) / 2);
    time += (before ? change - step.age[0] : 0) + (after ? value_of(step.age, step.end) - change : 0);
    ever = ever || after;
    before = after;
  }
  return ever ? std::max(time, 0.0) / age_ : -1;
}

}  // namespace rbmo::damage
