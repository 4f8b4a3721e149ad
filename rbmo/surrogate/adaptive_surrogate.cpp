#include "rbmo/surrogate/adaptive_surrogate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kriging/design.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/surrogate/true_samples.hpp"
#include "sampling/asis.hpp"
#include "sampling/mixture_strata.hpp"
#include "sampling/pilot.hpp"

namespace rbmo::surrogate {
namespace {

using samples::Population;
using Kind = Population::Kind;
using Starts = risk::ByPopulation<sampling::Proposal>;

constexpr std::size_t most_learnt = 1200;  // A fit's time grows with the cube.
constexpr std::size_t least_tests = 8, wanted_tests = 24;
constexpr double surrogate_part = 0.6;  // Of the error that is allowed; the rest is the sampling's.

/// A smooth second way to fail is learnt in a round or two. A leap never is.
constexpr std::size_t most_tail_rounds = 3;

sampling::PilotResult pilot_of(const Population& population, RandomStream random) {
  if (population.dimension() == 0) return {};
  const sampling::LimitState state{population.dimension(), [&](std::span<const double> u) {
                                     return population.log_margin({u.begin(), u.end()});
                                   }};
  return sampling::find_failure_regions(state, {.samples_per_level = 500}, random);
}

/// The starts came from an earlier fit, which may not have known every way to fail.
Starts with_new_branches(const samples::PlanningProblem& problem, Starts starts, RandomStream random) {
  const auto add = [&](sampling::Proposal& start, Kind kind) {
    const Population population(problem, kind);
    std::vector<sampling::Component> components;
    for (const sampling::Branch& branch : pilot_of(population, random.child(static_cast<std::size_t>(kind))).branches) {
      components.push_back({0.1 + std::sqrt(branch.share), sampling::stratify(branch.direction, branch.distance)});
    }
    if (components.empty()) return;
    const sampling::Proposal found(population.dimension(), components);
    start = start.mixed_with(
        kind == Kind::repaired && problem.is_linked() ? Population::of_repairs(problem)->adopt(found) : found, 0.4);
  };
  add(starts.original, Kind::original);
  if (starts.repairs) add(*starts.repairs, Kind::repaired);
  return starts;
}

/// Adds to `chosen` until it has `count`, with chances in proportion to the merit (Efraimidis and Spirakis).
void pick(const std::vector<TrainingCandidate>& candidates, double TrainingCandidate::*merit, std::size_t count,
          RandomStream random, std::vector<const TrainingCandidate*>& chosen) {
  std::vector<std::pair<double, const TrainingCandidate*>> keys;
  for (const TrainingCandidate& candidate : candidates) {
    if (candidate.*merit > 0) keys.emplace_back(-std::log(random.uniform()) / candidate.*merit, &candidate);
  }
  std::ranges::sort(keys);
  for (std::size_t rank = 0; rank < keys.size() && chosen.size() < count; ++rank) {
    if (std::ranges::count(chosen, keys[rank].second) == 0) chosen.push_back(keys[rank].second);
  }
}

template <class Item>
void keep_last(std::vector<Item>& items, std::size_t count) {
  items.erase(items.begin(), items.end() - static_cast<std::ptrdiff_t>(std::min(count, items.size())));
}

/// The worst error that would be left after endless sampling.
double surrogate_error(risk::RiskMetrics metrics, const SurrogateErrorBound& doubt, bool pof_only) {
  const auto exact = [](Estimate& estimate) { estimate.low = estimate.high = estimate.value; };
  for (Estimate* estimate : {&metrics.pof, &metrics.pof_without_inspection, &metrics.expected_repairs})
    exact(*estimate);
  if (metrics.cost) exact(metrics.cost->total);
  if (metrics.max_sfpof) exact(*metrics.max_sfpof);
  doubt.widen(metrics);
  return metrics.worst_error(pof_only);
}

/// Whether an error is both large, and far beyond what kriging expected.
bool is_surprise(const ByAspect& errors, const ByAspect& deviations) {
  constexpr double large_error = 0.3, many_deviations = 10;
  return std::ranges::any_of(std::array{Aspect::life, Aspect::size, Aspect::strength}, [&](std::size_t aspect) {
    return std::abs(errors[aspect]) > std::max(large_error, many_deviations * deviations[aspect]);
  });
}

/// Near a leap kriging is right almost everywhere and far off in a narrow band. By the rule of three, this many tests
/// without a fault show that such a band holds less than the surrogate's part of the error.
std::size_t audit_size(double error) {
  constexpr double most = 150;
  return static_cast<std::size_t>(std::min(std::ceil(3 / (surrogate_part * error)), most));
}

/// Whether two rough figures differ by far more than their sampling can explain.
bool have_moved(const risk::RiskMetrics& before, const risk::RiskMetrics& after) {
  const auto moved = [](const Estimate& a, const Estimate& b) {
    constexpr double factor = 1.25;
    return a.low > factor * b.high || b.low > factor * a.high;
  };
  return moved(before.pof, after.pof) || moved(before.pof_without_inspection, after.pof_without_inspection);
}

std::string shortfall_of(const risk::Verification& verification, const risk::VerificationOptions& options,
                         const std::string& too_small) {
  const std::string missed = verification.metrics.missed(options.accuracy.error, options.pof_only);
  return missed.empty() ? "" : fmt::format("{} for accuracy.error = {}: {}", too_small, options.accuracy.error, missed);
}

}  // namespace

std::size_t least_budget(std::size_t dimension) { return 3 * dimension + 22; }

AdaptiveSurrogate::AdaptiveSurrogate(std::shared_ptr<const DamageModel> truth, SurrogateOptions options,
                                     RandomStream random)
    : StandIn(truth->input_names()),
      truth_(std::make_shared<damage::BudgetedModel>(std::move(truth), options.budget)),
      options_(std::move(options)),
      random_(random) {}

std::size_t AdaptiveSurrogate::runs_left() const {
  return truth_->room() == 0 ? 0 : std::min(truth_->left(), most_learnt - std::min(most_learnt, learnt()));
}

bool AdaptiveSurrogate::learn(const std::vector<Inputs>& parts, std::size_t tested, Context& context) const {
  Runs runs = fit_ ? fit_->runs() : Runs();
  std::vector<Inputs> fresh;
  std::size_t fresh_tests = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (runs.contains(parts[i]) || std::ranges::count(fresh, parts[i]) > 0) continue;
    fresh.push_back(parts[i]);
    fresh_tests += i < tested ? 1 : 0;
  }
  std::vector<std::shared_ptr<const damage::Growth>> growths;
  while (const std::size_t count = std::min(fresh.size() - growths.size(), truth_->room())) {
    const std::size_t first = growths.size();
    growths.resize(first + count);
    parallel_for(count, [&](std::size_t i) {
      growths[first + i] = truth_->grow(fresh[first + i]);
      context.progress("running the model for the surrogate",
                       1 - static_cast<double>(truth_->left()) / static_cast<double>(options_.budget));
    });
  }
  if (growths.empty()) return false;

  fresh_tests = std::min(fresh_tests, growths.size());
  const std::vector<ByAspect> deviations = fit_ ? fit_->deviations(fresh) : std::vector<ByAspect>();
  for (std::size_t i = 0; fit_ && i < growths.size(); ++i) {
    has_been_surprised_ |= is_surprise(fit_->errors(fresh[i], *growths[i]), deviations[i]);
  }
  for (std::size_t i = 0; i < fresh_tests; ++i) {
    tests_.push_back(
        {fit_->errors(fresh[i], *growths[i]), deviations[i], growths[i]->life(), fit_->grow(fresh[i])->life()});
  }
  keep_last(tests_, std::max(fresh_tests, wanted_tests));

  for (std::size_t i = 0; i < growths.size(); ++i) runs.emplace(fresh[i], growths[i]);
  fit_ = std::make_shared<const HistoryFit>(options_.fit, std::move(runs));
  return true;
}

void AdaptiveSurrogate::explore(const samples::PlanningProblem& problem, Kind kind, std::size_t count,
                                RandomStream random, Context& context) const {
  const Joint& joint = kind == Kind::original ? problem.inputs : *problem.repair.inputs;
  // Half of the runs cover the likely parts, and half reach for the rare ones.
  std::vector<sampling::Point> points =
      kriging::latin_hypercube((count + 1) / 2, joint.dimension(), 2.5, random.child("near"));
  for (sampling::Point& u : kriging::latin_hypercube(count / 2, joint.dimension(), 4.5, random.child("far")))
    points.push_back(std::move(u));
  // The parts of a mixture get their runs however rare they are.
  if (const auto strata = sampling::mixture_strata(joint); !strata.empty()) {
    const sampling::Proposal by_part(joint.dimension(), strata);
    for (std::size_t i = 0; i < count / 2; ++i) {
      points[2 * i] = by_part.draw(i, count / 2, random.child("mixtures").child(i));
    }
  }
  std::vector<Inputs> parts;
  for (sampling::Point& u : points) {
    if (kind == Kind::original && problem.evidence) static_cast<void>(problem.evidence(u));
    parts.push_back(joint.values(u));
  }
  learn(parts, 0, context);

  // Then parts that the first fit takes to fail, so that a search starts from good histories of those.
  const Population population(problem, kind);
  const std::vector<sampling::Point> failures = pilot_of(population, random.child("pilot")).failures;
  const std::size_t more = std::min(failures.size(), count / 4);
  parts.clear();
  for (std::size_t i = 0; i < more; ++i)
    parts.push_back(population.draw(failures[(2 * i + 1) * failures.size() / (2 * more)], 0, random).part.inputs);
  learn(parts, 0, context);
}

void AdaptiveSurrogate::prepare(const samples::PlanningProblem& problem, bool with_repairs, bool more_plans,
                                Context& context) const {
  more_plans_ = more_plans;
  const std::size_t dimension = options_.fit.coordinates.dimension();
  const std::size_t count = std::clamp(std::min(options_.budget, most_learnt) / 5, dimension + 5, 16 * dimension + 16);
  if (!fit_) explore(problem, Kind::original, count, random_.child("original"), context);
  tail_checks_.try_emplace("", problem, Kind::original);
  const maintenance::Repair& repair = problem.repair;
  if (with_repairs && repair.inputs && (repair.replaces_variables || problem.evidence) &&
      tail_checks_.try_emplace("repair " + repair.name, problem, Kind::repaired).second) {
    explore(problem, Kind::repaired, std::min(count / 2, runs_left() / 4), random_.child("repair").child(repair.name),
            context);
  }
}

Validation AdaptiveSurrogate::validation() const {
  Validation result{.runs = tests_.size()};
  for (std::size_t aspect = 0; aspect < Aspect::count; ++aspect) {
    double count = 0, squares = 0, standard_squares = 0;
    for (const Test& test : tests_) {
      if (std::isnan(test.errors[aspect])) continue;
      ++count;
      squares += std::pow(test.errors[aspect], 2);
      standard_squares += std::pow(test.errors[aspect] / test.deviations[aspect], 2);
    }
    result.errors[aspect] = count > 0 ? std::sqrt(squares / count) : std::nan("");
    result.excess[aspect] = std::sqrt(std::max(1.0, standard_squares / std::max(count, 1.0)));
  }
  for (const Test& test : tests_) {
    result.true_lives.push_back(test.true_life);
    result.predicted_lives.push_back(test.predicted_life);
  }
  double misses = 0, changes = 0;
  for (const auto [truth, predicted] : slope_tests_) {
    misses += std::pow(truth - predicted, 2);
    changes += std::abs(truth * predicted);
  }
  // A life that does not change, as where peak loads alone decide, has no slope to be wrong about.
  if (!slope_tests_.empty()) result.slope_error = std::sqrt(misses / (changes + 1e-8));
  return result;
}

Bounds AdaptiveSurrogate::bounds(double confidence) const {
  const Validation measured = validation();
  Bounds bounds{measured.excess};
  for (double& factor : bounds.factors)
    factor *= coverage_factor(confidence, static_cast<double>(std::max(tests_.size(), least_tests)));
  if (measured.slope_error)
    bounds.slope = *measured.slope_error * coverage_factor(confidence, static_cast<double>(slope_tests_.size()));
  return bounds;
}

// Drawn by their influence, the runs also measure the error just where it counts. A fifth look for surprises, and
// a fifth go where the risk is, however sure kriging is of itself there.
bool AdaptiveSurrogate::learn_from(const std::vector<TrainingCandidate>& candidates, std::size_t count,
                                   RandomStream random, Context& context) const {
  std::vector<const TrainingCandidate*> chosen;
  pick(candidates, &TrainingCandidate::crest, count / 4, random.child("crest"), chosen);
  const std::size_t twins = chosen.size();
  pick(candidates, &TrainingCandidate::share, twins + count / 5, random.child("share"), chosen);
  pick(candidates, &TrainingCandidate::influence, count - twins - count / 5, random.child("influence"), chosen);
  const std::size_t influential = chosen.size();
  pick(candidates, &TrainingCandidate::obscurity, count - twins, random.child("obscurity"), chosen);
  std::vector<Inputs> parts;
  parts.reserve(count);
  for (const TrainingCandidate* candidate : chosen) parts.push_back(candidate->inputs);
  for (std::size_t i = 0; i < twins; ++i) parts.push_back(chosen[i]->twin);

  const std::shared_ptr<const HistoryFit> before = fit_;
  if (!learn(parts, influential < count / 2 ? chosen.size() : influential, context)) return false;
  for (std::size_t i = 0; i < twins; ++i) {
    const auto change = [&](const HistoryFit& fit) {
      return std::log(fit.grow(chosen[i]->twin)->life() / fit.grow(chosen[i]->inputs)->life());
    };
    const SlopeTest test{change(*fit_), change(*before)};
    if (fit_->runs().contains(chosen[i]->twin) && std::isfinite(test.truth + test.predicted))
      slope_tests_.push_back(test);
  }
  keep_last(slope_tests_, std::max(twins, least_tests));
  return true;
}

bool AdaptiveSurrogate::audit(const std::vector<TrainingCandidate>& candidates, std::size_t count, RandomStream random,
                              Context& context) const {
  std::vector<const TrainingCandidate*> chosen;
  pick(candidates, &TrainingCandidate::share, count, random, chosen);
  std::vector<Inputs> parts;
  parts.reserve(chosen.size());
  for (const TrainingCandidate* candidate : chosen) parts.push_back(candidate->inputs);
  return learn(parts, parts.size(), context);
}

samples::PlanningProblem AdaptiveSurrogate::at_its_worst(samples::PlanningProblem problem, double confidence) const {
  const ByAspect errors = validation().errors;
  ByAspect shift{};
  for (const std::size_t aspect : {Aspect::life, Aspect::size, Aspect::strength}) {
    if (!std::isnan(errors[aspect])) shift[aspect] = -coverage_factor(confidence) * errors[aspect];
  }
  shift[Aspect::broken] = widest_margin;
  shift[Aspect::lasting] = -widest_margin;
  problem.model = std::make_shared<FittedModel>(fit_, [shift](std::span<const double>) { return shift; });
  return problem;
}

TailChecks AdaptiveSurrogate::tail_checks(const samples::PlanningProblem& problem,
                                          const risk::Verification& verification,
                                          const risk::VerificationOptions& options) const {
  if (options.pof_only) return {};  // A figure at one value of the parameters has other inputs than were probed.
  TailChecks checks = {&tail_checks_.at("")};
  const auto repair = tail_checks_.find("repair " + problem.repair.name);
  if (verification.proposals.repairs && repair != tail_checks_.end()) checks.push_back(&repair->second);
  return checks;
}

void AdaptiveSurrogate::settle(const samples::PlanningProblem& fitted, const maintenance::Schedule& plan,
                               const risk::VerificationOptions& options, double own_error, RandomStream random,
                               risk::Verification& verification) const {
  const double error = options.accuracy.error;
  const auto reached = [&] { return verification.metrics.worst_error(options.pof_only); };
  const TailChecks checks = tail_checks(fitted, verification, options);
  std::string distrust = allow_for_tails(checks, fitted, error, verification.metrics);
  if (distrust.empty() && std::isinf(own_error) && reached() <= error) {
    distrust =
        " to test the surrogate where the risk lies, after runs that surprised it, so the intervals cannot be trusted";
  }
  if (reached() > error && !options.pof_only && !fitted.service.flight) {
    samples::PlanningProblem real = fitted;
    real.model = truth_;
    const std::optional<Starts> proposals = aims_into_tails(checks, fitted, verification, error);
    const std::size_t runs = truth_->room() / (more_plans_ ? 3 : 1);
    const auto direct = proposals ? sample_truth(real, plan, *proposals, options.accuracy, runs, random) : std::nullopt;
    if (direct && direct->metrics.worst_error(false) < reached()) {
      verification = *direct;
      distrust.clear();
    }
  }
  const std::string too_small =
      fmt::format("the budget of {} runs (accuracy.max_model_runs) is too small", options_.stated_budget);
  if (tests_.size() < least_tests && own_error > 0) {
    verification.shortfall = too_small + " to measure the surrogate's error, so the intervals cannot be trusted";
  } else if (!distrust.empty()) {
    verification.shortfall = too_small + distrust;
  } else if (verification.shortfall.empty() || own_error > surrogate_part * error || reached() <= error) {
    verification.shortfall = shortfall_of(verification, options, too_small);
    if (reached() > error && learnt() >= most_learnt)
      verification.shortfall += fmt::format(". A surrogate learns {} runs at most", most_learnt);
  }
}

risk::Verification AdaptiveSurrogate::verify(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                             const Starts& starts, const risk::VerificationOptions& options,
                                             RandomStream random, Context& context) const {
  const double error = options.accuracy.error;
  const std::size_t spare = options.pof_only ? 0
                            : more_plans_    ? std::max(runs_left() / 3, 2 * wanted_tests)
                                             : runs_left();
  const std::size_t last_run = learnt() + spare;
  std::optional<risk::RiskMetrics> tested;  // The figures at whose failures the error was last measured.
  bool is_audited = false;                  // Whether the last runs were those of an audit.
  for (std::size_t round = 0, tail_rounds = 0;; ++round) {
    const RandomStream stream = random.child(round);
    samples::PlanningProblem fitted = problem;
    fitted.model = std::make_shared<FittedModel>(fit_);
    fitted.check_evidence = {};
    const Starts renewed = options.pof_only ? starts : with_new_branches(fitted, starts, stream.child("pilot"));
    const auto certify_to = [&](double goal, const char* purpose) {
      return risk::verify(fitted, plan, renewed, {{goal, options.accuracy.confidence}, options.pof_only},
                          stream.child(purpose), context);
    };
    risk::Verification verification = certify_to(options.pof_only ? 0.65 * error : std::max(0.2, error), "rough");
    const SurrogateErrorBound doubt(fitted, plan, verification, fit_, bounds(options.accuracy.confidence),
                                    options.pof_only ? 1024 : 4096, stream.child("doubt"));
    const double own_error = surrogate_error(verification.metrics, doubt, options.pof_only);

    const auto spare_runs = [&] { return std::min(runs_left(), last_run - learnt()); };
    // The probes come last, when the risk that they must support is known. Their runs are held back until then.
    const TailChecks checks = tail_checks(fitted, verification, options);
    std::size_t held_back = 0;
    for (const TailCheck* check : checks) {
      held_back += check->runs_needed(verification.metrics, error) * (truth_->traits().runs_program ? 2 : 1);
    }
    if (held_back > 0 || tail_rounds > 0) held_back += std::min(wanted_tests, options_.budget / 16);
    const std::size_t left = std::min(spare_runs(), truth_->left() - std::min(truth_->left(), held_back));
    // If the last runs have moved the risk, it now lies where the error has not been measured.
    bool is_untested = tested && have_moved(*tested, verification.metrics);
    if (left > 0 && (own_error > surrogate_part * error || tests_.size() < 2 * least_tests || is_untested)) {
      tested = verification.metrics;
      const std::size_t count =
          std::min(left, std::max(std::min(wanted_tests * 5 / 4, options_.budget / 5), learnt() / 4));
      is_audited = false;
      if (learn_from(doubt.candidates(), count, stream.child("runs"), context)) continue;
    }
    if (has_been_surprised_ && !is_audited && !options.pof_only && verification.metrics.pof.value > 0) {
      is_audited = left >= audit_size(error);
      if (is_audited && audit(doubt.candidates(), audit_size(error), stream.child("audit"), context)) continue;
      is_untested |= !is_audited;
    }
    const samples::PlanningProblem worst = at_its_worst(fitted, options.accuracy.confidence);
    for (TailCheck* check : checks) check->probe(worst, truth_, verification.metrics, error, truth_->room());
    if (!checks.empty() && tail_rounds++ < most_tail_rounds) {
      std::vector<Inputs> parts = parts_in_tails(checks, worst, verification.metrics, error, stream.child("tails"));
      parts.resize(std::min(parts.size(), spare_runs() / 2));
      if (learn(parts, 0, context)) {
        if (!tested) tested = verification.metrics;
        is_audited = false;
        continue;
      }
    }

    doubt.widen(verification.metrics);
    // The two errors compound a little, and the rough look knew neither exactly.
    const double finest = 0.3 * std::max(error, std::min(own_error, 1.0));
    const auto is_too_wide = [&] {
      risk::RiskMetrics widened = verification.metrics;
      allow_for_tails(checks, worst, error, widened);
      return widened.worst_error(options.pof_only) > error;
    };
    for (double goal = std::max(finest, 0.9 * (error - own_error) / (1 + own_error)); is_too_wide(); goal *= 0.7) {
      verification = certify_to(goal, "fine");
      doubt.widen(verification.metrics);
      if (goal <= finest || !verification.shortfall.empty()) break;
    }
    settle(worst, plan, options, is_untested ? infinity : own_error, stream.child("truth"), verification);
    return verification;
  }
}

}  // namespace rbmo::surrogate
