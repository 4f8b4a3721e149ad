#include "rbmo/surrogate/trainer.hpp"

#include <algorithm>
#include <cmath>

#include "kriging/design.hpp"
#include "libcore/parallel.hpp"
#include "libcore/run_budget.hpp"
#include "rbmo/samples/failure_regions.hpp"
#include "rbmo/surrogate/fitted_model.hpp"
#include "sampling/mixture_strata.hpp"

namespace rbmo::surrogate {
namespace {

/// Half of the initial design covers the likely parts, and half reaches for the rare ones. In standard deviations.
constexpr double likely_reach = 2.5, rare_reach = 4.5;
/// For so many runs of the initial design, one more goes to a failing part, since a search needs good histories there.
constexpr std::size_t design_runs_per_failure = 4;
/// In a study with flights one run in so many starts a pair, so that half of the runs measure the life's slope.
constexpr std::size_t runs_per_pair = 4;
/// One run in so many goes where the risk is, and one where little is known, in case the influences are misjudged.
constexpr std::size_t runs_per_safeguard = 5;

using Chosen = std::vector<const TrainingCandidate*>;

/// Adds to `chosen` until it has `count`, with chances in proportion to the merit (Efraimidis and Spirakis).
void choose_by(const std::vector<TrainingCandidate>& candidates, double TrainingCandidate::*merit, std::size_t count,
               RandomStream random, Chosen& chosen) {
  std::vector<std::pair<double, const TrainingCandidate*>> keys;
  for (const TrainingCandidate& candidate : candidates) {
    if (candidate.*merit > 0) keys.emplace_back(-std::log(random.uniform()) / candidate.*merit, &candidate);
  }
  std::ranges::sort(keys);
  for (std::size_t rank = 0; rank < keys.size() && chosen.size() < count; ++rank) {
    if (std::ranges::count(chosen, keys[rank].second) == 0) chosen.push_back(keys[rank].second);
  }
}

std::vector<Inputs> inputs_of(const Chosen& chosen) {
  std::vector<Inputs> parts;
  parts.reserve(chosen.size());
  for (const TrainingCandidate* candidate : chosen) parts.push_back(candidate->inputs);
  return parts;
}

std::vector<sampling::Point> space_filling_design(const Joint& joint, std::size_t count, RandomStream random) {
  std::vector<sampling::Point> points =
      kriging::latin_hypercube((count + 1) / 2, joint.dimension(), likely_reach, random.child("near"));
  for (sampling::Point& u : kriging::latin_hypercube(count / 2, joint.dimension(), rare_reach, random.child("far")))
    points.push_back(std::move(u));
  // The parts of a mixture get their runs however rare they are.
  if (const auto strata = sampling::mixture_strata(joint); !strata.empty()) {
    const sampling::Proposal by_part(joint.dimension(), strata);
    for (std::size_t i = 0; i < count / 2; ++i) {
      points[2 * i] = by_part.draw(i, count / 2, random.child("mixtures").child(i));
    }
  }
  return points;
}

}  // namespace

Trainer::Trainer(std::shared_ptr<const damage::DamageModel> true_model, FitSettings settings, std::size_t budget)
    : true_model_(std::make_shared<damage::BudgetedModel>(std::move(true_model), budget)),
      settings_(std::move(settings)),
      budget_(budget) {}

std::size_t Trainer::runs_left() const {
  if (true_model_->room() == 0) return 0;
  return std::min(true_model_->left(), most_training_runs - std::min(most_training_runs, training_runs()));
}

bool Trainer::train_on(const std::vector<Inputs>& parts, std::size_t tested, Context& context) {
  TrainingRuns runs = fit_ ? fit_->runs() : TrainingRuns();
  std::vector<Inputs> fresh;
  std::size_t fresh_tests = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (runs.contains(parts[i]) || std::ranges::count(fresh, parts[i]) > 0) continue;
    fresh.push_back(parts[i]);
    fresh_tests += i < tested ? 1 : 0;
  }
  std::vector<std::shared_ptr<const damage::Growth>> growths;
  while (const std::size_t count = std::min(fresh.size() - growths.size(), true_model_->room())) {
    const std::size_t first = growths.size();
    growths.resize(first + count);
    parallel_for(count, [&](std::size_t i) {
      growths[first + i] = true_model_->grow(fresh[first + i]);
      context.progress("running the model for the surrogate",
                       1 - static_cast<double>(true_model_->left()) / static_cast<double>(budget_));
    });
  }
  if (growths.empty()) return false;

  if (fit_) {
    const std::vector<ByOutput> deviations = fit_->deviations(fresh);
    std::vector<HoldoutRun> compared;
    for (std::size_t i = 0; i < growths.size(); ++i) {
      compared.push_back(
          {fit_->errors(fresh[i], *growths[i]), deviations[i], growths[i]->life(), fit_->grow(fresh[i])->life()});
    }
    holdout_.add_runs(compared, fresh_tests);
  }
  for (std::size_t i = 0; i < growths.size(); ++i) runs.emplace(fresh[i], growths[i]);
  fit_ = std::make_shared<const HistoryFit>(settings_, std::move(runs));
  return true;
}

void Trainer::run_initial_design(const samples::PlanningProblem& problem, samples::Population::Kind kind,
                                 std::size_t repair, std::size_t count, RandomStream random, Context& context) {
  const bool is_original = kind == samples::Population::Kind::original;
  const Joint& joint = *samples::Population(problem, kind, repair).inputs();
  std::vector<Inputs> parts;
  for (sampling::Point& u : space_filling_design(joint, count, random)) {
    if (is_original && problem.evidence) static_cast<void>(problem.evidence(u));
    parts.push_back(joint.values(u));
  }
  train_on(parts, 0, context);
  if (!fit_) throw BudgetSpent();

  const samples::PlanningProblem fitted = with_fitted_model(problem, fit_);
  const samples::Population population(fitted, kind, repair);
  const std::vector<sampling::Point> failures = samples::short_pilot(population, random.child("pilot")).failures;
  const std::size_t more = std::min(failures.size(), count / design_runs_per_failure);
  parts.clear();
  for (std::size_t i = 0; i < more; ++i)
    parts.push_back(population.draw(failures[(2 * i + 1) * failures.size() / (2 * more)], 0, random).part.inputs);
  train_on(parts, 0, context);
}

bool Trainer::refine(const std::vector<TrainingCandidate>& candidates, std::size_t count, RandomStream random,
                     Context& context) {
  const std::size_t safeguards = count / runs_per_safeguard;
  Chosen chosen;
  choose_by(candidates, &TrainingCandidate::flight_share, count / runs_per_pair, random.child("crest"), chosen);
  const std::size_t pairs = chosen.size();
  choose_by(candidates, &TrainingCandidate::risk_share, pairs + safeguards, random.child("share"), chosen);
  choose_by(candidates, &TrainingCandidate::influence, count - pairs - safeguards, random.child("influence"), chosen);
  // The runs so far were drawn where the error bears on the plan, so they measure it there. If they are few, all do.
  const std::size_t influential = chosen.size();
  choose_by(candidates, &TrainingCandidate::uncertainty, count - pairs, random.child("obscurity"), chosen);
  std::vector<Inputs> parts = inputs_of(chosen);
  for (std::size_t i = 0; i < pairs; ++i) parts.push_back(chosen[i]->neighbour);

  const std::shared_ptr<const HistoryFit> before = fit_;
  if (!train_on(parts, influential < count / 2 ? chosen.size() : influential, context)) return false;
  std::vector<SlopeTest> slopes;
  for (std::size_t i = 0; i < pairs; ++i) {
    const auto change = [&](const HistoryFit& fit) {
      return std::log(fit.grow(chosen[i]->neighbour)->life() / fit.grow(chosen[i]->inputs)->life());
    };
    const SlopeTest slope{change(*fit_), change(*before)};
    if (fit_->runs().contains(chosen[i]->neighbour) && std::isfinite(slope.truth + slope.predicted))
      slopes.push_back(slope);
  }
  holdout_.add_slopes(slopes, pairs);
  return true;
}

bool Trainer::spot_check(const std::vector<TrainingCandidate>& candidates, std::size_t count, RandomStream random,
                         Context& context) {
  Chosen chosen;
  choose_by(candidates, &TrainingCandidate::risk_share, count, random, chosen);
  return train_on(inputs_of(chosen), chosen.size(), context);
}

}  // namespace rbmo::surrogate
