#include "rbmo/surrogate/error_bound.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/risk/event_tree.hpp"
#include "rbmo/risk/tally.hpp"
#include "rbmo/surrogate/fitted_model.hpp"
#include "sampling/asis.hpp"

namespace rbmo::surrogate {
namespace {

using risk::RiskMetrics;
using samples::Population;
using samples::Sample;

/// A neighbour's standard normals are this many times a part's: near enough for a slope, and far enough for a solver
/// that prints few digits.
constexpr double neighbour_scale = 1.008;
/// With flights, a typical shift is magnified to 2%, which moves failures by about a cell, but by ten times at most.
constexpr double least_visible_shift = 0.02, most_gain = 10;
/// A repaired part is followed through at most so many predecessors. The bias is common to all shifts, and cancels.
constexpr std::size_t most_predecessors = 4;
/// A part counts towards the worst flights if it fails within one in so many of the horizon of them.
constexpr double horizons_per_flight_window = 100;
/// No candidate is credited with more than one in so many of the risk, or the likeliest parts would get every run.
constexpr double risk_per_candidate_mass = 64;
/// Where no risk has been found, this power of the weights spreads the runs far into the tails.
constexpr double flattening_power = 0.1;
/// A classifier's margin is of order 1 where the other errors are of order 1%, so it is divided by this.
constexpr double classifier_error_scale = 100;
/// For the slope's pairs, a part's share in the whole risk is divided by this, so that the worst flights come first.
constexpr double other_failure_scale = 4;
/// A rise is scaled from the common samples' figure to the interval's upper end, but by this factor at most.
constexpr double most_rise_scale = 4;

std::vector<double> values_of(const RiskMetrics& metrics) {
  std::vector<double> values;
  each_estimate(metrics, [&](const Estimate& estimate, double) { values.push_back(estimate.value); });
  return values;
}

/// A sample's shares in the risk, the repairs, the uninspected risk and the worst flights.
struct Share {
  enum : std::size_t { pof, repairs, uninspected, worst_flights, count };
};
using Shares = std::array<double, Share::count>;

ByOutput bound_of(ByOutput deviations, const ByOutput& factors) {
  std::ranges::transform(deviations, factors, deviations.begin(), std::multiplies());
  for (const std::size_t margin : {Output::zero_life, Output::infinite_life})
    deviations[margin] = std::min(deviations[margin], widest_classifier_shift);
  return deviations;
}

/// The same samples of one population under any shift of the fit: common random numbers, so that noise cancels.
class CommonSamples {
 public:
  CommonSamples(const samples::PlanningProblem& problem, const risk::Timeline& timeline, const RiskMetrics& metrics,
                const Population& population, const sampling::Proposal& proposal, std::size_t count,
                RandomStream random)
      : problem_(problem),
        timeline_(timeline),
        metrics_(metrics),
        kind_(population.kind()),
        repair_(population.repair()),
        proposal_(proposal),
        count_(count),
        random_(random),
        samples_(draw(problem)),
        shares_(shares_of(problem, samples_)),
        batches_(batches_of(problem, samples_)),
        moves_(count) {}

  [[nodiscard]] const risk::Batches& batches() const { return batches_; }

  /// Finds the bound on the error of each part that the samples hold.
  void bound(const HistoryFit& fit, const ByOutput& factors) {
    std::vector<Inputs> parts;
    for (const Sample& sample : samples_) {
      if (sample.part.growth) parts.push_back(sample.part.inputs);
      for (const samples::Part& predecessor : sample.predecessors) parts.push_back(predecessor.inputs);
    }
    const std::vector<ByOutput> deviations = fit.deviations(parts);
    for (std::size_t i = 0; i < parts.size(); ++i)
      bounds_.emplace(std::move(parts[i]), bound_of(deviations[i], factors));
    factors_ = factors;
  }

  /// A small shift moves few failures from one flight's cell to the next, and shows mostly noise. So it is made larger
  /// by this factor, and its effect smaller.
  [[nodiscard]] double gain(std::size_t output) const {
    if (!problem_.service.flight || output >= Output::zero_life) return 1;
    std::vector<double> bounds;
    for (const Sample& sample : samples_) bounds.push_back(bounds_.at(sample.part.inputs)[output]);
    std::ranges::sort(bounds);
    return std::clamp(least_visible_shift / std::max(bounds[bounds.size() * 3 / 4], 1e-9), 1.0, most_gain);
  }

  /// The tallies with one output shifted by `factor` times its bound.
  risk::Batches shifted(const std::shared_ptr<const HistoryFit>& fit, std::size_t output, double factor) {
    const auto shift_of = [this, fit, output, factor](std::span<const double> values) {
      const Inputs inputs(values.begin(), values.end());
      const auto known = bounds_.find(inputs);  // The parts of a drawn history are not known beforehand.
      ByOutput shift{};
      shift[output] =
          factor * (known != bounds_.end() ? known->second : bound_of(fit->deviations({inputs})[0], factors_))[output];
      return shift;
    };
    const samples::PlanningProblem& problem =
        shifted_problems_.emplace_back(with_fitted_model(problem_, fit, shift_of));
    const std::vector<Sample> samples = draw(problem);
    const std::vector<Shares> shares = shares_of(problem, samples);
    for (std::size_t i = 0; i < count_; ++i) {
      for (std::size_t k = 0; k < shares[i].size(); ++k) moves_[i] += std::abs((shares[i][k] - shares_[i][k]) / factor);
    }
    return batches_of(problem, samples);
  }

  void add_candidates(std::vector<TrainingCandidate>& candidates) const {
    for (std::size_t i = 0; i < count_; ++i) {
      const Sample& sample = samples_[i];
      const ByOutput& bound = bounds_.at(sample.part.inputs);
      const double relative_bound =
          bound[Output::life] + bound[Output::size] + bound[Output::strength] + bound[Output::depth];
      // Few samples cross the end of service under a small shift, so those that fail anyway are credited too.
      const double influence =
          moves_[i] + std::min(relative_bound, 1.0) * (shares_[i][Share::pof] + shares_[i][Share::uninspected]);
      const double mass = metrics_.pof.value > 0 ? std::min(sample.weight, metrics_.pof.value / risk_per_candidate_mass)
                                                 : std::pow(sample.weight, flattening_power);
      candidates.push_back(
          {sample.part.inputs, influence, (relative_bound + bound[Output::zero_life] / classifier_error_scale) * mass});
      candidates.back().risk_share = shares_[i][Share::pof];
      if (!problem_.service.flight || shares_[i][Share::pof] == 0) continue;
      candidates.back().flight_share = shares_[i][Share::worst_flights] + shares_[i][Share::pof] / other_failure_scale;
      candidates.back().neighbour =
          Population(problem_, kind_, repair_).draw(scaled(sample.u, neighbour_scale), 0, random_).part.inputs;
    }
  }

 private:
  [[nodiscard]] std::vector<Sample> draw(const samples::PlanningProblem& problem) const {
    const std::size_t earlier_repairs = std::min(timeline_.earlier_repairs(), most_predecessors - 1);
    return Population(problem, kind_, repair_).draw_set(proposal_, count_, earlier_repairs, random_).samples;
  }

  [[nodiscard]] risk::Batches batches_of(const samples::PlanningProblem& problem,
                                         const std::vector<Sample>& samples) const {
    risk::Batches batches(problem, timeline_, kind_, repair_);
    batches.count(samples);
    return batches;
  }

  [[nodiscard]] Shares shares_of(const Sample& sample, risk::EventTree& event_tree) const {
    const double window = problem_.horizon() / horizons_per_flight_window;
    Shares shares{};
    for (const risk::Event& event : event_tree.of(sample, kind_, repair_)) {
      if (event.kind == risk::Event::Kind::work) continue;
      const double renewal =
          risk::Renewal{event.renewal}.probability(metrics_.repaired, repair_, problem_.repairs.size());
      const double chance = event.probability * std::min(renewal, 1.0);
      const bool found = !event.is_failure();
      shares[found ? Share::repairs : Share::pof] += chance;
      if (!found && metrics_.max_sfpof && std::abs(metrics_.max_sfpof_time - window / 2 - event.time) < window) {
        shares[Share::worst_flights] += chance * *problem_.service.flight / window;
      }
    }
    if (kind_ == Population::Kind::original)
      shares[Share::uninspected] = sample.part.survival.failed_by(problem_.horizon());
    const Shares totals{metrics_.pof.value, metrics_.expected_repairs.value, metrics_.pof_without_inspection.value,
                        metrics_.max_sfpof.value_or(Estimate()).value};
    for (std::size_t k = 0; k < shares.size(); ++k)
      shares[k] *= sample.weight / std::max(totals[k], samples::least_risk);
    return shares;
  }

  [[nodiscard]] std::vector<Shares> shares_of(const samples::PlanningProblem& problem,
                                              const std::vector<Sample>& samples) const {
    std::vector<Shares> shares(samples.size());
    parallel_for(sampling::batch_count, [&](std::size_t batch) {
      risk::EventTree event_tree(problem, timeline_);
      for (std::size_t i = batch; i < samples.size(); i += sampling::batch_count)
        shares[i] = shares_of(samples[i], event_tree);
    });
    return shares;
  }

  const samples::PlanningProblem& problem_;
  const risk::Timeline& timeline_;
  const RiskMetrics& metrics_;
  Population::Kind kind_;
  std::size_t repair_;
  const sampling::Proposal& proposal_;
  std::size_t count_;
  RandomStream random_;
  std::vector<Sample> samples_;
  std::vector<Shares> shares_;
  risk::Batches batches_;
  std::vector<double> moves_;
  std::map<Inputs, ByOutput> bounds_;
  ByOutput factors_{};
  std::deque<samples::PlanningProblem> shifted_problems_;  // Their batches refer to them.
};

}  // namespace

SurrogateErrorBound::SurrogateErrorBound(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                         const risk::Verification& verification,
                                         const std::shared_ptr<const HistoryFit>& fit, const ErrorBounds& bounds,
                                         std::size_t samples, RandomStream random)
    : slope_error_(bounds.slope),
      has_ideal_repairs_only_(std::ranges::none_of(
          problem.repairs, [](const maintenance::Repair& repair) { return repair.inputs.has_value(); })) {
  const risk::Timeline timeline(problem, plan);
  const std::vector<risk::PlanPopulation> planned = risk::plan_populations(problem, timeline);
  std::deque<CommonSamples> populations;
  risk::ByPopulation<const risk::Batches*> unshifted{};
  for (std::size_t p = 0; p < planned.size(); ++p) {
    populations.emplace_back(problem, timeline, verification.metrics, planned[p], verification.proposals[p], samples,
                             random.child(p));
    (p == 0 ? unshifted.original : unshifted.repairs.emplace_back()) = &populations.back().batches();
  }
  // Only the values of these metrics are used, so their confidence does not matter.
  const auto metrics_with = [&](std::size_t population, const risk::Batches& batches) {
    risk::ByPopulation<const risk::Batches*> all = unshifted;
    all[population] = &batches;
    return risk::estimate_metrics(problem, timeline, all, Accuracy().confidence).metrics;
  };
  base_ = metrics_with(0, populations[0].batches());
  rises_ = falls_ = std::vector<double>(values_of(base_).size());
  for (std::size_t p = 0; p < populations.size(); ++p) {
    if (planned[p].inputs() == nullptr) continue;  // The ideal repair owes nothing to the model.
    CommonSamples& common = populations[p];
    common.bound(*fit, bounds.factors);
    for (std::size_t output = 0; output < Output::count; ++output) {
      if (!fit->has(output) || ((output == Output::size || output == Output::depth) && plan.empty())) continue;
      const double gain = common.gain(output);
      const RiskMetrics raised = metrics_with(p, common.shifted(fit, output, gain));
      add(raised, metrics_with(p, common.shifted(fit, output, -gain)), gain);
    }
    common.add_candidates(candidates_);
  }
}

void SurrogateErrorBound::add(const RiskMetrics& raised, const RiskMetrics& lowered, double gain) {
  const std::vector<double> base = values_of(base_), up = values_of(raised), down = values_of(lowered);
  for (std::size_t i = 0; i < base.size(); ++i) {
    const auto change = [&](double shifted) {
      return base[i] > 0 && shifted > 0 ? base[i] * std::expm1(std::log(shifted / base[i]) / gain)
                                        : (shifted - base[i]) / gain;
    };
    const auto [fall, rise] = std::minmax({0.0, change(up[i]), change(down[i])});
    rises_[i] += rise * rise;
    falls_[i] += fall * fall;
  }
}

double SurrogateErrorBound::relative_error(RiskMetrics metrics, bool pof_only) const {
  each_estimate(metrics, [](Estimate& estimate, double) { estimate.low = estimate.high = estimate.value; });
  widen(metrics);
  return metrics.worst_error(pof_only);
}

void SurrogateErrorBound::widen(RiskMetrics& metrics) const {
  // The changes are put in the form of metrics, with the fall as each lower end and the rise as each upper end.
  RiskMetrics changes = base_;
  std::size_t next = 0;
  each_estimate(changes, [&](Estimate& estimate, double) {
    estimate = {estimate.value, std::sqrt(falls_[next]), std::sqrt(rises_[next])};
    ++next;
  });
  // A verification may have split the cells around the worst flight.
  const std::vector<risk::TimePoint> coarse = std::exchange(changes.over_time, {});
  for (const risk::TimePoint& point : metrics.over_time) {
    changes.over_time.push_back(
        *std::ranges::lower_bound(coarse.begin(), coarse.end() - 1, point.time, {}, &risk::TimePoint::time));
  }
  std::vector<Estimate> list;
  each_estimate(changes, [&](const Estimate& change, double) { list.push_back(change); });
  next = 0;
  each_estimate(metrics, [&](Estimate& estimate, double ceiling) {
    const auto [base, fall, rise] = list[next++];
    if (base > 0) estimate.low *= std::max(0.0, 1 - fall / base);
    estimate.high = std::min(
        ceiling, estimate.high + rise * (base > 0 ? std::clamp(estimate.high / base, 1.0, most_rise_scale) : 1));
  });
  // Inspections then cannot add to the risk, however far off the sizes are.
  if (has_ideal_repairs_only_ && metrics.pof.relative_error() > 1)
    metrics.pof.high = std::max(metrics.pof.value, std::min(metrics.pof.high, metrics.pof_without_inspection.high));
  const auto allow_for_slope = [&](std::optional<Estimate>& risk) {
    if (risk) risk = {risk->value, risk->low / (1 + slope_error_), std::min(1.0, risk->high * (1 + slope_error_))};
  };
  allow_for_slope(metrics.max_sfpof);
  for (risk::TimePoint& point : metrics.over_time) allow_for_slope(point.sfpof);
}

}  // namespace rbmo::surrogate
