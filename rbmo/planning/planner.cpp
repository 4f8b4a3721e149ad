#include "rbmo/planning/planner.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/planning/slip.hpp"
#include "rbmo/planning/thresholds.hpp"
#include "rbmo/risk/flight_spike.hpp"
#include "rbmo/samples/pooling.hpp"

namespace rbmo::planning {
namespace {

using risk::ByPopulation;
using samples::SampleSet;
using Designs = ByPopulation<sampling::Proposal>;

/// The search and the verification usually agree in two or three rounds. After this many they are taken not to.
constexpr std::size_t most_search_rounds = 12;
/// Of each population. More would slow the search and not change its plan; slip windows need far fewer still.
constexpr std::size_t most_searched_samples = 65536, window_samples = 1024;
/// A verified plan's proposals add this many samples to the search's. A single flight's risk rests on few of them.
constexpr std::size_t pooled_samples = 4096, pooled_samples_with_flights = 8192;
/// A given plan's windows are found on the study's grid if that has 50 to 400 steps, and else on one of 250. Fewer
/// would blur the windows, and more would cost memory.
constexpr double least_window_steps = 50, most_window_steps = 400, usual_window_steps = 250;
/// The search's figures scatter, so a search for the fewest inspections passes plans up to this factor over a limit.
constexpr double near_miss_factor = 1.15;
/// A figure that is under its limit while its interval is not is verified again with an error this many times smaller.
constexpr double near_limit_refinement = 2.5;
/// The relative scatter of the search's figures. Each round at one count of inspections allows this much more.
constexpr double search_pof_scatter = 0.08, search_sfpof_scatter = 0.15;
/// If the samples of stage 1 give the chosen plan's risk a larger relative error than this, and than twice the allowed
/// one, the search gets more of its failures. Their interval is on the wide side, since their batches complete each
/// other.
constexpr double sparse_error = 0.1;
/// Several responses make a plan tens of times dearer to evaluate, so the search then starts on one in this many
/// samples of a repair. It takes twice as many whenever pooling has not made it agree with the verification. The risk
/// in one flight rests on few of them, and starts with more.
constexpr std::size_t first_thinning = 32, first_thinning_for_flights = 8;

class Planner {
 public:
  Planner(const samples::PlanningProblem& problem, risk::Evaluator& evaluator, const ByPopulation<SampleSet>& stored,
          const PlannerOptions& options, RandomStream random, Context& context)
      : problem_(problem),
        evaluator_(evaluator),
        sampled_(evaluator.problem_to_sample(problem)),
        stored_(stored),
        starts_(designs_of(stored)),
        options_(options),
        random_(random),
        context_(context),
        thinning_(options.plan.max_sfpof ? first_thinning_for_flights : first_thinning) {}

  Assessment assess(const maintenance::Schedule& plan) {
    // The windows and the worst slip are found on a grid: the study's if the plan is on it, and else a fine one.
    PlanOptions fine = options_.plan;
    const auto on_grid = [&](const maintenance::Inspection& inspection) {
      return std::abs(std::remainder(inspection.time / fine.step, 1)) < 1e-6;
    };
    if (!std::ranges::all_of(plan, on_grid) || fine.step > problem_.horizon() / least_window_steps ||
        fine.step < problem_.horizon() / most_window_steps) {
      fine.step = problem_.horizon() / usual_window_steps;
    }
    Assessment result = evaluate(plan, options_.accuracy);
    if (plan.empty() || (!options_.extras && fine.slip == 0)) return result;
    const bool is_for_windows = options_.verify && fine.slip == 0;
    take_samples(is_for_windows ? window_samples : most_searched_samples);
    pool_verified_proposals(is_for_windows ? window_samples : pooled_count());
    build_grid_evaluator(fine);
    add_slips(result, options_.accuracy);
    if (options_.extras) result.slip_windows = slip_windows(*grid_evaluator_, plan);
    if (options_.extras) result.map = risk_map(*grid_evaluator_, plan);
    return result;
  }

  Assessment optimize() {
    take_samples(most_searched_samples);
    PlanOptions wanted = options_.plan;
    if (wanted.objective == ObjectiveKind::fewest && options_.verify) scale_limits(wanted, near_miss_factor);
    SearchRecord record{.step = wanted.step};
    Assessment result;
    std::vector<GridPlan> warm_starts;
    for (std::size_t rounds_at_count = 0;;) {
      const auto begun = std::chrono::steady_clock::now();
      record.last = search_with_thresholds(wanted, warm_starts);
      record.seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
      const Candidate& best = record.last.best;
      const bool repeated =
          !warm_starts.empty() && warm_starts.back() == best.plan && result.responses == problem_.responses;
      rounds_at_count = !warm_starts.empty() && warm_starts.back().size() == best.plan.size() ? rounds_at_count + 1 : 0;
      warm_starts.push_back(best.plan);
      ++record.rounds;
      if (!repeated) result = evaluate_against_limits(grid_evaluator_->grid().plan_of(best.plan));
      if (!options_.verify) break;

      // Samples that hardly reach a plan's failures rank it poorly among its neighbours, even if they agree by chance.
      const bool is_sparse = poolings_ == 0 && stored_error_ > std::max(sparse_error, 2 * options_.accuracy.error);
      const bool agrees =
          repeated || (!is_sparse && agree(best.totals, result, rounds_at_count, record.last.has_totals));
      const bool infeasible = best.score.excess > 0;
      const bool fails = !result.meets(options_.plan) && !infeasible;
      if (agrees && (!fails || !tighten(wanted, best, result))) break;
      if (record.rounds == most_search_rounds) {
        context_.warn(
            "the search and the verification on fresh samples did not settle on one plan: its figures hold, but a "
            "better plan may exist");
        record.last.proven_best = false;
        break;
      }
      if (agrees) continue;
      pool_verified_proposals(pooled_count());
      if (rounds_at_count > 0) thinning_ = std::max<std::size_t>(thinning_ / 2, 1);
    }
    if (!grid_evaluator_) build_grid_evaluator(wanted);
    if (options_.extras) add_extras(record.last, result);
    result.search = std::move(record);
    if (poolings_ > 0 && !options_.extras) result.pooled = std::make_shared<SampleSet>(std::move(copies_->original));
    return result;
  }

 private:
  /// The stored samples serve as they are, until there are too many or the search adds to them.
  void take_samples(std::size_t most) {
    most_samples_ = most;
    for (std::size_t p = 0; p < stored_.size(); ++p) {
      if (stored_[p].samples.size() > most) return copy_samples();
    }
  }

  void copy_samples() {
    if (copies_) return;
    copies_ = {{}, std::vector<SampleSet>(stored_.repairs.size())};
    for (std::size_t p = 0; p < stored_.size(); ++p) (*copies_)[p] = samples::thinned(stored_[p], most_samples_);
  }

  /// Leaves the problem and the grid's tables with the thresholds of the best plan.
  SearchResult search_with_thresholds(const PlanOptions& wanted, const std::vector<GridPlan>& warm_starts) {
    const auto take = [&](const Thresholds& thresholds) {
      if (thresholds != thresholds_of(problem_.responses)) grid_evaluator_.reset();
      for (std::size_t r = 0; r < thresholds.size(); ++r) problem_.responses[r].from = thresholds[r];
      sampled_.responses = problem_.responses;
      if (!grid_evaluator_) build_grid_evaluator(wanted);
    };
    const auto search_at = [&](const Thresholds& thresholds, const std::vector<GridPlan>& starts) {
      take(thresholds);
      return search(*grid_evaluator_, wanted, starts, random_.child("search"), context_, options_.extras);
    };
    ThresholdSearchResult found = search_thresholds(wanted, thresholds_of(problem_.responses), warm_starts, search_at);
    take(found.thresholds);
    return std::move(found.search);
  }

  void build_grid_evaluator(const PlanOptions& plan) {
    context_.progress("tabulating the probabilities of a miss", 0);
    grid_evaluator_.emplace(sampled_, Grid(plan, problem_.horizon(), problem_.methods.size()),
                            copies_ ? *copies_ : stored_, random_.child("tables"), thinning_);
  }

  Assessment evaluate(const maintenance::Schedule& plan, const Accuracy& accuracy) {
    const std::size_t number = verifications_++;
    if (!options_.verify) return assess_unverified(sampled_, addresses_of(stored_), plan, accuracy, random_, number);
    Assessment result{{plan, {}, problem_.responses}};
    const RandomStream random = random_.child("certificate").child(number);
    risk::Verification verification =
        evaluator_.verify(problem_, plan, starts_, {.accuracy = accuracy, .stored = &stored_}, random, context_);
    sampled_.model = evaluator_.problem_to_sample(problem_).model;
    if (verification.shortfall.empty())
      verification.shortfall = risk::find_flight_spike(sampled_, plan, verification.metrics, stored_.original);
    stored_error_ =
        plan.empty() || verification.metrics.pof.value < samples::least_risk ? 0 : verification.stored_error;
    result.metrics = std::move(verification.metrics);
    result.verified = true;
    result.fresh_samples = verification.samples;
    result.rounds = std::move(verification.rounds);
    result.inaccuracy = verification.shortfall;
    Designs& designs = proposals_.emplace_back(std::move(verification.proposals));
    const risk::Timeline timeline(problem_, plan);
    for (std::size_t p = 0; p < designs.size(); ++p)
      designs[p] = risk::PlanPopulation(problem_, timeline, p).to_design(designs[p]);
    return result;
  }

  void add_slips(Assessment& result, const Accuracy& accuracy) {
    const double slip = options_.plan.slip;
    if (slip == 0 || result.plan.empty()) return;
    std::vector<maintenance::Schedule> plans;
    std::vector<GridPlan> snapped;
    for (const SlipPattern& pattern : slip_patterns(result.plan.size())) {
      plans.push_back(slipped(result.plan, pattern, slip, problem_.horizon()));
      snapped.push_back(grid_evaluator_->grid().snap(plans.back()));
    }
    const std::vector<GridResult> results = grid_evaluator_->evaluate(snapped, true);
    const auto worst = [&](double Totals::*figure) -> const maintenance::Schedule& {
      return plans[static_cast<std::size_t>(
          std::ranges::max_element(results, {}, [&](const GridResult& r) { return r.whole.*figure; }) -
          results.begin())];
    };
    std::vector<maintenance::Schedule> chosen = {worst(&Totals::pof)};
    if (problem_.service.flight && worst(&Totals::sfpof) != chosen.front()) chosen.push_back(worst(&Totals::sfpof));
    if (problem_.service.year && std::ranges::count(chosen, worst(&Totals::annual_pof)) == 0)
      chosen.push_back(worst(&Totals::annual_pof));
    if (const auto inside = worse_inside_slip(*grid_evaluator_, result.plan, chosen.front(), slip)) {
      context_.warn(
          "the risk is highest with an inspection that slips by less than plan.slip. That case is reported, "
          "but the search tries only the ends of the slip");
      if ((problem_.service.flight && chosen.size() == 1) || problem_.service.year) chosen.push_back(chosen.front());
      chosen.front() = *inside;
    }
    for (const maintenance::Schedule& plan : chosen) {
      const Assessment evaluated = evaluate(plan, accuracy);
      result.slipped.push_back(evaluated);
      if (result.inaccuracy.empty()) result.inaccuracy = evaluated.inaccuracy;
    }
  }

  /// Verifies the plan, and once more with more samples if a limit lies between a figure and its upper end.
  Assessment evaluate_against_limits(const maintenance::Schedule& plan) {
    proposals_.clear();
    Assessment result = evaluate(plan, options_.accuracy);
    add_slips(result, options_.accuracy);
    const bool near = result.worst_pof().value <= options_.plan.max_pof.value_or(infinity) &&
                      result.worst_sfpof().value <= options_.plan.max_sfpof.value_or(infinity) &&
                      result.worst_annual_pof().value <= options_.plan.max_annual_pof.value_or(infinity);
    if (!options_.verify || !near || result.meets(options_.plan) || !result.inaccuracy.empty()) return result;
    Accuracy closer = options_.accuracy;
    closer.error /= near_limit_refinement;
    proposals_.clear();
    result = evaluate(plan, closer);
    add_slips(result, closer);
    result.inaccuracy.clear();  // It has at least the samples that met the study's own accuracy.
    return result;
  }

  /// Whether the search's figures lie within the allowed error of the verification's intervals. Once the search has had
  /// samples for plans like this one, the search's own scatter is allowed for too.
  [[nodiscard]] bool agree(const Totals& searched, const Assessment& result, std::size_t earlier_rounds,
                           bool has_totals) const {
    const auto within = [&](double value, const Estimate& interval, double scatter) {
      const double margin = 1 + options_.accuracy.error + scatter * static_cast<double>(earlier_rounds);
      return value * margin >= interval.low && value <= interval.high * margin + samples::least_risk;
    };
    const bool flights_agree =
        !has_totals || !options_.plan.max_sfpof || within(searched.sfpof, result.worst_sfpof(), search_sfpof_scatter);
    const bool years_agree = !has_totals || !options_.plan.max_annual_pof ||
                             within(searched.annual_pof, result.worst_annual_pof(), search_sfpof_scatter);
    return result.plan.empty() ||
           (within(searched.pof, result.worst_pof(), search_pof_scatter) && flights_agree && years_agree);
  }

  static void scale_limits(PlanOptions& plan, double factor) {
    if (plan.max_pof) *plan.max_pof *= factor;
    if (plan.max_sfpof) *plan.max_sfpof *= factor;
    if (plan.max_annual_pof) *plan.max_annual_pof *= factor;
  }

  /// Asks more of the search, after a plan that it passed has failed its verification. Returns false if it cannot.
  bool tighten(PlanOptions& wanted, const Candidate& best, const Assessment& result) const {
    if (wanted.objective == ObjectiveKind::fewest) {
      wanted.least_count = best.plan.size() + 1;
      return wanted.least_count <= std::min(wanted.most_count, grid_evaluator_->grid().capacity());
    }
    const auto lower = [&](std::optional<double>& limit, std::optional<double> stated, double searched,
                           const Estimate& found) {
      const double margin = 1 - options_.accuracy.error / 2;
      if (stated && found.high > *stated)
        limit = std::min(*limit, std::max(searched, 1e-300) * *stated / found.high) * margin;
    };
    lower(wanted.max_pof, options_.plan.max_pof, best.totals.pof, result.worst_pof());
    lower(wanted.max_sfpof, options_.plan.max_sfpof, best.totals.sfpof, result.worst_sfpof());
    lower(wanted.max_annual_pof, options_.plan.max_annual_pof, best.totals.annual_pof, result.worst_annual_pof());
    return true;
  }

  [[nodiscard]] std::size_t pooled_count() const {
    return samples::least_samples(problem_.fails_in_single_flights() ? pooled_samples_with_flights : pooled_samples,
                                  options_.accuracy);
  }

  /// Adds samples from the proposals of the latest verifications to those that the search works on.
  void pool_verified_proposals(std::size_t count) {
    for (const Designs& proposals : proposals_) {
      copy_samples();
      const RandomStream random = random_.child("feedback").child(poolings_++);
      parallel_for(proposals.size(), [&](std::size_t p) {
        const samples::Population population = p == 0
                                                   ? samples::Population(sampled_, samples::Population::Kind::original)
                                                   : samples::Population::of_repair(sampled_, p - 1);
        samples::pool((*copies_)[p],
                      population.compact(inspection::any_sees(problem_.methods, damage::Dimension::depth)),
                      proposals[p], count, random.child(p));
      });
      grid_evaluator_.reset();
    }
    proposals_.clear();
  }

  void add_extras(const SearchResult& found, Assessment& result) {
    result.slip_windows = slip_windows(*grid_evaluator_, result.plan);
    result.map = risk_map(*grid_evaluator_, result.plan);
    if (!found.even) return;
    const maintenance::Schedule even = grid_evaluator_->grid().plan_of(found.even->plan);
    if (even == result.plan) {
      result.even = EvaluatedPlan{even, result.metrics, result.responses};
      return;
    }
    const Assessment evaluated = evaluate(even, options_.accuracy);
    if (!evaluated.inaccuracy.empty()) context_.warn("for the evenly spaced plan, " + evaluated.inaccuracy);
    result.even = evaluated;
  }

  samples::PlanningProblem problem_;  // With the thresholds of the latest search.
  risk::Evaluator& evaluator_;
  samples::PlanningProblem sampled_;  // The problem with the model that the search samples.
  const ByPopulation<SampleSet>& stored_;
  std::optional<ByPopulation<SampleSet>> copies_;  // What the search works on, if not the stored samples.
  std::size_t most_samples_ = 0;
  Designs starts_;
  const PlannerOptions& options_;
  RandomStream random_;
  Context& context_;
  std::size_t thinning_;
  std::optional<GridEvaluator> grid_evaluator_;
  std::vector<Designs> proposals_;  // Of the verifications whose samples the search has not had yet.
  std::size_t verifications_ = 0, poolings_ = 0;
  double stored_error_ = 0;  // Of the latest verification.
};

Estimate higher(const Estimate& a, const Estimate& b) {
  return {std::max(a.value, b.value), std::max(a.low, b.low), std::max(a.high, b.high)};
}

/// The highest of a risk over the plan and its slips, or 0 where the study has no such risk.
Estimate worst_of(const Assessment& assessment, std::optional<Estimate> risk::RiskMetrics::*figure) {
  const std::optional<Estimate>& on_time = assessment.metrics.*figure;
  if (!on_time) return {0, 0, 0};
  Estimate worst = *on_time;
  for (const EvaluatedPlan& other : assessment.slipped) worst = higher(worst, (other.metrics.*figure).value());
  return worst;
}

}  // namespace

Estimate Assessment::worst_pof() const {
  Estimate worst = metrics.pof;
  for (const EvaluatedPlan& other : slipped) worst = higher(worst, other.metrics.pof);
  return worst;
}

Estimate Assessment::worst_sfpof() const { return worst_of(*this, &risk::RiskMetrics::max_sfpof); }

Estimate Assessment::worst_annual_pof() const { return worst_of(*this, &risk::RiskMetrics::max_annual_pof); }

bool Assessment::meets(const PlanOptions& options) const {
  return worst_pof().high <= options.max_pof.value_or(infinity) &&
         worst_sfpof().high <= options.max_sfpof.value_or(infinity) &&
         worst_annual_pof().high <= options.max_annual_pof.value_or(infinity);
}

Assessment assess_unverified(const samples::PlanningProblem& problem, const ByPopulation<const SampleSet*>& sets,
                             const maintenance::Schedule& plan, const Accuracy& accuracy, RandomStream random,
                             std::size_t earlier_plans) {
  Assessment result{{plan, {}, problem.responses}};
  result.metrics = risk::metrics_from_samples(problem, plan, sets, accuracy.confidence,
                                              random.child("certificate").child(earlier_plans));
  risk::widen(result.metrics, coverage_factor(accuracy.confidence) * problem.evidence_error);
  return result;
}

Assessment assess(const samples::PlanningProblem& problem, risk::Evaluator& evaluator,
                  const ByPopulation<SampleSet>& sets, const maintenance::Schedule& plan, const PlannerOptions& options,
                  RandomStream random, Context& context) {
  return Planner(problem, evaluator, sets, options, random, context).assess(plan);
}

Assessment optimize(const samples::PlanningProblem& problem, risk::Evaluator& evaluator,
                    const ByPopulation<SampleSet>& sets, const PlannerOptions& options, RandomStream random,
                    Context& context) {
  return Planner(problem, evaluator, sets, options, random, context).optimize();
}

}  // namespace rbmo::planning
