#include "rbmo/surrogate/adaptive_surrogate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "libcore/run_budget.hpp"
#include "rbmo/samples/failure_regions.hpp"
#include "rbmo/surrogate/error_bound.hpp"
#include "rbmo/surrogate/fitted_model.hpp"
#include "rbmo/surrogate/true_samples.hpp"
#include "rbmo/surrogate/tuning.hpp"

namespace rbmo::surrogate {
namespace {

using samples::Population;
using Kind = Population::Kind;
using Starts = risk::ByPopulation<sampling::Proposal>;

/// Adds the problem's failure regions to the starts. These came from an earlier fit, which may have missed some.
Starts with_new_regions(const samples::PlanningProblem& problem, Starts starts, RandomStream random) {
  for (std::size_t p = 0; p < starts.size(); ++p) {
    const Population population =
        p == 0 ? Population(problem, Kind::original) : Population(problem, Kind::repaired, p - 1);
    if (population.inputs() == nullptr) continue;
    const auto branches = samples::short_pilot(population, random.child(p)).branches;
    if (branches.empty()) continue;
    sampling::Proposal found(population.dimension(), samples::stratify_branches(branches));
    if (p > 0 && problem.is_linked()) found = Population::of_repair(problem, p - 1).adopt(found);
    starts[p] = starts[p].mixed_with(found, tuning::new_region_share);
  }
  return starts;
}

/// Near a discontinuity kriging is right almost everywhere and far off in a narrow band. By the rule of three, this
/// many tests without an outlier show that such a band holds less than the surrogate's share of the error.
std::size_t spot_check_size(double error) {
  return static_cast<std::size_t>(
      std::min(std::ceil(3 / (tuning::surrogate_error_share * error)), tuning::most_spot_check_runs));
}

bool has_risk_moved(const risk::RiskMetrics& before, const risk::RiskMetrics& after) {
  const auto differ = [](const Estimate& a, const Estimate& b) {
    return a.low > tuning::moved_factor * b.high || b.low > tuning::moved_factor * a.high;
  };
  return differ(before.pof, after.pof) || differ(before.pof_without_inspection, after.pof_without_inspection);
}

/// The problem with the fit at its worst within the measured errors. `SurrogateErrorBound` allows for that much, so a
/// tail probe shows something new only if it is worse still.
samples::PlanningProblem pessimistic_problem(const samples::PlanningProblem& problem, const Trainer& trainer,
                                             double confidence) {
  const ByOutput errors = trainer.holdout().errors().errors;
  ByOutput shift{};
  for (const std::size_t output : logarithmic_outputs) {
    if (!std::isnan(errors[output])) shift[output] = -coverage_factor(confidence) * errors[output];
  }
  shift[Output::zero_life] = widest_classifier_shift;
  shift[Output::infinite_life] = -widest_classifier_shift;
  return with_fitted_model(problem, trainer.fit(), [shift](std::span<const double>) { return shift; });
}

}  // namespace

std::size_t least_budget(std::size_t dimension) {
  return tuning::least_runs_per_variable * dimension + tuning::least_other_runs;
}

AdaptiveSurrogate::AdaptiveSurrogate(std::unique_ptr<risk::Evaluator> wrapped,
                                     std::shared_ptr<const damage::DamageModel> true_model, SurrogateOptions options,
                                     RandomStream random)
    : wrapped_(std::move(wrapped)),
      options_(std::move(options)),
      random_(random),
      trainer_(std::move(true_model), options_.fit, options_.budget) {}

void AdaptiveSurrogate::prepare(const samples::PlanningProblem& problem, bool with_repairs, bool more_plans,
                                Context& context) {
  more_plans_ = more_plans;
  const std::size_t dimension = options_.fit.coordinates.dimension();
  const std::size_t count =
      std::clamp(std::min(options_.budget, most_training_runs) / tuning::budget_per_design_run,
                 dimension + tuning::least_extra_design_runs, tuning::most_design_runs_per_term * (dimension + 1));
  if (!trainer_.fit())
    trainer_.run_initial_design(problem, Kind::original, 0, count, random_.child("original"), context);
  tail_checks_.try_emplace("", problem, Kind::original);
  for (std::size_t k = 0; with_repairs && k < problem.repairs.size(); ++k) {
    const maintenance::Repair& repair = problem.repairs[k];
    if (!repair.inputs || (!repair.replaces_variables && !problem.evidence)) continue;
    if (!tail_checks_.try_emplace("repair " + repair.name, problem, Kind::repaired, repair.name).second) continue;
    trainer_.run_initial_design(problem, Kind::repaired, k,
                                std::min(count / 2, trainer_.runs_left() / tuning::runs_left_per_repair_run),
                                random_.child("repair").child(repair.name), context);
  }
}

samples::PlanningProblem AdaptiveSurrogate::problem_to_sample(samples::PlanningProblem problem) const {
  if (!trainer_.fit()) throw std::logic_error("AdaptiveSurrogate::prepare must be called before the first sample");
  return with_fitted_model(std::move(problem), trainer_.fit());
}

TailChecks AdaptiveSurrogate::tail_checks(const samples::PlanningProblem& problem,
                                          const risk::Verification& verification,
                                          const risk::VerificationOptions& options) {
  if (options.pof_only) return {};  // A risk at one value of the parameters has other inputs than were probed.
  TailChecks checks = {&tail_checks_.at("")};
  for (std::size_t k = 0; k < verification.proposals.repairs.size(); ++k) {
    const auto repair = tail_checks_.find("repair " + problem.repairs[k].name);
    if (repair != tail_checks_.end()) checks.push_back(&repair->second);
  }
  return checks;
}

std::size_t AdaptiveSurrogate::runs_before_probes(const TailChecks& checks, const risk::RiskMetrics& metrics,
                                                  double error, bool has_probed) const {
  const damage::BudgetedModel& model = *trainer_.true_model();
  const std::size_t tries = model.traits().runs_program ? 2 : 1;
  std::size_t held_back = 0;
  for (const TailCheck* check : checks) held_back += check->runs_needed(metrics, error) * tries;
  if (held_back > 0 || has_probed)
    held_back += std::min(kept_tests, options_.budget / tuning::budget_per_follow_up_run);
  return model.left() - std::min(model.left(), held_back);
}

void AdaptiveSurrogate::conclude(const samples::PlanningProblem& pessimistic, const maintenance::Schedule& schedule,
                                 const risk::VerificationOptions& options, double surrogate_error, RandomStream random,
                                 risk::Verification& verification) {
  const double error = options.accuracy.error;
  const auto reached = [&] { return verification.metrics.worst_error(options.pof_only); };
  const TailChecks checks = tail_checks(pessimistic, verification, options);
  // Words that continue "the budget is too small", if the intervals may miss some of the risk.
  std::string unsafe = allow_for_tails(checks, pessimistic, error, verification.metrics);
  if (unsafe.empty() && std::isinf(surrogate_error) && reached() <= error) {
    unsafe =
        " to test the surrogate where the risk lies, after runs far from its predictions, so the intervals cannot be "
        "trusted";
  }
  if (reached() > error && !options.pof_only && !pessimistic.service.flight) {
    samples::PlanningProblem real = pessimistic;
    real.model = trainer_.true_model();
    const std::optional<Starts> proposals = proposals_with_tails(checks, pessimistic, schedule, verification, error);
    const std::size_t runs = trainer_.true_model()->room() / (more_plans_ ? tuning::runs_left_per_plan_run : 1);
    const auto direct =
        proposals ? verify_on_true_model(real, schedule, *proposals, options.accuracy, runs, random) : std::nullopt;
    if (direct && direct->metrics.worst_error(false) < reached()) {
      verification = *direct;
      unsafe.clear();
    }
  }
  const std::string too_small =
      fmt::format("the budget of {} runs (accuracy.max_model_runs) is too small", options_.stated_budget);
  std::string& shortfall = verification.shortfall;
  if (trainer_.holdout().size() < least_tests && surrogate_error > 0) {
    shortfall = too_small + " to measure the surrogate's error, so the intervals cannot be trusted";
  } else if (!unsafe.empty()) {
    shortfall = too_small + unsafe;
  } else if (shortfall.empty() || surrogate_error > tuning::surrogate_error_share * error || reached() <= error) {
    const std::string missed = verification.metrics.missed(error, options.pof_only);
    shortfall = missed.empty() ? "" : fmt::format("{} for accuracy.error = {}: {}", too_small, error, missed);
    if (reached() > error && training_runs() >= most_training_runs)
      shortfall += fmt::format(". A surrogate is trained on {} runs at most", most_training_runs);
  }
}

risk::Verification AdaptiveSurrogate::verify(const samples::PlanningProblem& problem,
                                             const maintenance::Schedule& schedule, const Starts& starts,
                                             const risk::VerificationOptions& options, RandomStream random,
                                             Context& context) {
  const double error = options.accuracy.error, confidence = options.accuracy.confidence;
  // The posterior is refined once, so that every round has the same one.
  const samples::PlanningProblem checked =
      risk::with_checked_evidence(problem_to_sample(problem), schedule, starts, options.accuracy, random, context);
  const std::size_t allowed_runs =
      options.pof_only ? 0
      : more_plans_    ? std::max(trainer_.runs_left() / tuning::runs_left_per_plan_run, tuning::least_plan_runs)
                       : trainer_.runs_left();
  const RunBudget plan_budget(allowed_runs,
                              {.runs_made = [this, before = training_runs()] { return training_runs() - before; }});
  const auto spare_runs = [&] { return std::min(trainer_.runs_left(), plan_budget.left()); };
  std::optional<risk::RiskMetrics> tested;  // The metrics at whose failures the error was last measured.
  bool is_spot_checked = false;             // Whether the last runs were those of a spot check.
  for (std::size_t round = 0, tail_rounds = 0;; ++round) {
    // 1. Verify roughly on the fit, and bound what its error does to the metrics.
    const RandomStream stream = random.child(round);
    const samples::PlanningProblem fitted = problem_to_sample(checked);
    const Starts renewed = options.pof_only ? starts : with_new_regions(fitted, starts, stream.child("pilot"));
    const auto verify_on_fit = [&](double goal, const char* purpose) {
      return wrapped_->verify(fitted, schedule, renewed, {{goal, confidence}, options.pof_only}, stream.child(purpose),
                              context);
    };
    risk::Verification verification = verify_on_fit(
        options.pof_only ? tuning::pof_only_error_share * error : std::max(tuning::rough_error, error), "rough");
    const risk::RiskMetrics& metrics = verification.metrics;
    const SurrogateErrorBound bound(
        fitted, schedule, verification, trainer_.fit(), trainer_.holdout().bounds(confidence),
        options.pof_only ? tuning::pof_only_shifted_samples : tuning::shifted_samples, stream.child("doubt"));
    const double surrogate_error = bound.relative_error(metrics, options.pof_only);

    // 2. Train while that error is too large, or has not been measured where the risk now lies.
    const TailChecks checks = tail_checks(fitted, verification, options);
    const std::size_t left = std::min(spare_runs(), runs_before_probes(checks, metrics, error, tail_rounds > 0));
    bool is_untested = tested && has_risk_moved(*tested, metrics);
    if (left > 0 && (surrogate_error > tuning::surrogate_error_share * error ||
                     trainer_.holdout().size() < tuning::enough_tests || is_untested)) {
      tested = metrics;
      const std::size_t wanted = std::max(std::min(tuning::round_runs, options_.budget / tuning::least_rounds),
                                          training_runs() / tuning::training_runs_per_new_run);
      is_spot_checked = false;
      if (trainer_.refine(bound.candidates(), std::min(left, wanted), stream.child("runs"), context)) continue;
    }
    if (trainer_.holdout().has_outlier() && !is_spot_checked && !options.pof_only && metrics.pof.value > 0) {
      const std::size_t count = spot_check_size(error);
      is_spot_checked = left >= count;
      if (is_spot_checked && trainer_.spot_check(bound.candidates(), count, stream.child("audit"), context)) continue;
      is_untested |= !is_spot_checked;
    }

    // 3. Probe the tails as far out as this risk requires, and train on any that the fit does not explain.
    const samples::PlanningProblem pessimistic = pessimistic_problem(fitted, trainer_, confidence);
    for (TailCheck* check : checks)
      check->probe(pessimistic, trainer_.true_model(), metrics, error, trainer_.true_model()->room());
    if (!checks.empty() && tail_rounds++ < tuning::most_tail_rounds) {
      std::vector<Inputs> parts = parts_in_tails(checks, pessimistic, metrics, error, stream.child("tails"));
      parts.resize(std::min(parts.size(), spare_runs() / 2));  // The other half is left to test the new fit.
      if (trainer_.train_on(parts, 0, context)) {
        if (!tested) tested = metrics;
        is_spot_checked = false;
        continue;
      }
    }

    // 4. Sample the final fit until the sampling error and the surrogate's together meet the accuracy.
    bound.widen(verification.metrics);
    const auto is_too_wide = [&] {
      risk::RiskMetrics widened = metrics;
      allow_for_tails(checks, pessimistic, error, widened);
      return widened.worst_error(options.pof_only) > error;
    };
    const double finest = tuning::finest_error_share * std::max(error, std::min(surrogate_error, 1.0));
    for (double goal = std::max(finest, tuning::sampling_margin * (error - surrogate_error) / (1 + surrogate_error));
         is_too_wide(); goal *= tuning::tightening_factor) {
      verification = verify_on_fit(goal, "fine");
      bound.widen(verification.metrics);
      if (goal <= finest || !verification.shortfall.empty()) break;
    }
    conclude(pessimistic, schedule, options, is_untested ? infinity : surrogate_error, stream.child("truth"),
             verification);
    return verification;
  }
}

}  // namespace rbmo::surrogate
