#include "rbmo/surrogate/learner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kriging/design.hpp"
#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/risk/tally.hpp"
#include "sampling/asis.hpp"
#include "sampling/mixture_strata.hpp"
#include "sampling/pilot.hpp"

namespace rbmo::surrogate {
namespace {

using risk::Population;
using Kind = Population::Kind;
using Starts = risk::ByPopulation<sampling::Proposal>;

constexpr std::size_t most_learnt = 1200;  // A fit's time grows with the cube.
constexpr std::size_t least_tests = 8, wanted_tests = 24;
constexpr std::size_t least_true_samples = 512;
constexpr double surrogate_part = 0.6;  // Of the error that is allowed; the rest is the sampling's.

/// A smooth second way to fail is learnt in a round or two. A leap never is.
constexpr std::size_t most_tail_rounds = 3;
/// The probes are placed by a rough figure, and the final one may be lower by this factor.
constexpr double slack = 2;

sampling::PilotResult pilot_of(const Population& population, RandomStream random) {
  if (population.dimension() == 0) return {};
  const sampling::LimitState state{population.dimension(), [&](std::span<const double> u) {
                                     return population.log_margin({u.begin(), u.end()});
                                   }};
  return sampling::find_failure_regions(state, {.samples_per_level = 500}, random);
}

/// The starts came from an earlier fit, which may not have known every way to fail.
Starts with_new_branches(const risk::Problem& problem, Starts starts, RandomStream random) {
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
void pick(const std::vector<Candidate>& candidates, double Candidate::*merit, std::size_t count, RandomStream random,
          std::vector<const Candidate*>& chosen) {
  std::vector<std::pair<double, const Candidate*>> keys;
  for (const Candidate& candidate : candidates) {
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
double surrogate_error(risk::Figures figures, const Doubt& doubt, bool pof_only) {
  const auto exact = [](Estimate& estimate) { estimate.low = estimate.high = estimate.value; };
  for (Estimate* estimate : {&figures.pof, &figures.pof_without_inspection, &figures.expected_repairs})
    exact(*estimate);
  if (figures.cost) exact(figures.cost->total);
  if (figures.max_sfpof) exact(*figures.max_sfpof);
  doubt.widen(figures);
  return figures.worst_error(pof_only);
}

/// A certificate from samples of the true model, aimed by the surrogate: as many as the accuracy needs, within `runs`.
/// None if those are too few for an interval.
std::optional<risk::Certificate> sample_truth(const risk::Problem& problem, const risk::Plan& plan, const Starts& aims,
                                              const Accuracy& accuracy, std::size_t runs, RandomStream random) {
  const risk::Timeline timeline(problem, plan);
  const std::optional<Population> repaired = aims.repairs ? Population::of_repairs(problem) : std::nullopt;
  const std::size_t runs_each = 1 + (!repaired ? 0 : problem.is_linked() ? plan.size() + 1 : 1);
  const std::size_t most = runs / runs_each / sampling::batch_count * sampling::batch_count;
  if (most < least_true_samples) return {};
  risk::Batches original(problem, timeline, Kind::original),
      repairs(problem, timeline, repaired ? repaired->kind() : Kind::repaired);
  risk::Certificate direct{.aims = aims};
  for (std::size_t count = least_true_samples;;) {
    const std::size_t more = count - original.sample_count();
    original.draw({problem, Kind::original}, aims.original, more, random.child(0));
    if (repaired) repairs.draw(*repaired, *aims.repairs, more, random.child(1));
    direct.figures =
        risk::reckon(problem, timeline, original, repaired ? &repairs : nullptr, accuracy.confidence).figures;
    direct.samples = original.sample_count() + repairs.sample_count();
    direct.rounds.push_back({direct.samples, direct.figures.pof});
    const double excess = direct.figures.worst_error(false) / accuracy.error;
    if (excess <= 1 || count == most) return direct;
    count = std::min(most, sampling::whole_batches(static_cast<double>(count) * std::min(4.0, 1.3 * excess * excess)));
  }
}

std::string shortfall_of(const risk::Certificate& certificate, const risk::CertifyOptions& options,
                         const std::string& too_small) {
  const std::string missed = certificate.figures.missed(options.accuracy.error, options.pof_only);
  return missed.empty() ? "" : fmt::format("{} for accuracy.error = {}: {}", too_small, options.accuracy.error, missed);
}

}  // namespace

std::size_t least_budget(std::size_t dimension) { return 3 * dimension + 22; }

Learner::Learner(std::shared_ptr<const DamageModel> truth, LearnerOptions options, RandomStream random)
    : StandIn(truth->input_names()),
      truth_(std::make_shared<Allowance>(std::move(truth), options.budget)),
      options_(std::move(options)),
      random_(random) {}

std::size_t Learner::runs_left() const {
  return truth_->room() == 0 ? 0 : std::min(truth_->left(), most_learnt - std::min(most_learnt, learnt()));
}

bool Learner::learn(const std::vector<Inputs>& parts, std::size_t tested, Monitor& monitor) const {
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
      monitor.progress("running the model for the surrogate",
                       1 - static_cast<double>(truth_->left()) / static_cast<double>(options_.budget));
    });
  }
  if (growths.empty()) return false;

  fresh_tests = std::min(fresh_tests, growths.size());
  const std::vector<ByAspect> deviations = fresh_tests > 0 ? fit_->deviations(fresh) : std::vector<ByAspect>();
  for (std::size_t i = 0; i < fresh_tests; ++i) {
    tests_.push_back(
        {fit_->errors(fresh[i], *growths[i]), deviations[i], growths[i]->life(), fit_->grow(fresh[i])->life()});
  }
  keep_last(tests_, std::max(fresh_tests, wanted_tests));

  for (std::size_t i = 0; i < growths.size(); ++i) runs.emplace(fresh[i], growths[i]);
  fit_ = std::make_shared<const HistoryFit>(options_.fit, std::move(runs));
  return true;
}

void Learner::explore(const risk::Problem& problem, Kind kind, std::size_t count, RandomStream random,
                      Monitor& monitor) const {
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
  learn(parts, 0, monitor);

  // Then parts that the first fit takes to fail, so that a search starts from good histories of those.
  const Population population(problem, kind);
  const std::vector<sampling::Point> failures = pilot_of(population, random.child("pilot")).failures;
  const std::size_t more = std::min(failures.size(), count / 4);
  parts.clear();
  for (std::size_t i = 0; i < more; ++i)
    parts.push_back(population.draw(failures[(2 * i + 1) * failures.size() / (2 * more)], 0, random).part.inputs);
  learn(parts, 0, monitor);
}

void Learner::prepare(const risk::Problem& problem, bool with_repairs, bool more_plans, Monitor& monitor) const {
  more_plans_ = more_plans;
  const std::size_t dimension = options_.fit.coordinates.dimension();
  const std::size_t count = std::clamp(std::min(options_.budget, most_learnt) / 5, dimension + 5, 16 * dimension + 16);
  if (!fit_) explore(problem, Kind::original, count, random_.child("original"), monitor);
  tail_checks_.try_emplace("", problem, Kind::original);
  const risk::Repair& repair = problem.repair;
  if (with_repairs && repair.inputs && (repair.replaces_variables || problem.evidence) &&
      tail_checks_.try_emplace("repair " + repair.name, problem, Kind::repaired).second) {
    explore(problem, Kind::repaired, std::min(count / 2, runs_left() / 4), random_.child("repair").child(repair.name),
            monitor);
  }
}

Validation Learner::validation() const {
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

Bounds Learner::bounds(double confidence) const {
  const Validation measured = validation();
  Bounds bounds{measured.excess};
  for (double& factor : bounds.factors)
    factor *= coverage_factor(confidence, static_cast<double>(std::max(tests_.size(), least_tests)));
  if (measured.slope_error)
    bounds.slope = *measured.slope_error * coverage_factor(confidence, static_cast<double>(slope_tests_.size()));
  return bounds;
}

// Drawn by their influence, the runs also measure the error just where it counts. A fifth look for surprises.
bool Learner::learn_from(const std::vector<Candidate>& candidates, std::size_t count, RandomStream random,
                         Monitor& monitor) const {
  std::vector<const Candidate*> chosen;
  pick(candidates, &Candidate::crest, count / 4, random.child("crest"), chosen);
  const std::size_t twins = chosen.size();
  pick(candidates, &Candidate::influence, count - twins - count / 5, random.child("influence"), chosen);
  const std::size_t influential = chosen.size();
  pick(candidates, &Candidate::obscurity, count - twins, random.child("obscurity"), chosen);
  std::vector<Inputs> parts;
  parts.reserve(count);
  for (const Candidate* candidate : chosen) parts.push_back(candidate->inputs);
  for (std::size_t i = 0; i < twins; ++i) parts.push_back(chosen[i]->twin);

  const std::shared_ptr<const HistoryFit> before = fit_;
  if (!learn(parts, influential < count / 2 ? chosen.size() : influential, monitor)) return false;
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

risk::Problem Learner::at_its_worst(risk::Problem problem, double confidence) const {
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

std::vector<TailCheck*> Learner::tail_checks(const risk::Problem& problem, const risk::Certificate& certificate) const {
  std::vector<TailCheck*> checks = {&tail_checks_.at("")};
  const auto repair = tail_checks_.find("repair " + problem.repair.name);
  if (certificate.aims.repairs && repair != tail_checks_.end()) checks.push_back(&repair->second);
  return checks;
}

bool Learner::learn_tails(const risk::Problem& fitted, const risk::Certificate& certificate, double error,
                          std::size_t runs, RandomStream random, Monitor& monitor) const {
  std::vector<Inputs> parts;
  for (const TailCheck* check : tail_checks(fitted, certificate)) {
    const Population population(fitted, check->kind());
    for (const sampling::UnexplainedTail& tail : check->unexplained(fitted, certificate.figures)) {
      if (tail.probability < negligible_risk(certificate.figures, error) || tail.is_leap || !tail.has_answer) continue;
      // Across the start of the tail, with the other variables scattered.
      for (std::size_t i = 0; i < population.dimension() + least_tests && parts.size() < runs; ++i) {
        sampling::Point u = random.normals(population.dimension());
        add_scaled(u, tail.from - 0.5 + 2 * random.uniform() - dot(u, tail.direction), tail.direction);
        parts.push_back(population.draw(std::move(u), 0, random).part.inputs);
      }
    }
  }
  return learn(parts, 0, monitor);
}

std::string Learner::allow_for_tails(const risk::Problem& fitted, double error, risk::Certificate& certificate) const {
  const risk::Figures figures = certificate.figures;
  std::vector<std::string> places;
  double hidden = 0;
  std::size_t missing_runs = 0;
  for (const TailCheck* check : tail_checks(fitted, certificate)) {
    missing_runs += check->runs_needed(figures, slack * error);
    for (const sampling::UnexplainedTail& tail : check->unexplained(fitted, figures)) {
      hidden += tail.probability;
      if (tail.probability >= negligible_risk(figures, error)) places.push_back(check->describe(fitted, tail));
    }
  }
  allow_for_hidden_risk(certificate.figures, fitted, hidden);
  if (places.empty() && missing_runs > 0) {
    return fmt::format(
        " to probe the model as far out as a risk of {:.2g} requires, which takes {} more; a rare flaw "
        "may be missing from the figures",
        figures.pof.value, missing_runs);
  }
  if (places.empty() || certificate.figures.worst_error(false) <= error) return "";
  return fmt::format(
      " to learn what the model does where {}: there it is worse than the surrogate says, or has no "
      "answer, and could add {:.2g} to the risk. If that is a rare kind of flaw, make it a part of a "
      "'mixture'",
      list_words(places, "and where"), hidden);
}

void Learner::settle(const risk::Problem& fitted, const risk::Plan& plan, const risk::CertifyOptions& options,
                     double own_error, RandomStream random, risk::Certificate& certificate) const {
  const double error = options.accuracy.error;
  const auto reached = [&] { return certificate.figures.worst_error(options.pof_only); };
  // A figure at one value of the parameters is of other inputs than those that were probed.
  std::string distrust = options.pof_only ? "" : allow_for_tails(fitted, error, certificate);
  if (reached() > error && !options.pof_only && !fitted.service.flight) {
    risk::Problem real = fitted;
    real.model = truth_;
    Starts aims = certificate.aims;
    bool covers_tails = true;
    for (const TailCheck* check : tail_checks(fitted, certificate)) {
      const auto tails = check->unexplained(fitted, certificate.figures);
      covers_tails &= check->runs_needed(certificate.figures, slack * error) == 0 &&
                      std::ranges::all_of(tails, &sampling::UnexplainedTail::has_answer);
      if (tails.empty()) continue;
      sampling::Proposal along(tails[0].direction.size(), sampling::strata_along(tails));
      if (check->kind() != Kind::original && fitted.is_linked()) along = Population::of_repairs(fitted)->adopt(along);
      sampling::Proposal& aim = check->kind() == Kind::original ? aims.original : *aims.repairs;
      aim = aim.mixed_with(along, 0.5);
    }
    const std::size_t runs = covers_tails ? truth_->room() / (more_plans_ ? 3 : 1) : 0;
    const auto direct = sample_truth(real, plan, aims, options.accuracy, runs, random);
    if (direct && direct->figures.worst_error(false) < reached()) {
      certificate = *direct;
      distrust.clear();
    }
  }
  const std::string too_small =
      fmt::format("the budget of {} runs (accuracy.max_model_runs) is too small", options_.stated_budget);
  if (tests_.size() < least_tests && own_error > 0) {
    certificate.shortfall = too_small + " to measure the surrogate's error, so the intervals cannot be trusted";
  } else if (!distrust.empty()) {
    certificate.shortfall = too_small + distrust;
  } else if (certificate.shortfall.empty() || own_error > surrogate_part * error || reached() <= error) {
    certificate.shortfall = shortfall_of(certificate, options, too_small);
    if (reached() > error && learnt() >= most_learnt)
      certificate.shortfall += fmt::format(". A surrogate learns {} runs at most", most_learnt);
  }
}

risk::Certificate Learner::certify(const risk::Problem& problem, const risk::Plan& plan, const Starts& starts,
                                   const risk::CertifyOptions& options, RandomStream random, Monitor& monitor) const {
  const double error = options.accuracy.error;
  const std::size_t spare = options.pof_only ? 0
                            : more_plans_    ? std::max(runs_left() / 3, 2 * wanted_tests)
                                             : runs_left();
  const std::size_t last_run = learnt() + spare;
  for (std::size_t round = 0, tail_rounds = 0;; ++round) {
    const RandomStream stream = random.child(round);
    risk::Problem fitted = problem;
    fitted.model = std::make_shared<FittedModel>(fit_);
    fitted.check_evidence = {};
    const Starts renewed = options.pof_only ? starts : with_new_branches(fitted, starts, stream.child("pilot"));
    const auto certify_to = [&](double goal, const char* purpose) {
      return risk::certify(fitted, plan, renewed, {{goal, options.accuracy.confidence}, options.pof_only},
                           stream.child(purpose), monitor);
    };
    risk::Certificate certificate = certify_to(options.pof_only ? 0.65 * error : std::max(0.2, error), "rough");
    const Doubt doubt(fitted, plan, certificate, fit_, bounds(options.accuracy.confidence),
                      options.pof_only ? 1024 : 4096, stream.child("doubt"));
    const double own_error = surrogate_error(certificate.figures, doubt, options.pof_only);

    const auto spare_runs = [&] { return std::min(runs_left(), last_run - learnt()); };
    // The probes come last, when the risk that they must support is known. Their runs are held back until then.
    std::size_t held_back = 0;
    for (const TailCheck* check : options.pof_only ? std::vector<TailCheck*>() : tail_checks(fitted, certificate)) {
      held_back += check->runs_needed(certificate.figures, error) * (truth_->traits().runs_program ? 2 : 1);
    }
    if (held_back > 0 || tail_rounds > 0) held_back += std::min(wanted_tests, options_.budget / 16);
    const std::size_t left = std::min(spare_runs(), truth_->left() - std::min(truth_->left(), held_back));
    if (left > 0 && (own_error > surrogate_part * error || tests_.size() < 2 * least_tests)) {
      const std::size_t count =
          std::min(left, std::max(std::min(wanted_tests * 5 / 4, options_.budget / 5), learnt() / 4));
      if (learn_from(doubt.candidates(), count, stream.child("runs"), monitor)) continue;
    }
    const risk::Problem worst = at_its_worst(fitted, options.accuracy.confidence);
    if (!options.pof_only) {
      for (TailCheck* check : tail_checks(fitted, certificate))
        check->probe(worst, truth_, certificate.figures, error, truth_->room());
      if (tail_rounds++ < most_tail_rounds &&
          learn_tails(worst, certificate, error, spare_runs() / 2, stream.child("tails"), monitor))
        continue;
    }

    doubt.widen(certificate.figures);
    // The two errors compound a little, and the rough look knew neither exactly.
    const double finest = 0.3 * std::max(error, std::min(own_error, 1.0));
    const auto is_too_wide = [&] {
      risk::Certificate widened = certificate;
      if (!options.pof_only) allow_for_tails(worst, error, widened);
      return widened.figures.worst_error(options.pof_only) > error;
    };
    for (double goal = std::max(finest, 0.9 * (error - own_error) / (1 + own_error)); is_too_wide(); goal *= 0.7) {
      certificate = certify_to(goal, "fine");
      doubt.widen(certificate.figures);
      if (goal <= finest || !certificate.shortfall.empty()) break;
    }
    settle(worst, plan, options, own_error, stream.child("truth"), certificate);
    return certificate;
  }
}

}  // namespace rbmo::surrogate
