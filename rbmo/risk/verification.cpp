#include "rbmo/risk/verification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/risk/failure_points.hpp"
#include "rbmo/risk/plan_proposal.hpp"
#include "sampling/asis.hpp"

namespace rbmo::risk {
namespace {

constexpr std::size_t rough_samples = 2048, first_samples = 8192;
/// A first look only has to show where a plan's risk comes from.
constexpr double rough_error = 0.3;
/// Of the standard error that the accuracy allows a risk, the posterior's numerical error may take this share.
constexpr double evidence_share = 0.5;
/// Each refinement of the posterior can move the risk farther out, but seldom more than twice.
constexpr std::size_t most_refinements = 4;

/// A population under one plan.
struct Stream {
  samples::Population population;
  sampling::Proposal start, proposal;
  Batches batches;
  RandomStream random;
};

class Certification {
 public:
  Certification(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                const ByPopulation<sampling::Proposal>& starts, const VerificationOptions& options, RandomStream random)
      : problem_(problem), options_(options), timeline_(problem, plan) {
    add_stream({problem, samples::Population::Kind::original}, starts.original, random.child("original"));
    if (starts.repairs && !plan.empty())
      add_stream(*samples::Population::of_repairs(problem), *starts.repairs, random.child("repairs"));
    take_bearings();
  }

  Verification run(Context& context) {
    context.progress("aiming at the plan's failures", 0);
    if (follows_flights()) focus_on(interval_ends());
    aim();
    while (true) {
      const RiskEstimates reckoning =
          estimate_metrics(problem_, timeline_, streams_[0].batches, repair_batches(), options_.accuracy.confidence);
      if (follows_flights() && refocus(reckoning)) continue;
      rounds_.push_back({0, reckoning.metrics.pof});
      for (const Stream& stream : streams_) rounds_.back().samples += stream.batches.sample_count();
      const std::vector<const TargetMetric*> missed = shortfalls(reckoning);
      context.progress("certifying", std::pow(std::max(1.0, worst_excess(missed)), -2));
      if (missed.empty() || !add_samples(missed)) return finish(reckoning);
    }
  }

 private:
  [[nodiscard]] bool follows_flights() const { return problem_.service.flight && !options_.pof_only; }
  [[nodiscard]] const Batches* repair_batches() const { return streams_.size() > 1 ? &streams_[1].batches : nullptr; }

  void add_stream(const samples::Population& population, const sampling::Proposal& start, RandomStream random) {
    streams_.push_back({population, start, start, Batches(problem_, timeline_, population.kind()), random});
  }

  void take_bearings() {
    const std::size_t count = timeline_.plan().size();
    bearings_ = {.repairs = std::vector<double>(count),
                 .risk_after_repair = std::vector<double>(count),
                 .pof_only = options_.pof_only};
    if (streams_.size() == 1 || problem_.is_linked()) return;
    for (Stream& stream : streams_)
      stream.batches.draw(stream.population, stream.start, rough_samples, stream.random.child("rough"));
    const Tally repairs = streams_[1].batches.total();
    bearings_.repairs = integrate(streams_[0].batches.total(), &repairs).found;
    bearings_.risk_after_repair = repairs.risk_after_repair();
    for (double& chance : bearings_.repairs) chance += 1e-30;  // A find may be too rare for the rough look.
  }

  /// Fits the proposals and starts counting anew, so that no counted sample has shaped its own proposal or cells.
  void aim() {
    ++aimings_;
    rounds_.clear();
    for (Stream& stream : streams_) {
      const RandomStream random = stream.random.child(aimings_);
      stream.proposal =
          fit_plan_proposal(problem_, timeline_, stream.population, bearings_, stream.start, random.child("aim"));
      stream.batches = Batches(problem_, timeline_, stream.population.kind());
      draw(stream, stream.population.dimension() == 0 ? sampling::batch_count
                                                      : samples::least_samples(first_samples, options_.accuracy));
    }
  }

  void draw(Stream& stream, std::size_t count) const {
    stream.batches.draw(stream.population, stream.proposal, count, stream.random.child(aimings_).child("samples"));
  }

  [[nodiscard]] std::vector<std::size_t> interval_ends() const {
    std::vector<std::size_t> cells;
    for (std::size_t i = 0; i <= timeline_.plan().size(); ++i) {
      if (timeline_.first_cell(i) < timeline_.first_cell(i + 1)) cells.push_back(timeline_.first_cell(i + 1) - 1);
    }
    return cells;
  }

  void focus_on(const std::vector<std::size_t>& cells) {
    bearings_.peak_cells.clear();
    bearings_.shoulder_cells.clear();
    for (const std::size_t cell : cells) {
      const std::size_t interval = timeline_.interval_of(cell);
      const std::size_t first = timeline_.first_cell(interval), end = timeline_.first_cell(interval + 1);
      for (std::size_t other = std::max(cell, first + 4) - 4; other < std::min(cell + 5, end); ++other) {
        const bool in_trend = (cell + 1 == end && other + 1 == cell) || (cell == first && other == cell + 1);
        (other == cell || in_trend ? bearings_.peak_cells : bearings_.shoulder_cells).push_back(other);
      }
    }
  }

  /// Aims anew if the single-flight risk peaks more sharply than the cells can show, or where no samples are aimed.
  bool refocus(const RiskEstimates& reckoning) {
    const FlightCurve& curve = reckoning.flights;
    if (reckoning.metrics.max_sfpof->value < samples::least_risk) return false;
    std::vector<std::size_t> cells = curve.contenders();
    const std::vector<std::size_t> coarse = curve.too_coarse(timeline_);
    const std::vector<double> edges = timeline_.edges();
    if (timeline_.split(coarse, *problem_.service.flight)) {
      cells.insert(cells.end(), coarse.begin(), coarse.end());
      std::vector<std::size_t> renumbered;
      for (std::size_t cell = 0; cell < timeline_.cell_count(); ++cell) {
        const auto old = std::ranges::upper_bound(edges, timeline_.edges()[cell]) - edges.begin() - 1;
        if (std::ranges::count(cells, static_cast<std::size_t>(old)) > 0) renumbered.push_back(cell);
      }
      cells = renumbered;
    } else {
      const double peak = reckoning.metrics.max_sfpof->value;
      const auto neglected = [&](std::size_t cell) {
        const bool aimed_at =
            std::ranges::count(bearings_.peak_cells, cell) + std::ranges::count(bearings_.shoulder_cells, cell) > 0;
        return !aimed_at && curve.risks[cell] + 2 * curve.errors[cell] > peak * (1 + options_.accuracy.error);
      };
      if (moves_ == 2 || std::ranges::none_of(cells, neglected)) return false;
      ++moves_;
    }
    focus_on(cells);
    for (Stream& stream : streams_) stream.start = stream.proposal.mixed_with(stream.start, 0.6);
    aim();
    return true;
  }

  [[nodiscard]] double excess(const TargetMetric& headline) const {
    return headline.estimate.relative_error() / options_.accuracy.error;
  }

  [[nodiscard]] double worst_excess(const std::vector<const TargetMetric*>& missed) const {
    double worst = 0;
    for (const TargetMetric* headline : missed) worst = std::max(worst, excess(*headline));
    return worst;
  }

  [[nodiscard]] std::vector<const TargetMetric*> shortfalls(const RiskEstimates& reckoning) const {
    std::vector<const TargetMetric*> missed;
    for (const TargetMetric& headline : reckoning.targets) {
      const bool resolved = headline.estimate.high <= samples::least_risk || excess(headline) <= 1;
      if (!resolved && (!options_.pof_only || headline.name == "pof")) missed.push_back(&headline);
    }
    return missed;
  }

  /// Gives each population what Neyman's rule asks for the figure that needs most. Returns false at the limit.
  bool add_samples(const std::vector<const TargetMetric*>& missed) {
    const double ideal = std::pow(coverage_factor(options_.accuracy.confidence) / options_.accuracy.error, 2);
    const double most = std::clamp(1000 * ideal, 2e6, 3e7);
    std::vector<double> growth(streams_.size(), 1);
    for (const TargetMetric* headline : missed) {
      double total = 0, spread = 0;
      for (std::size_t p = 0; p < streams_.size(); ++p) {
        total += headline->variances[p];
        spread += std::sqrt(headline->variances[p] * count_of(p));
      }
      // It aims below the target: stopping at the first interval that happens to be narrow enough would favour luck.
      const double allowed = total / std::pow(1.15 * excess(*headline), 2);
      for (std::size_t p = 0; p < streams_.size(); ++p) {
        const double needed = std::sqrt(headline->variances[p] / count_of(p)) * spread / allowed;
        growth[p] = std::max(growth[p], std::isfinite(needed) ? needed : 8);
      }
    }
    bool added = false;
    for (std::size_t p = 0; p < streams_.size(); ++p) {
      const double wanted = std::min(most, count_of(p) * std::clamp(growth[p], 1.25, follows_flights() ? 4.0 : 8.0));
      if (growth[p] <= 1 || wanted <= count_of(p) || streams_[p].population.dimension() == 0) continue;
      draw(streams_[p], sampling::whole_batches(wanted - count_of(p)));
      added = true;
    }
    return added;
  }

  [[nodiscard]] double count_of(std::size_t stream) const {
    return static_cast<double>(streams_[stream].batches.sample_count());
  }

  [[nodiscard]] Verification finish(const RiskEstimates& reckoning) const {
    Verification verification{.metrics = reckoning.metrics,
                              .proposals = {streams_[0].proposal},
                              .samples = rounds_.back().samples,
                              .rounds = rounds_};
    if (streams_.size() > 1) verification.proposals.repairs = streams_[1].proposal;
    return verification;
  }

  const samples::PlanningProblem& problem_;
  const VerificationOptions& options_;
  Timeline timeline_;
  std::vector<Stream> streams_;
  PilotEstimates bearings_;
  std::vector<Round> rounds_;
  std::size_t aimings_ = 0, moves_ = 0;
};

/// With the posterior's numerical error as the problem states it.
Verification certify_once(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                          const ByPopulation<sampling::Proposal>& starts, const VerificationOptions& options,
                          RandomStream random, Context& context) {
  if (const auto* stand_in = dynamic_cast<const StandIn*>(problem.model.get())) {
    return stand_in->verify(problem, plan, starts, options, random, context);
  }
  // Sampling gets the error that the posterior's leaves, but at least half.
  const double error = options.accuracy.error,
               spread = coverage_factor(options.accuracy.confidence) * problem.evidence_error;
  VerificationOptions sampled = options;
  if (spread > 0) {
    sampled.accuracy.error =
        0.99 * std::sqrt(std::max(std::pow(std::asinh(error), 2) - spread * spread, error * error / 4));
  }
  Verification verification = Certification(problem, plan, starts, sampled, random).run(context);
  widen(verification.metrics, spread);
  if (const std::string missed = verification.metrics.missed(error, options.pof_only); !missed.empty()) {
    verification.shortfall =
        fmt::format("accuracy.error = {} was not met in {} samples: {}", error, verification.samples, missed);
    if (spread > error / 2)
      verification.shortfall += fmt::format(", with {:.2g}% from the posterior's numerical error", 100 * spread);
  }
  return verification;
}

/// The problem with a posterior that is right where this plan's risk comes from, and with the error that is left.
samples::PlanningProblem with_checked_evidence(samples::PlanningProblem problem, const maintenance::Schedule& plan,
                                               const ByPopulation<sampling::Proposal>& starts, const Accuracy& accuracy,
                                               RandomStream random, Context& context) {
  const double allowed = evidence_share * std::asinh(accuracy.error) / coverage_factor(accuracy.confidence);
  const VerificationOptions rough{{rough_error, accuracy.confidence}};
  for (std::size_t round = 0;; ++round) {
    const RandomStream stream = random.child(round);
    const Verification first = Certification(problem, plan, starts, rough, stream.child("rough")).run(context);
    const samples::EvidenceCheck check =
        problem.check_evidence(failure_points(problem, plan, first.proposals, stream.child("points")),
                               round < most_refinements ? allowed : infinity, stream.child("check"));
    if (!check.refined) {
      problem.evidence_error = check.error;
      return problem;
    }
    problem.evidence = check.refined;
    problem.check_evidence = check.check_refined;
  }
}

}  // namespace

ByPopulation<sampling::Proposal> designs_of(const ByPopulation<samples::SampleSet>& sets) {
  return {sets.original.design, sets.repairs ? std::optional(sets.repairs->design) : std::nullopt};
}

bool has_stand_in(const samples::PlanningProblem& problem) {
  return dynamic_cast<const StandIn*>(problem.model.get()) != nullptr;
}

Verification verify(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                    const ByPopulation<sampling::Proposal>& starts, const VerificationOptions& options,
                    RandomStream random, Context& context) {
  if (!problem.check_evidence) return certify_once(problem, plan, starts, options, random, context);
  const samples::PlanningProblem checked =
      with_checked_evidence(problem, plan, starts, options.accuracy, random.child("evidence"), context);
  return certify_once(checked, plan, starts, options, random, context);
}

RiskMetrics metrics_from_samples(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                 const ByPopulation<samples::SampleSet>& sets, double confidence, RandomStream random) {
  const Timeline timeline(problem, plan);
  Batches original(problem, timeline, samples::Population::Kind::original);
  original.count(sets.original.samples);
  if (!sets.repairs || plan.empty()) return estimate_metrics(problem, timeline, original, nullptr, confidence).metrics;

  const samples::Population population = *samples::Population::of_repairs(problem);
  const std::vector<samples::Sample>& samples = sets.repairs->samples;
  Batches repairs(problem, timeline, population.kind());
  if (problem.is_linked() && samples.front().predecessors.size() < plan.size()) {
    repairs.draw(population, sets.repairs->design, samples.size(), random);
  } else {
    repairs.count(samples);
  }
  return estimate_metrics(problem, timeline, original, &repairs, confidence).metrics;
}

}  // namespace rbmo::risk
