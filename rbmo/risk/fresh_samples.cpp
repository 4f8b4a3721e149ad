#include "rbmo/risk/fresh_samples.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/risk/plan_proposal.hpp"
#include "rbmo/risk/tally.hpp"
#include "rbmo/samples/pooling.hpp"
#include "sampling/asis.hpp"
#include "sampling/until_accurate.hpp"

namespace rbmo::risk {
namespace {

/// One population's samples under one plan.
struct PopulationSampler {
  PlanPopulation population;
  sampling::Proposal start, proposal;
  Batches batches;
  RandomStream random;
};

class PlanSampler {
 public:
  PlanSampler(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
              const ByPopulation<sampling::Proposal>& starts, const VerificationOptions& options, RandomStream random)
      : problem_(problem), options_(options), timeline_(problem, plan) {
    const std::vector<PlanPopulation> populations = plan_populations(problem, timeline_);
    ByPopulation<sampling::Proposal> extended{populations[0].from_design(starts.original)};
    for (std::size_t p = 1; p < populations.size(); ++p)
      extended.repairs.push_back(populations[p].from_design(starts[p]));
    if (timeline_.draws_histories())
      extended = starts_for_histories(problem, timeline_, extended, random.child("histories"));
    for (std::size_t p = 0; p < populations.size(); ++p) {
      const RandomStream own =
          p < 2 ? random.child(p == 0 ? "original" : "repairs") : random.child("repairs").child("other").child(p);
      samplers_.push_back({populations[p], extended[p], extended[p], Batches(problem, timeline_, populations[p]), own});
    }
    run_pilot();
  }

  Verification run(Context& context) {
    context.progress("fitting the proposals to the plan's failures", 0);
    if (follows_flights()) focus_on(interval_ends());
    do {
      fit_proposals();
    } while (!sample_until_accurate(context));
    Verification verification{.metrics = estimates_.metrics,
                              .proposals = {samplers_[0].proposal},
                              .samples = rounds_.back().samples,
                              .rounds = rounds_,
                              .stored_error = stored_error_};
    for (std::size_t p = 1; p < samplers_.size(); ++p) verification.proposals.repairs.push_back(samplers_[p].proposal);
    return verification;
  }

 private:
  /// The pilot only weighs the inspections against each other, for which a rough figure is enough.
  static constexpr std::size_t pilot_samples = 2048;
  /// A find may be too rare for the pilot to see. This chance keeps the repairs after it in the proposal.
  static constexpr double least_find_probability = 1e-30;
  /// From this accuracy on, the first round is smaller than the rounds that would fit a proposal closely.
  static constexpr double rough_error = 0.15;
  /// More stored samples than these would take time, and fit no better proposal.
  static constexpr std::size_t most_stored_samples = 8192;
  /// The first round gives each replicate 64 points at the usual accuracy, so that their scatter is a sound guide to
  /// the next round. Drawn histories have longer tails, and random choices that no even points help with.
  static constexpr std::size_t first_samples = 2048, first_samples_of_histories = 8192;
  /// Rounds are sized for an error this many times below the allowed one. Stopping at the first interval that happens
  /// to be narrow enough would favour luck.
  static constexpr double error_margin = 1.15;
  /// A round adds at most so many times the samples so far. Even points often gain more than the root of their count.
  static constexpr double most_growth = 3;
  /// Sampling gives up at a variance of 1000 times the squared mean for one sample. Whatever the accuracy, it goes on
  /// to a count that takes seconds, and stops at one that takes minutes.
  static constexpr double worst_relative_variance = 1000, least_sample_limit = 2e6, greatest_sample_limit = 3e7;
  /// The cells on each side of a peak of the single-flight risk that get samples too, as the peak may lie in them.
  static constexpr std::size_t shoulder_width = 4;
  /// A cell may hold the peak if it is within this many standard errors of it.
  static constexpr double peak_errors = 2;
  /// The focus moves to other cells at most this often, since noise alone could move it for ever.
  static constexpr std::size_t most_moves = 2;
  /// A refit starts from the last proposal, with this share left to the earlier start, which covers the whole space.
  static constexpr double kept_start_share = 0.6;

  /// Drawn histories have axes that the stored samples lack.
  [[nodiscard]] bool has_stored() const {
    return options_.stored != nullptr && !timeline_.draws_histories() &&
           std::ranges::none_of(options_.stored->repairs,
                                [](const samples::SampleSet& set) { return set.samples.empty(); });
  }
  [[nodiscard]] bool follows_flights() const { return problem_.service.flight && !options_.pof_only; }
  [[nodiscard]] ByPopulation<const Batches*> batches() const {
    ByPopulation<const Batches*> all{&samplers_[0].batches};
    for (std::size_t p = 1; p < samplers_.size(); ++p) all.repairs.push_back(&samplers_[p].batches);
    return all;
  }

  void run_pilot() {
    const std::size_t count = timeline_.visits().size() * problem_.repairs.size();
    pilot_ = {.repairs = std::vector<double>(count),
              .risk_after_repair = std::vector<double>(count),
              .pof_only = options_.pof_only,
              .is_rough = has_stored() && options_.accuracy.error >= rough_error};
    const bool weighs_repairs =
        samplers_.size() > 1 && samplers_[1].population.kind() != samples::Population::Kind::linked;
    if (!weighs_repairs && !has_stored()) return;
    parallel_for(samplers_.size(), [&](std::size_t p) {
      PopulationSampler& sampler = samplers_[p];
      if (!has_stored())
        return sampler.batches.draw(sampler.population, sampler.start, pilot_samples, sampler.random.child("rough"));
      sampler.batches.count(samples::thinned((*options_.stored)[p], pilot_samples).samples);
    });
    if (has_stored()) {
      const Estimate pof = estimate_metrics(problem_, timeline_, batches(), Accuracy().confidence).metrics.pof;
      const auto counted = static_cast<double>(samplers_[0].batches.sample_count());
      stored_error_ =
          pof.relative_error() * std::sqrt(counted / static_cast<double>(options_.stored->original.samples.size()));
    }
    if (!weighs_repairs) return;
    ByPopulation<Tally> totals{samplers_[0].batches.total()};
    for (std::size_t p = 1; p < samplers_.size(); ++p) totals.repairs.push_back(samplers_[p].batches.total());
    pilot_.repairs = integrate(totals).repaired;
    pilot_.risk_after_repair = risks_after_repair(totals);
    for (double& chance : pilot_.repairs) chance += least_find_probability;
  }

  /// Whether all of the population's samples are the same.
  [[nodiscard]] bool is_exact(const PopulationSampler& sampler) const {
    return sampler.population.axes() == 0 &&
           (!timeline_.draws_histories() || sampler.population.kind() == samples::Population::Kind::original);
  }

  /// Fits the proposals and draws a new first round, so that no counted sample has shaped its own proposal or cells.
  void fit_proposals() {
    ++fits_;
    rounds_.clear();
    const std::size_t count = samples::least_samples(
        timeline_.draws_histories() ? first_samples_of_histories : first_samples, options_.accuracy);
    parallel_for(samplers_.size(), [&](std::size_t p) {
      PopulationSampler& sampler = samplers_[p];
      std::vector<const samples::Sample*> stored;  // A refit has another start, of which they are no samples.
      if (has_stored() && fits_ == 1) stored = samples::subsample((*options_.stored)[p], most_stored_samples);
      sampler.proposal = fit_plan_proposal(problem_, timeline_, sampler.population, pilot_, sampler.start, stored,
                                           sampler.random.child(fits_).child("aim"));
      sampler.batches = Batches(problem_, timeline_, sampler.population);
      draw(sampler, is_exact(sampler) ? sampling::batch_count : count);
    });
  }

  void draw(PopulationSampler& sampler, std::size_t count) const {
    sampler.batches.draw(sampler.population, sampler.proposal, count, sampler.random.child(fits_).child("samples"));
  }

  /// Returns false if it broke off because the proposals must be fitted again.
  bool sample_until_accurate(Context& context) {
    const Accuracy& accuracy = options_.accuracy;
    const double samples_per_variance = std::pow(coverage_factor(accuracy.confidence) / accuracy.error, 2);
    const sampling::RoundOptions rounds{
        .most_samples = sampling::whole_batches(
            std::clamp(worst_relative_variance * samples_per_variance, least_sample_limit, greatest_sample_limit)),
        .most_growth = most_growth,
        .batch = sampling::batch_count,
        .has_even_points = true};
    bool needs_refit = false;
    const auto check = [&] {
      estimates_ = estimate_metrics(problem_, timeline_, batches(), accuracy.confidence);
      needs_refit = follows_flights() && refocus();
      if (needs_refit) return std::vector<sampling::ErrorCheck>(samplers_.size());  // These end the loop.
      rounds_.push_back({0, estimates_.metrics.pof});
      for (const PopulationSampler& sampler : samplers_) rounds_.back().samples += sampler.batches.sample_count();
      const std::vector<const TargetMetric*> missed = missed_targets();
      double worst_ratio = 1;
      for (const TargetMetric* target : missed) worst_ratio = std::max(worst_ratio, error_ratio(*target));
      context.progress("verifying on fresh samples", std::pow(worst_ratio, -2));
      return neyman_allocation(missed);
    };
    std::vector<std::size_t> drawn;
    for (const PopulationSampler& sampler : samplers_) drawn.push_back(sampler.batches.sample_count());
    sampling::until_all_accurate(
        rounds, [&](std::size_t p, std::size_t /*first*/, std::size_t count) { draw(samplers_[p], count); }, check,
        drawn);
    return !needs_refit;
  }

  [[nodiscard]] double error_ratio(const TargetMetric& target) const {
    return target.estimate.relative_error() / options_.accuracy.error;
  }

  [[nodiscard]] std::vector<const TargetMetric*> missed_targets() const {
    std::vector<const TargetMetric*> missed;
    for (const TargetMetric& target : estimates_.targets) {
      const bool resolved = target.estimate.high <= samples::least_risk || error_ratio(target) <= 1;
      if (!resolved && (!options_.pof_only || target.name == "pof")) missed.push_back(&target);
    }
    return missed;
  }

  /// Neyman's rule gives each population samples in proportion to its standard deviation for one sample. A population's
  /// ratio is the root of the factor by which its count must grow, for the metric that asks most of it.
  [[nodiscard]] std::vector<sampling::ErrorCheck> neyman_allocation(
      const std::vector<const TargetMetric*>& missed) const {
    const auto count_of = [&](std::size_t p) { return static_cast<double>(samplers_[p].batches.sample_count()); };
    std::vector<sampling::ErrorCheck> checks(samplers_.size());
    for (const TargetMetric* target : missed) {
      double variance = 0, deviations = 0;
      for (std::size_t p = 0; p < samplers_.size(); ++p) {
        variance += target->variances[p];
        deviations += std::sqrt(target->variances[p] * count_of(p));
      }
      const double allowed_variance = variance / std::pow(error_margin * error_ratio(*target), 2);
      for (std::size_t p = 0; p < samplers_.size(); ++p) {
        if (is_exact(samplers_[p])) continue;
        const double factor = std::sqrt(target->variances[p] / count_of(p)) * deviations / allowed_variance;
        checks[p].ratio = std::max(checks[p].ratio, std::isfinite(factor) ? std::sqrt(factor) : infinity);
      }
    }
    return checks;
  }

  /// The last cell before each inspection and before the end of service, where the single-flight risk usually peaks.
  [[nodiscard]] std::vector<std::size_t> interval_ends() const {
    std::vector<std::size_t> cells;
    for (std::size_t i = 0; i < timeline_.interval_count(); ++i) {
      if (timeline_.first_cell(i) < timeline_.first_cell(i + 1)) cells.push_back(timeline_.first_cell(i + 1) - 1);
    }
    return cells;
  }

  /// Makes the next proposals resolve the single-flight risk in these cells and around them.
  void focus_on(const std::vector<std::size_t>& cells) {
    pilot_.peak_cells.clear();
    pilot_.shoulder_cells.clear();
    for (const std::size_t cell : cells) {
      const std::size_t interval = timeline_.interval_of(cell);
      const std::size_t first = timeline_.first_cell(interval), end = timeline_.first_cell(interval + 1);
      for (std::size_t other = std::max(cell, first + shoulder_width) - shoulder_width;
           other < std::min(cell + shoulder_width + 1, end); ++other) {
        // The risk at either end of an interval is extrapolated from two cells.
        const bool in_trend = (cell + 1 == end && other + 1 == cell) || (cell == first && other == cell + 1);
        (other == cell || in_trend ? pilot_.peak_cells : pilot_.shoulder_cells).push_back(other);
      }
    }
  }

  /// Moves the focus if the single-flight risk peaks more sharply than the cells can show, or in cells that the
  /// proposals were not fitted to. Returns whether it did.
  bool refocus() {
    const FlightCurve& curve = estimates_.flights;
    const double peak = estimates_.metrics.max_sfpof->value;
    if (peak < samples::least_risk) return false;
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
      const auto is_neglected = [&](std::size_t cell) {
        const bool in_focus =
            std::ranges::count(pilot_.peak_cells, cell) + std::ranges::count(pilot_.shoulder_cells, cell) > 0;
        return !in_focus && curve.risks[cell] + peak_errors * curve.errors[cell] > peak * (1 + options_.accuracy.error);
      };
      if (moves_ == most_moves || std::ranges::none_of(cells, is_neglected)) return false;
      ++moves_;
    }
    focus_on(cells);
    for (PopulationSampler& sampler : samplers_)
      sampler.start = sampler.proposal.mixed_with(sampler.start, kept_start_share);
    return true;
  }

  const samples::PlanningProblem& problem_;
  const VerificationOptions& options_;
  Timeline timeline_;
  std::vector<PopulationSampler> samplers_;  // The original part's, and then the repairs'.
  PilotEstimates pilot_;
  RiskEstimates estimates_;  // After the latest round.
  std::vector<Round> rounds_;
  std::size_t fits_ = 0, moves_ = 0;
  double stored_error_ = 0;
};

}  // namespace

Verification estimate_on_fresh_samples(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                       const ByPopulation<sampling::Proposal>& starts,
                                       const VerificationOptions& options, RandomStream random, Context& context) {
  return PlanSampler(problem, plan, starts, options, random).run(context);
}

}  // namespace rbmo::risk
