#include "rbmo/analysis/detail/reliability_methods.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "kriging/active.hpp"
#include "kriging/ram.hpp"
#include "libcore/matrix.hpp"
#include "libcore/normal.hpp"
#include "libcore/vectors.hpp"
#include "sampling/automatic.hpp"
#include "sampling/budget.hpp"
#include "sampling/mixture_strata.hpp"
#include "sampling/monte_carlo.hpp"
#include "sampling/subset.hpp"

namespace rbmo::analysis {
namespace {

using sampling::LimitState;
using sampling::Point;
using sampling::Reliability;

/// A check takes about 10,000 runs. One that takes far more has met a shape that no approximation fits.
constexpr std::size_t most_check_runs = 200'000;
/// A check only has to show a gross error, so it is asked for no smaller relative error than this.
constexpr double least_check_error = 0.05;
/// Below this reliability index the probability is over 0.3, and plain sampling does as well as any other.
constexpr double least_importance_beta = 0.5;
/// The surrogate that shows a small budget where to sample. Its cost is cubic in its runs, so they are capped.
constexpr std::size_t most_guide_runs = 600;
/// A search that starts at a sampled failure is near its goal. Its result is refused if it ends farther out than that
/// failure by more than this, since it is then only a local design point.
constexpr double design_point_slack = 0.05;
constexpr int most_guided_iterations = 25;

/// Watches the runs for the failure nearest to the origin, which is a good start towards the design point.
class NearestFailure {
 public:
  [[nodiscard]] LimitState watching(const LimitState& state) {
    return {state.dimension,
            [this, g = state.g](std::span<const double> u) {
              const double value = g(u);
              if (value <= 0 && norm(u) <= distance_) offer({u.begin(), u.end()});
              return value;
            },
            state.room};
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

/// One method with its checks, which all share one budget.
class MethodRun {
 public:
  MethodRun(const LimitState& state, const Accuracy& accuracy, RandomStream random, Context& context,
            const LimitStateTraits& traits)
      : budget_(nearest_.watching(state), accuracy.max_model_runs.value_or(unlimited)),
        accuracy_(accuracy),
        random_(random),
        context_(context),
        traits_(traits),
        probes_(traits.directions.empty() ? rows_of(identity_matrix(state.dimension)) : traits.directions, 0) {}

  MethodResult run(ReliabilityMethod method) {
    if (method == ReliabilityMethod::form || method == ReliabilityMethod::sorm) {
      approximate(method == ReliabilityMethod::sorm);
    } else {
      Reliability& found = result_.reliability = sample(method);
      found.add_earlier_runs(budget_.spent() - found.runs);
      const double pof = found.pof.value;
      result_.beta = pof <= 0 ? infinity : pof >= 1 ? -infinity : -normal_quantile(pof);
      if (!result_.form.found && pof > 0 && pof < 1) locate_design_point();
    }
    result_.reliability.runs = budget_.spent();
    if (method == ReliabilityMethod::form || method == ReliabilityMethod::sorm) check_approximation();
    if (method == ReliabilityMethod::importance || method == ReliabilityMethod::subset)
      check_for_missed_regions(method);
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
      context_.warn("accuracy.max_model_runs cut short the search for other design points");
    if (form.found) return;
    if (form.out_of_runs)
      throw TargetError("the budget of accuracy.max_model_runs was spent before a design point was found");
    throw TargetError(
        "there is no design point: no search reached g = 0. Failure may be impossible or certain, or g "
        "may jump there; the method 'auto' needs no design point");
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
      context_.warn(
          fmt::format("there are {} design points, and this figure is for the nearest alone; the method 'auto' "
                      "allows for all",
                      form.others.size() + 1));
    }
    if (!form.smooth)
      context_.warn(
          "g has a corner or noise at the design point, so this figure may be far out; use the method 'auto'");
    if (!second_order) return;
    result_.sorm = sampling::sorm(state(), form);
    if (!form.smooth || !result_.sorm->pof) {
      throw TargetError("the limit state bends too sharply at the design point for SORM; use the method 'auto'");
    }
    result_.reliability.pof.value = *result_.sorm->pof;
    result_.beta = -normal_quantile(*result_.sorm->pof);
  }

  /// By the general method if there are runs for it, so that it also finds what lies far from the design point.
  void make_check(std::size_t least_runs) {
    sampling::ApproximationCheck& check = result_.check.emplace();
    const std::size_t before = budget_.spent(), runs = state().affordable(std::min(budget_.left(), most_check_runs));
    if (runs < least_runs || (traits_.is_costly && !accuracy_.max_model_runs)) return;
    const Accuracy accuracy{std::max(accuracy_.error, least_check_error), accuracy_.confidence, runs};
    try {
      if (runs >= 2 * least_search_runs()) {
        check.pof = sampling::automatic(state(), {accuracy, {}, traits_.strata}, random_.child("check")).pof;
      } else {
        const auto proposal = sampling::with_strata(sampling::around_design_points(result_.form), traits_.strata);
        check.pof = sampling::importance_sampling(state(), proposal, accuracy, random_.child("check")).pof;
      }
    } catch (const BudgetSpent&) {
      check.pof.reset();
    } catch (const ModelError& error) {
      context_.warn(fmt::format("the model had no answer at a point of the check: {}", error.what()));
    }
    check.runs = budget_.spent() - before;
  }

  void check_approximation() {
    make_check(sampling::least_check_runs);
    const std::string name = result_.sorm ? "SORM's probability" : "FORM's probability";
    const std::string warning =
        result_.check->warning(result_.reliability.pof.value, accuracy_.error, name, "the method 'auto'");
    if (!warning.empty()) context_.warn(warning);
  }

  /// These two methods look in one way only, and their intervals know nothing of what they miss.
  void check_for_missed_regions(ReliabilityMethod method) {
    if (result_.reliability.stopped_because != sampling::StopReason::accurate) return;
    make_check(2 * least_search_runs());
    const std::string& name = reliability_method_names[static_cast<std::size_t>(method)];
    if (!result_.check->pof) {
      context_.warn(
          fmt::format("the method '{}' can miss a region of failure, and was not checked for that, which takes "
                      "up to {} more runs within accuracy.max_model_runs",
                      name, 2 * least_search_runs()));
    } else if (result_.check->pof->low > result_.reliability.pof.high * (1 + accuracy_.error)) {
      context_.warn(fmt::format("the method '{}' has missed a region of failure: the method 'auto' gives {:.3g}", name,
                                result_.check->pof->value));
    }
  }

  /// What the pilot and the first round of the automatic method take, with room to spare.
  [[nodiscard]] std::size_t least_search_runs() const { return 8000 + 200 * state().dimension; }

  /// The tails in which the true model contradicts the surrogate, as far out as this probability requires.
  std::vector<sampling::UnexplainedTail> probe_tails(double pof, std::size_t runs) {
    const double negligible = sampling::negligible_share * accuracy_.error * pof;
    const auto truth = [&](const Point& u) { return sampling::ProbeResult{state().g(u)}; };
    const auto surrogate = [&](const Point& u) { return sampling::ProbeResult{surrogate_->g(u)}; };
    const std::size_t needed = probes_.runs_to_reach(negligible);
    if (needed > state().affordable(runs)) {
      result_.surrogate_shortfall = fmt::format(
          "accuracy.max_model_runs is too small to probe the model as far out as a "
          "probability of {:.2g} requires, so a rare way to fail may be missing from it",
          pof);
      return {};
    }
    probes_.reach(negligible, truth);
    probes_.narrow(truth, surrogate, negligible,
                   state().affordable(std::min(runs - needed, sampling::most_bisections)));
    std::vector<sampling::UnexplainedTail> tails = probes_.compare(surrogate);
    std::erase_if(tails, [&](const sampling::UnexplainedTail& tail) { return tail.probability < negligible / 10; });
    return tails;
  }

  /// Raises the interval's upper end by what the tails could hide.
  void allow_for(const std::vector<sampling::UnexplainedTail>& tails, Reliability& found) {
    found.pof.high = std::min(1.0, found.pof.high + sampling::total_probability(tails));
    if (tails.empty() || found.pof.relative_error() <= accuracy_.error) return;
    const sampling::UnexplainedTail& tail = tails[0];
    result_.surrogate_shortfall = fmt::format(
        "the surrogate misses accuracy.error: the model is worse than it says, or has no answer, where {} is {:.2g} "
        "standard deviations {} its median. That could add {:.2g} to the probability; use the method 'auto' with a "
        "larger "
        "accuracy.max_model_runs",
        traits_.names.empty() ? fmt::format("variable {}", tail.variable + 1) : traits_.names[tail.variable], tail.to,
        tail.is_upper ? "above" : "below", sampling::total_probability(tails));
  }

  Reliability by_kriging() {
    Accuracy accuracy = rest();
    const std::size_t held_back = std::min(2 * state().dimension + sampling::most_bisections, budget_.left() / 3);
    if (accuracy.max_model_runs) *accuracy.max_model_runs -= held_back;
    kriging::ActiveResult trained = kriging::adaptive_kriging(state(), accuracy, random_);
    surrogate_ = std::move(trained.surrogate);
    Reliability& found = trained.reliability;
    if (found.pof.value > 0) allow_for(probe_tails(found.pof.value, budget_.left()), found);
    return found;
  }

  Reliability sample(ReliabilityMethod method) {
    if (method == ReliabilityMethod::monte_carlo) return sampling::monte_carlo(state(), rest(), random_);
    if (method == ReliabilityMethod::subset) return sampling::subset_simulation(state(), {.accuracy = rest()}, random_);
    if (method == ReliabilityMethod::importance) {
      need_design_point(budget_.left() / 2);
      if (result_.form.beta < least_importance_beta) return sampling::monte_carlo(state(), rest(), random_);
      return sampling::importance_sampling(
          state(), sampling::with_strata(sampling::around_design_points(result_.form), traits_.strata), rest(),
          random_);
    }
    if (method == ReliabilityMethod::kriging) return by_kriging();
    const auto estimate = method == ReliabilityMethod::asis ? sampling::stratified : sampling::automatic;
    try {
      if (budget_.left() >= least_search_runs()) return estimate(state(), {rest(), {}, traits_.strata}, random_);
    } catch (const BudgetSpent&) {  // The pilot took half of the runs; the other half goes on below.
    }
    context_.warn(
        "accuracy.max_model_runs is too small to search for failures on the model, so a surrogate chose "
        "where to sample; a way to fail that it has missed may be missing from the figure");
    const kriging::RamOptions training{std::min<std::size_t>(budget_.left() / 3, most_guide_runs), 20, 0.02, 0};
    const kriging::RamResult trained = kriging::train_near_limit_state(state(), training, random_.child("surrogate"));
    surrogate_ = trained.surrogate;
    const double guess = trained.pof_history.empty() ? 0 : trained.pof_history.back();
    std::vector<sampling::UnexplainedTail> tails = probe_tails(guess, budget_.left() / 2);
    // The true model is sampled in those tails, so only the ones without an answer widen the interval.
    const auto unanswered =
        std::stable_partition(tails.begin(), tails.end(), [](const auto& tail) { return tail.has_answer; });
    std::vector<sampling::Component> strata = sampling::strata_along({tails.begin(), unanswered});
    for (sampling::Component& component : strata) component.share = 1;
    strata.insert(strata.end(), traits_.strata.begin(), traits_.strata.end());
    Reliability found = estimate(state(), {rest(), surrogate_, strata}, random_);
    allow_for({unanswered, tails.end()}, found);
    return found;
  }

  void locate_design_point() {
    sampling::FormOptions options{
        .further_starts = 0, .guesses = nearest_.guesses(), .max_iterations = most_guided_iterations};
    // About 40 gradients, with their line searches.
    if (!surrogate_) options.max_runs = state().affordable(std::min(budget_.left(), 300 + 40 * state().dimension));
    if (surrogate_ || options.max_runs > 0)
      result_.form = sampling::form(sampling::remote_errors_as_safe(surrogate_.value_or(state())), options);
    if (!options.guesses.empty() && result_.form.beta > norm(options.guesses[0]) + design_point_slack)
      result_.form = {};
  }

  NearestFailure nearest_;
  sampling::Budget budget_;
  const Accuracy& accuracy_;
  RandomStream random_;
  Context& context_;
  const LimitStateTraits& traits_;
  sampling::TailProbes probes_;
  std::optional<LimitState> surrogate_;
  MethodResult result_;
};

}  // namespace

MethodResult run_method(const LimitState& state, ReliabilityMethod method, const Accuracy& accuracy,
                        RandomStream random, Context& context, const LimitStateTraits& traits) {
  if (state.dimension > 0) return MethodRun(state, accuracy, random, context, traits).run(method);
  if (method == ReliabilityMethod::form || method == ReliabilityMethod::sorm)
    throw TargetError("there is no design point: no variable is random");
  const double pof = state.g({}) <= 0 ? 1 : 0;
  return {{{pof, pof, pof}, sampling::StopReason::accurate, 1, "exact"}, pof > 0 ? -infinity : infinity};
}

}  // namespace rbmo::analysis
