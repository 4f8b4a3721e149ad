#include "rbmo/structure/structure_planner.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "rbmo/structure/campaign_descent.hpp"
#include "rbmo/structure/campaign_search.hpp"
#include "rbmo/structure/cost_bound.hpp"

namespace rbmo::structure {
namespace {

/// Rounds of search and verification: usually at most the first, and up to the second while a limit is missed.
constexpr std::size_t usual_search_rounds = 3, most_search_rounds = 6;
/// The first samples are aimed at the failures of a plan with so many campaigns, which lie near those of most plans.
constexpr std::size_t reference_campaigns = 3;
/// The search's samples are drawn again if their risk is off by more than this in its logarithm, beyond the interval.
constexpr double tolerated_log_error = 0.15;
/// The comparisons need only show a difference that matters.
constexpr double comparison_error = 0.1;

StructurePlan reference_plan(const StructureProblem& problem, const std::vector<LocationSet>& sets,
                             const CampaignOptions& options) {
  const planning::Grid grid(options.plan, problem.whole.horizon(), 1);
  const std::size_t count =
      std::min(grid.capacity(), std::clamp(reference_campaigns, options.plan.least_count, options.plan.most_count));
  StructurePlan plan(problem.locations.size());
  for (const LocationSet& set : sets) {
    risk::GridPlan schedule;
    for (const int time : set.methods.empty() ? std::vector<int>() : even_times(grid, count))
      schedule.push_back(risk::slot_at(time, set.methods[0]));
    for (const std::size_t location : set.locations) plan[location] = grid.plan_of(schedule);
  }
  return plan;
}

/// The factors that take the search's figures for a plan to the upper ends of its verified ones, and a margin beyond.
LimitFactors calibrated(LimitFactors factors, const GridTotals& searched, const VerifiedPlan& verified, double margin) {
  const auto calibrate = [&](double& factor, double own, const Estimate& truth) {
    constexpr double greatest_factor = 1e3;
    if (own > 0 && truth.value > 0)
      factor =
          std::clamp((truth.high + margin * (truth.high - truth.value)) / own, 1 / greatest_factor, greatest_factor);
  };
  calibrate(factors.pof, searched.pof, verified.metrics.pof);
  if (verified.metrics.cost) calibrate(factors.budget, searched.work_cost, verified.metrics.work_cost);
  if (searched.annual.size() > 0)
    calibrate(factors.annual, searched.annual.maxCoeff(), verified.metrics.max_annual_pof.value());
  if (searched.flights.size() > 0)
    calibrate(factors.flight, searched.flights.maxCoeff(), verified.metrics.max_sfpof.value());
  return factors;
}

std::tuple<double, std::size_t, double> verified_rank(const VerifiedPlan& verified, const CampaignOptions& options) {
  const StructureMetrics& metrics = verified.metrics;
  const planning::ObjectiveKind objective = options.plan.objective;
  return {std::max(1.0, verified.limit_ratio(options)),
          objective == planning::ObjectiveKind::fewest ? metrics.finds.size() : 0,
          objective == planning::ObjectiveKind::pof ? metrics.pof.value
          : metrics.cost                            ? metrics.cost->total.value
                                                    : metrics.inspections.value};
}

class StructurePlanner {
 public:
  StructurePlanner(SampledStructure& structure, const CampaignOptions& options, const Accuracy& accuracy,
                   RandomStream random, Context& context)
      : structure_(structure),
        options_(options),
        accuracy_(accuracy),
        random_(random),
        context_(context),
        sets_(location_sets(structure, options)) {
    const double margin = 1 + accuracy.error;
    factors_ = {margin, margin, margin, 1};
    const StructurePlan reference = reference_plan(structure.problem, sets_, options);
    StructureSampler sampler(structure, reference, accuracy, random.child("reference"), context);
    proposals_ = sampler.proposals();
    draw_tables(sampler, random.child("reference").child("tables"));
  }

  PlannedStructure run(bool compares) {
    while (search_and_verify()) continue;
    const CampaignObjective objective(options_, factors_);
    const GridTotals totals = grid_->totals(best_);
    PlannedStructure::Search& search = result_.search;
    search.pof = totals.pof;
    search.cost = totals.cost;
    if (!compares) return std::move(result_);
    if (options_.plan.objective == planning::ObjectiveKind::cost) {
      search.least_cost = search.proven_best ? totals.cost : least_possible_cost(*grid_, objective);
      if (search.least_cost) search.least_cost = std::min(*search.least_cost, totals.cost);
    }
    context_.progress("making the plans to compare with", 0);
    if (const std::optional<CampaignPlan> even = best_even_plan(*grid_, objective))
      result_.even = comparison(*even, "even");
    // Alone, a part has no budget, and would take every inspection that it may have.
    const std::size_t most = options_.budget ? times_used(best_).size() : options_.plan.most_count;
    result_.separate = comparison(separate_plans(*grid_, objective, most, random_.child("separate plans")), "separate");
    return std::move(result_);
  }

 private:
  void draw_tables(StructureSampler& sampler, RandomStream random) {
    context_.progress("drawing the search's samples", 0);
    grid_.reset();
    grid_.emplace(structure_.problem, search_tables(structure_, sampler, proposals_, options_, accuracy_, random),
                  sets_, options_);
  }

  VerifiedPlan comparison(const CampaignPlan& plan, std::string_view name) {
    if (plan == best_) return result_.best;
    return assess(structure_, grid_->plan_of(plan), {std::max(accuracy_.error, comparison_error), accuracy_.confidence},
                  random_.child(name), context_);
  }

  /// Returns whether another round is called for.
  bool search_and_verify() {
    const std::size_t round = result_.search.rounds++;
    const RandomStream random = random_.child(round);
    context_.progress("searching", 0);
    const auto started = std::chrono::steady_clock::now();
    const CampaignObjective objective(options_, factors_);
    const CampaignSearch found = search_campaigns(*grid_, objective, tried_, random.child("search"));
    result_.search.seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
    result_.search.plans_evaluated += found.plans_evaluated;
    const bool is_exhaustive = found.is_exhaustive && sets_.size() == structure_.problem.locations.size();
    result_.search.proven_best = is_exhaustive && found.best.plan == best_;
    if (std::ranges::count(tried_, found.best.plan) > 0) return false;
    tried_.push_back(found.best.plan);

    VerifiedPlan verified;
    verified.plan = grid_->plan_of(found.best.plan);
    StructureSampler sampler(structure_, verified.plan, accuracy_, random.child("proposals"), context_);
    static_cast<StructureVerification&>(verified) = verify(sampler, accuracy_, random.child("verification"), context_);
    const double ratio = verified.limit_ratio(options_), searched_ratio = objective.limit_ratio(found.best.totals);
    const Estimate& pof = verified.metrics.pof;
    const double tolerance = std::exp(tolerated_log_error);
    const bool disagrees = pof.high > samples::least_risk && (found.best.totals.pof < pof.low / tolerance ||
                                                              found.best.totals.pof > pof.high * tolerance);
    // A limit binds, and the verification leaves more room under it than the search thought.
    const bool has_room =
        searched_ratio > 1 / (tolerance * tolerance) && ratio * tolerance < std::min(searched_ratio, tolerance);
    const bool may_be_met = ratio > 1 && searched_ratio <= 1;
    if (round == 0 || verified_rank(verified, options_) < verified_rank(result_.best, options_)) {
      result_.best = verified;
      result_.search.proven_best = is_exhaustive;
      best_ = found.best.plan;
    }
    const bool is_met = result_.best.limit_ratio(options_) <= 1;
    if (round + 1 >= (is_met ? usual_search_rounds : most_search_rounds) || !(disagrees || has_room || may_be_met))
      return false;

    if (disagrees && round + 1 < usual_search_rounds) {
      constexpr double new_share = 0.6;
      mix_in(proposals_, sampler.proposals(), new_share);
      draw_tables(sampler, random.child("tables"));
    }
    // In half widths of an interval, since the next will fall a little differently.
    constexpr double margin_per_round = 0.5;
    factors_ = calibrated(factors_, grid_->totals(found.best.plan), verified,
                          margin_per_round * static_cast<double>(round + 1));
    return true;
  }

  SampledStructure& structure_;
  const CampaignOptions& options_;
  Accuracy accuracy_;
  RandomStream random_;
  Context& context_;
  std::vector<LocationSet> sets_;
  ClassProposals proposals_;
  std::optional<GridStructure> grid_;
  LimitFactors factors_;
  std::vector<CampaignPlan> tried_;
  CampaignPlan best_;
  PlannedStructure result_;
};

}  // namespace

double VerifiedPlan::limit_ratio(const CampaignOptions& options) const {
  double largest = 0;
  const auto add = [&](const std::optional<double>& limit, const std::optional<Estimate>& figure) {
    if (limit && figure) largest = std::isnan(figure->high) ? infinity : std::max(largest, figure->high / *limit);
  };
  add(options.plan.max_pof, metrics.pof);
  add(options.plan.max_annual_pof, metrics.max_annual_pof);
  add(options.plan.max_sfpof, metrics.max_sfpof);
  add(options.budget, metrics.work_cost);
  return largest;
}

VerifiedPlan assess(SampledStructure& structure, StructurePlan plan, const Accuracy& accuracy, RandomStream random,
                    Context& context) {
  StructureSampler sampler(structure, plan, accuracy, random.child("proposals"), context);
  StructureVerification verification = verify(sampler, accuracy, random.child("verification"), context);
  return {std::move(verification), std::move(plan)};
}

PlannedStructure optimize(SampledStructure& structure, const CampaignOptions& options, const Accuracy& accuracy,
                          bool compares, RandomStream random, Context& context) {
  return StructurePlanner(structure, options, accuracy, random, context).run(compares);
}

}  // namespace rbmo::structure
