#include "rbmo/planning/planner.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/planning/slip.hpp"
#include "rbmo/risk/aiming.hpp"
#include "rbmo/risk/flight_spike.hpp"

namespace rbmo::planning {
namespace {

using risk::ByPopulation;
using risk::SampleSet;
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
void pool(SampleSet& set, const risk::Population& population, const sampling::Proposal& aim, std::size_t count,
          RandomStream random) {
  if (population.dimension() == 0) return;
  const std::size_t forebears = std::max<std::size_t>(set.samples.front().forebears.size(), 1),
                    old = set.samples.size();
  const SampleSet more = population.draw_set(aim, count, forebears - 1, random);
  set.samples.insert(set.samples.end(), more.samples.begin(), more.samples.end());
  parallel_for(set.samples.size(), [&](std::size_t i) {
    risk::Sample& sample = set.samples[i];
    const double other = i < old ? static_cast<double>(count) * aim.density_ratio(sample.u)
                                 : static_cast<double>(old) * set.design.density_ratio(sample.u);
    if (sample.weight > 0) sample.weight = sample.factor / (sample.factor / sample.weight + other);
  });
  set.design = set.design.mixed_with(aim, static_cast<double>(count) / static_cast<double>(set.samples.size()));
}

class Planner {
 public:
  Planner(const risk::Problem& problem, const ByPopulation<SampleSet>& stored, const PlannerOptions& options,
          RandomStream random, Monitor& monitor)
      : problem_(problem),
        stored_(stored),
        starts_(designs_of(stored)),
        options_(options),
        random_(random),
        monitor_(monitor) {}

  Assessment assess(const risk::Plan& plan) {
    // The windows and the worst slip are found on a grid: the study's if the plan is on it, and else a fine one.
    PlanOptions fine = options_.plan;
    const auto on_grid = [&](const risk::Inspection& inspection) {
      return std::abs(std::remainder(inspection.time / fine.step, 1)) < 1e-6;
    };
    if (!std::ranges::all_of(plan, on_grid) || fine.step > problem_.horizon() / 50 ||
        fine.step < problem_.horizon() / 400) {
      fine.step = problem_.horizon() / 250;
    }
    Assessment result = rate(plan, options_.accuracy);
    if (plan.empty() || (!options_.extras && fine.slip == 0)) return result;
    take_samples(options_.certify && fine.slip == 0 ? window_samples : most_searched_samples);
    feed_back();
    build_rater(fine);
    add_slips(result, options_.accuracy);
    if (options_.extras) result.slip_windows = slip_windows(*rater_, plan);
    if (options_.extras) result.map = risk_map(*rater_, plan);
    return result;
  }

  Assessment optimise() {
    take_samples(most_searched_samples);
    PlanOptions wanted = options_.plan;
    // The search's figures scatter, so for the fewest inspections a near miss gets its chance at a certificate.
    if (wanted.objective == Objective::fewest && options_.certify) scale_limits(wanted, 1.15, 1.15);
    SearchRecord record{.step = wanted.step};
    Assessment result;
    std::vector<GridPlan> hints;
    for (std::size_t at_count = 0;;) {
      const auto begun = std::chrono::steady_clock::now();
      if (!rater_) build_rater(wanted);
      record.last = search(*rater_, wanted, hints, random_.child("search"), monitor_);
      record.seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
      const Tried& best = record.last.best;
      const bool repeated = !hints.empty() && hints.back() == best.plan;
      at_count = !hints.empty() && hints.back().size() == best.plan.size() ? at_count + 1 : 0;
      hints.push_back(best.plan);
      ++record.rounds;
      if (!repeated) result = rate_against_limits(rater_->grid().plan_of(best.plan));
      if (!options_.certify) break;

      const bool agrees = repeated || agree(best.totals, result, at_count, record.last.has_totals);
      const bool hopeless = best.score.excess > 0;
      const bool fails = !result.meets(options_.plan) && !hopeless;
      if (agrees && (!fails || !tighten(wanted, best, result))) break;
      if (record.rounds == most_rounds) {
        monitor_.warn(
            "the search and the certificate did not settle on one plan: its figures hold, but a better plan may exist");
        record.last.proven_best = false;
        break;
      }
      if (!agrees) feed_back();
    }
    if (!rater_) build_rater(wanted);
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
    monitor_.progress("tabulating the chances to miss", 0);
    rater_.emplace(problem_, Grid(plan, problem_.horizon(), problem_.methods.size()), sets_, random_.child("tables"));
  }

  Assessment rate(const risk::Plan& plan, const Accuracy& accuracy) {
    Assessment result{{plan}};
    const RandomStream random = random_.child("certificate").child(certificates_++);
    if (!options_.certify) {
      result.figures = risk::quick_figures(problem_, plan, stored_, accuracy.confidence, random);
      risk::widen(result.figures, coverage_factor(accuracy.confidence) * problem_.evidence_error);
      return result;
    }
    risk::Certificate certificate = risk::certify(problem_, plan, starts_, {accuracy}, random, monitor_);
    if (certificate.shortfall.empty())
      certificate.shortfall = risk::find_flight_spike(problem_, plan, certificate.figures, stored_.original);
    result.figures = std::move(certificate.figures);
    result.certified = true;
    result.fresh_samples = certificate.samples;
    result.rounds = std::move(certificate.rounds);
    result.inaccuracy = certificate.shortfall;
    aims_.push_back(std::move(certificate.aims));
    return result;
  }

  void add_slips(Assessment& result, const Accuracy& accuracy) {
    const double slip = options_.plan.slip;
    if (slip == 0 || result.plan.empty()) return;
    std::vector<risk::Plan> plans;
    std::vector<GridPlan> snapped;
    for (const SlipPattern& pattern : slip_patterns(result.plan.size())) {
      plans.push_back(slipped(result.plan, pattern, slip, problem_.horizon()));
      snapped.push_back(rater_->grid().snap(plans.back()));
    }
    const std::vector<Rating> ratings = rater_->rate(snapped, true);
    const auto worst = [&](double Totals::*figure) -> const risk::Plan& {
      return plans[static_cast<std::size_t>(
          std::ranges::max_element(ratings, {}, [&](const Rating& r) { return r.whole.*figure; }) - ratings.begin())];
    };
    std::vector<risk::Plan> chosen = {worst(&Totals::pof)};
    if (problem_.service.flight && worst(&Totals::sfpof) != chosen.front()) chosen.push_back(worst(&Totals::sfpof));
    if (const auto inside = worse_inside_slip(*rater_, result.plan, chosen.front(), slip)) {
      monitor_.warn(
          "the risk is highest with an inspection that slips by less than plan.slip. That case is reported, "
          "but the search tries only the ends of the slip");
      if (problem_.service.flight && chosen.size() == 1) chosen.push_back(chosen.front());
      chosen.front() = *inside;
    }
    for (const risk::Plan& plan : chosen) {
      const Assessment rated = rate(plan, accuracy);
      result.slipped.push_back(rated);
      if (result.inaccuracy.empty()) result.inaccuracy = rated.inaccuracy;
    }
  }

  /// A figure that is under its limit while its interval is not gets one closer look.
  Assessment rate_against_limits(const risk::Plan& plan) {
    aims_.clear();
    Assessment result = rate(plan, options_.accuracy);
    add_slips(result, options_.accuracy);
    const bool near = result.worst_pof().value <= options_.plan.max_pof.value_or(infinity) &&
                      result.worst_sfpof().value <= options_.plan.max_sfpof.value_or(infinity);
    if (!options_.certify || !near || result.meets(options_.plan) || !result.inaccuracy.empty()) return result;
    Accuracy closer = options_.accuracy;
    closer.error /= 2.5;
    aims_.clear();
    result = rate(plan, closer);
    add_slips(result, closer);
    result.inaccuracy.clear();  // It has at least the samples that met the study's own accuracy.
    return result;
  }

  /// Whether the search's figures lie within the certificate's intervals. Once samples have been aimed at plans like
  /// this one, the search's own scatter is allowed for too.
  [[nodiscard]] bool agree(const Totals& claimed, const Assessment& result, std::size_t earlier_rounds,
                           bool has_totals) const {
    const auto within = [&](double value, const Estimate& interval, double scatter) {
      const double margin = 1 + scatter * static_cast<double>(earlier_rounds);
      return value * margin >= interval.low && value <= interval.high * margin + risk::least_risk;
    };
    const bool flights_agree =
        !has_totals || !options_.plan.max_sfpof || within(claimed.sfpof, result.worst_sfpof(), 0.15);
    return result.plan.empty() || (within(claimed.pof, result.worst_pof(), 0.08) && flights_agree);
  }

  static void scale_limits(PlanOptions& plan, double pof_factor, double sfpof_factor) {
    if (plan.max_pof) *plan.max_pof *= pof_factor;
    if (plan.max_sfpof) *plan.max_sfpof *= sfpof_factor;
  }

  /// The certificate has refused a plan that the search let pass. Returns false if nothing more can be asked for.
  bool tighten(PlanOptions& wanted, const Tried& best, const Assessment& result) const {
    if (wanted.objective == Objective::fewest) {
      wanted.least_count = best.plan.size() + 1;
      return wanted.least_count <= std::min(wanted.most_count, rater_->grid().capacity());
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
    for (const Designs& aims : aims_) {
      const std::size_t count = risk::least_samples(problem_.service.flight ? 8192 : 4096, options_.accuracy);
      const RandomStream random = random_.child("feedback").child(feedings_++);
      pool(sets_.original, {problem_, risk::Population::Kind::original}, aims.original, count, random.child(0));
      if (aims.repairs)
        pool(*sets_.repairs, *risk::Population::of_repairs(problem_), *aims.repairs, count, random.child(1));
      rater_.reset();
    }
    aims_.clear();
  }

  void add_extras(const SearchResult& found, Assessment& result) {
    result.slip_windows = slip_windows(*rater_, result.plan);
    result.map = risk_map(*rater_, result.plan);
    if (!found.even) return;
    const risk::Plan even = rater_->grid().plan_of(found.even->plan);
    if (even == result.plan) {
      result.even = RatedPlan{even, result.figures};
      return;
    }
    const Assessment rated = rate(even, options_.accuracy);
    if (!rated.inaccuracy.empty()) monitor_.warn("for the evenly spaced plan, " + rated.inaccuracy);
    result.even = rated;
  }

  const risk::Problem& problem_;
  const ByPopulation<SampleSet>& stored_;
  ByPopulation<SampleSet> sets_;  // What the search works on.
  Designs starts_;
  const PlannerOptions& options_;
  RandomStream random_;
  Monitor& monitor_;
  std::optional<Rater> rater_;
  std::vector<Designs> aims_;  // Of the certificates whose samples the search has not had yet.
  std::size_t certificates_ = 0, feedings_ = 0;
};

Estimate higher(const Estimate& a, const Estimate& b) {
  return {std::max(a.value, b.value), std::max(a.low, b.low), std::max(a.high, b.high)};
}

}  // namespace

Estimate Assessment::worst_pof() const {
  Estimate worst = figures.pof;
  for (const RatedPlan& other : slipped) worst = higher(worst, other.figures.pof);
  return worst;
}

Estimate Assessment::worst_sfpof() const {
  if (!figures.max_sfpof) return {0, 0, 0};
  Estimate worst = *figures.max_sfpof;
  for (const RatedPlan& other : slipped) worst = higher(worst, *other.figures.max_sfpof);
  return worst;
}

bool Assessment::meets(const PlanOptions& options) const {
  return worst_pof().high <= options.max_pof.value_or(infinity) &&
         worst_sfpof().high <= options.max_sfpof.value_or(infinity);
}

Assessment assess(const risk::Problem& problem, const ByPopulation<SampleSet>& sets, const risk::Plan& plan,
                  const PlannerOptions& options, RandomStream random, Monitor& monitor) {
  return Planner(problem, sets, options, random, monitor).assess(plan);
}

Assessment optimise(const risk::Problem& problem, const ByPopulation<SampleSet>& sets, const PlannerOptions& options,
                    RandomStream random, Monitor& monitor) {
  return Planner(problem, sets, options, random, monitor).optimise();
}

}  // namespace rbmo::planning
