#include "rbmo/planning/planner.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/planning/slip.hpp"
#include "rbmo/risk/flight_spike.hpp"
#include "rbmo/risk/plan_proposal.hpp"

namespace rbmo::planning {
namespace {

using risk::ByPopulation;
using samples::SampleSet;
using Designs = ByPopulation<sampling::Proposal>;

constexpr std::size_t most_rounds = 12;
// Of each population. More would slow the search and not change its plan; slip windows need far fewer still.
constexpr std::size_t most_searched_samples = 65536, window_samples = 3072;

/// At most this many samples, evenly spread: they are in the order of their strata.
SampleSet thinned(const SampleSet& set, std::size_t most) {
  const std::size_t stride = (set.samples.size() + most - 1) / most;
  SampleSet thin{set.design};
  for (std::size_t i = stride / 2; i < set.samples.size(); i += stride) {
    thin.samples.emplace_back(set.samples[i]).weight *= static_cast<double>(stride);
  }
  return thin;
}

/// Adds samples of another proposal, and weighs old and new alike against the mixture of both.
void pool(SampleSet& set, const samples::Population& population, const sampling::Proposal& aim, std::size_t count,
          RandomStream random) {
  if (population.dimension() == 0) return;
  const std::size_t predecessors = std::max<std::size_t>(set.samples.front().predecessors.size(), 1),
                    old = set.samples.size();
  const SampleSet more = population.draw_set(aim, count, predecessors - 1, random);
  set.samples.insert(set.samples.end(), more.samples.begin(), more.samples.end());
  parallel_for(set.samples.size(), [&](std::size_t i) {
    samples::Sample& sample = set.samples[i];
    const double other = i < old ? static_cast<double>(count) * aim.density_ratio(sample.u)
                                 : static_cast<double>(old) * set.design.density_ratio(sample.u);
    if (sample.weight > 0) sample.weight = sample.factor / (sample.factor / sample.weight + other);
  });
  set.design = set.design.mixed_with(aim, static_cast<double>(count) / static_cast<double>(set.samples.size()));
}

class Planner {
 public:
  Planner(const samples::PlanningProblem& problem, const ByPopulation<SampleSet>& stored, const PlannerOptions& options,
          RandomStream random, Context& context)
      : problem_(problem),
        stored_(stored),
        starts_(designs_of(stored)),
        options_(options),
        random_(random),
        context_(context) {}

  Assessment assess(const maintenance::Schedule& plan) {
    // The windows and the worst slip are found on a grid: the study's if the plan is on it, and else a fine one.
    PlanOptions fine = options_.plan;
    const auto on_grid = [&](const maintenance::Inspection& inspection) {
      return std::abs(std::remainder(inspection.time / fine.step, 1)) < 1e-6;
    };
    if (!std::ranges::all_of(plan, on_grid) || fine.step > problem_.horizon() / 50 ||
        fine.step < problem_.horizon() / 400) {
      fine.step = problem_.horizon() / 250;
    }
    Assessment result = rate(plan, options_.accuracy);
    if (plan.empty() || (!options_.extras && fine.slip == 0)) return result;
    take_samples(options_.verify && fine.slip == 0 ? window_samples : most_searched_samples);
    feed_back();
    build_rater(fine);
    add_slips(result, options_.accuracy);
    if (options_.extras) result.slip_windows = slip_windows(*evaluator_, plan);
    if (options_.extras) result.map = risk_map(*evaluator_, plan);
    return result;
  }

  Assessment optimize() {
    take_samples(most_searched_samples);
    PlanOptions wanted = options_.plan;
    // The search's figures scatter, so for the fewest inspections a near miss gets its chance at a verification.
    if (wanted.objective == ObjectiveKind::fewest && options_.verify) scale_limits(wanted, 1.15, 1.15);
    SearchRecord record{.step = wanted.step};
    Assessment result;
    std::vector<GridPlan> hints;
    for (std::size_t at_count = 0;;) {
      const auto begun = std::chrono::steady_clock::now();
      if (!evaluator_) build_rater(wanted);
      record.last = search(*evaluator_, wanted, hints, random_.child("search"), context_);
      record.seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
      const Candidate& best = record.last.best;
      const bool repeated = !hints.empty() && hints.back() == best.plan;
      at_count = !hints.empty() && hints.back().size() == best.plan.size() ? at_count + 1 : 0;
      hints.push_back(best.plan);
      ++record.rounds;
      if (!repeated) result = rate_against_limits(evaluator_->grid().plan_of(best.plan));
      if (!options_.verify) break;

      const bool agrees = repeated || agree(best.totals, result, at_count, record.last.has_totals);
      const bool hopeless = best.score.excess > 0;
      const bool fails = !result.meets(options_.plan) && !hopeless;
      if (agrees && (!fails || !tighten(wanted, best, result))) break;
      if (record.rounds == most_rounds) {
        context_.warn(
            "the search and the certificate did not settle on one plan: its figures hold, but a better plan may exist");
        record.last.proven_best = false;
        break;
      }
      if (!agrees) feed_back();
    }
    if (!evaluator_) build_rater(wanted);
    if (options_.extras) add_extras(record.last, result);
    result.search = std::move(record);
    return result;
  }

 private:
  void take_samples(std::size_t most) {
    sets_.original = thinned(stored_.original, most);
    if (stored_.repairs) sets_.repairs = thinned(*stored_.repairs, most);
  }

  void build_rater(const PlanOptions& plan) {
    context_.progress("tabulating the chances to miss", 0);
    evaluator_.emplace(problem_, Grid(plan, problem_.horizon(), problem_.methods.size()), sets_,
                       random_.child("tables"));
  }

  Assessment rate(const maintenance::Schedule& plan, const Accuracy& accuracy) {
    Assessment result{{plan}};
    const RandomStream random = random_.child("certificate").child(verifications_++);
    if (!options_.verify) {
      result.metrics = risk::metrics_from_samples(problem_, plan, stored_, accuracy.confidence, random);
      risk::widen(result.metrics, coverage_factor(accuracy.confidence) * problem_.evidence_error);
      return result;
    }
    risk::Verification verification = risk::verify(problem_, plan, starts_, {accuracy}, random, context_);
    if (verification.shortfall.empty())
      verification.shortfall = risk::find_flight_spike(problem_, plan, verification.metrics, stored_.original);
    result.metrics = std::move(verification.metrics);
    result.verified = true;
    result.fresh_samples = verification.samples;
    result.rounds = std::move(verification.rounds);
    result.inaccuracy = verification.shortfall;
    proposals_.push_back(std::move(verification.proposals));
    return result;
  }

  void add_slips(Assessment& result, const Accuracy& accuracy) {
    const double slip = options_.plan.slip;
    if (slip == 0 || result.plan.empty()) return;
    std::vector<maintenance::Schedule> plans;
    std::vector<GridPlan> snapped;
    for (const SlipPattern& pattern : slip_patterns(result.plan.size())) {
      plans.push_back(slipped(result.plan, pattern, slip, problem_.horizon()));
      snapped.push_back(evaluator_->grid().snap(plans.back()));
    }
    const std::vector<GridResult> results = evaluator_->evaluate(snapped, true);
    const auto worst = [&](double Totals::*figure) -> const maintenance::Schedule& {
      return plans[static_cast<std::size_t>(
          std::ranges::max_element(results, {}, [&](const GridResult& r) { return r.whole.*figure; }) -
          results.begin())];
    };
    std::vector<maintenance::Schedule> chosen = {worst(&Totals::pof)};
    if (problem_.service.flight && worst(&Totals::sfpof) != chosen.front()) chosen.push_back(worst(&Totals::sfpof));
    if (const auto inside = worse_inside_slip(*evaluator_, result.plan, chosen.front(), slip)) {
      context_.warn(
          "the risk is highest with an inspection that slips by less than plan.slip. That case is reported, "
          "but the search tries only the ends of the slip");
      if (problem_.service.flight && chosen.size() == 1) chosen.push_back(chosen.front());
      chosen.front() = *inside;
    }
    for (const maintenance::Schedule& plan : chosen) {
      const Assessment rated = rate(plan, accuracy);
      result.slipped.push_back(rated);
      if (result.inaccuracy.empty()) result.inaccuracy = rated.inaccuracy;
    }
  }

  /// A figure that is under its limit while its interval is not gets one closer look.
  Assessment rate_against_limits(const maintenance::Schedule& plan) {
    proposals_.clear();
    Assessment result = rate(plan, options_.accuracy);
    add_slips(result, options_.accuracy);
    const bool near = result.worst_pof().value <= options_.plan.max_pof.value_or(infinity) &&
                      result.worst_sfpof().value <= options_.plan.max_sfpof.value_or(infinity);
    if (!options_.verify || !near || result.meets(options_.plan) || !result.inaccuracy.empty()) return result;
    Accuracy closer = options_.accuracy;
    closer.error /= 2.5;
    proposals_.clear();
    result = rate(plan, closer);
    add_slips(result, closer);
    result.inaccuracy.clear();  // It has at least the samples that met the study's own accuracy.
    return result;
  }

  /// Whether the search's figures lie within the verification's intervals. Once samples have been aimed at plans like
  /// this one, the search's own scatter is allowed for too.
  [[nodiscard]] bool agree(const Totals& claimed, const Assessment& result, std::size_t earlier_rounds,
                           bool has_totals) const {
    const auto within = [&](double value, const Estimate& interval, double scatter) {
      const double margin = 1 + scatter * static_cast<double>(earlier_rounds);
      return value * margin >= interval.low && value <= interval.high * margin + samples::least_risk;
    };
    const bool flights_agree =
        !has_totals || !options_.plan.max_sfpof || within(claimed.sfpof, result.worst_sfpof(), 0.15);
    return result.plan.empty() || (within(claimed.pof, result.worst_pof(), 0.08) && flights_agree);
  }

  static void scale_limits(PlanOptions& plan, double pof_factor, double sfpof_factor) {
    if (plan.max_pof) *plan.max_pof *= pof_factor;
    if (plan.max_sfpof) *plan.max_sfpof *= sfpof_factor;
  }

  /// The verification has refused a plan that the search let pass. Returns false if nothing more can be asked for.
  bool tighten(PlanOptions& wanted, const Candidate& best, const Assessment& result) const {
    if (wanted.objective == ObjectiveKind::fewest) {
      wanted.least_count = best.plan.size() + 1;
      return wanted.least_count <= std::min(wanted.most_count, evaluator_->grid().capacity());
    }
    const auto lower = [&](std::optional<double>& limit, std::optional<double> real, double claimed,
                           const Estimate& found) {
      const double margin = 1 - options_.accuracy.error / 2;
      if (real && found.high > *real) limit = std::min(*limit, std::max(claimed, 1e-300) * *real / found.high) * margin;
    };
    lower(wanted.max_pof, options_.plan.max_pof, best.totals.pof, result.worst_pof());
    lower(wanted.max_sfpof, options_.plan.max_sfpof, best.totals.sfpof, result.worst_sfpof());
    return true;
  }

  void feed_back() {
    for (const Designs& proposals : proposals_) {
      const std::size_t count = samples::least_samples(problem_.service.flight ? 8192 : 4096, options_.accuracy);
      const RandomStream random = random_.child("feedback").child(feedings_++);
      pool(sets_.original, {problem_, samples::Population::Kind::original}, proposals.original, count, random.child(0));
      if (proposals.repairs)
        pool(*sets_.repairs, *samples::Population::of_repairs(problem_), *proposals.repairs, count, random.child(1));
      evaluator_.reset();
    }
    proposals_.clear();
  }

  void add_extras(const SearchResult& found, Assessment& result) {
    result.slip_windows = slip_windows(*evaluator_, result.plan);
    result.map = risk_map(*evaluator_, result.plan);
    if (!found.even) return;
    const maintenance::Schedule even = evaluator_->grid().plan_of(found.even->plan);
    if (even == result.plan) {
      result.even = RatedPlan{even, result.metrics};
      return;
    }
    const Assessment rated = rate(even, options_.accuracy);
    if (!rated.inaccuracy.empty()) context_.warn("for the evenly spaced plan, " + rated.inaccuracy);
    result.even = rated;
  }

  const samples::PlanningProblem& problem_;
  const ByPopulation<SampleSet>& stored_;
  ByPopulation<SampleSet> sets_;  // What the search works on.
  Designs starts_;
  const PlannerOptions& options_;
  RandomStream random_;
  Context& context_;
  std::optional<GridEvaluator> evaluator_;
  std::vector<Designs> proposals_;  // Of the verifications whose samples the search has not had yet.
  std::size_t verifications_ = 0, feedings_ = 0;
};

Estimate higher(const Estimate& a, const Estimate& b) {
  return {std::max(a.value, b.value), std::max(a.low, b.low), std::max(a.high, b.high)};
}

}  // namespace

Estimate Assessment::worst_pof() const {
  Estimate worst = metrics.pof;
  for (const RatedPlan& other : slipped) worst = higher(worst, other.metrics.pof);
  return worst;
}

Estimate Assessment::worst_sfpof() const {
  if (!metrics.max_sfpof) return {0, 0, 0};
  Estimate worst = *metrics.max_sfpof;
  for (const RatedPlan& other : slipped) worst = higher(worst, *other.metrics.max_sfpof);
  return worst;
}

bool Assessment::meets(const PlanOptions& options) const {
  return worst_pof().high <= options.max_pof.value_or(infinity) &&
         worst_sfpof().high <= options.max_sfpof.value_or(infinity);
}

Assessment assess(const samples::PlanningProblem& problem, const ByPopulation<SampleSet>& sets,
                  const maintenance::Schedule& plan, const PlannerOptions& options, RandomStream random,
                  Context& context) {
  return Planner(problem, sets, options, random, context).assess(plan);
}

Assessment optimize(const samples::PlanningProblem& problem, const ByPopulation<SampleSet>& sets,
                    const PlannerOptions& options, RandomStream random, Context& context) {
  return Planner(problem, sets, options, random, context).optimize();
}

}  // namespace rbmo::planning
