#include "rbmo/surrogate/error_bound.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/risk/event_tree.hpp"
#include "rbmo/risk/tally.hpp"
#include "sampling/asis.hpp"

namespace rbmo::surrogate {
namespace {

using risk::RiskMetrics;
using samples::Population;
using samples::Sample;

constexpr double twin_reach = 1.008;  // Near enough for a slope, and far enough for a solver that prints few digits.

std::vector<double> values_of(const RiskMetrics& metrics) {
  std::vector<double> values;
  each_estimate(metrics, [&](const Estimate& estimate, double) { values.push_back(estimate.value); });
  return values;
}

/// A sample's shares in the risk, the repairs, the uninspected risk and the worst flights.
using Shares = std::array<double, 4>;

/// The same samples of one population, under any shift of the fit.
class Replay {
 public:
  Replay(const samples::PlanningProblem& problem, const risk::Timeline& timeline, const RiskMetrics& metrics,
         Population::Kind kind, const sampling::Proposal& aim, std::size_t count, RandomStream random)
      : problem_(problem),
        timeline_(timeline),
        figures_(metrics),
        kind_(kind),
        aim_(aim),
        count_(count),
        random_(random),
        samples_(draw(problem)),
        shares_(shares_of(samples_)),
        batches_(batches_of(samples_)),
        moves_(count) {}

  [[nodiscard]] const risk::Batches& batches() const { return batches_; }

  /// Finds the bound on the error of each part that the samples hold.
  void bound(const HistoryFit& fit, const ByAspect& factors) {
    std::vector<Inputs> parts;
    for (const Sample& sample : samples_) {
      parts.push_back(sample.part.inputs);
      for (const samples::Part& predecessor : sample.predecessors) parts.push_back(predecessor.inputs);
    }
    std::vector<ByAspect> deviations = fit.deviations(parts);
    for (std::size_t i = 0; i < parts.size(); ++i) {
      std::ranges::transform(deviations[i], factors, deviations[i].begin(), std::multiplies());
      for (const std::size_t margin : {Aspect::broken, Aspect::lasting})
        deviations[i][margin] = std::min(deviations[i][margin], widest_margin);
      bounds_.emplace(std::move(parts[i]), deviations[i]);
    }
  }

  /// A small shift moves few failures from one flight's cell to the next, and shows mostly noise. So it is made larger
  /// by this factor, and its effect smaller.
  [[nodiscard]] double gain(std::size_t aspect) const {
    if (!problem_.service.flight || aspect >= Aspect::broken) return 1;
    std::vector<double> bounds;
    for (const Sample& sample : samples_) bounds.push_back(bounds_.at(sample.part.inputs)[aspect]);
    std::ranges::sort(bounds);
    return std::clamp(0.02 / std::max(bounds[bounds.size() * 3 / 4], 1e-9), 1.0, 10.0);
  }

  /// The tallies with one aspect shifted by `factor` times its bound.
  risk::Batches shifted(const std::shared_ptr<const HistoryFit>& fit, std::size_t aspect, double factor) {
    samples::PlanningProblem problem = problem_;
    problem.model = std::make_shared<FittedModel>(fit, [&](std::span<const double> inputs) {
      ByAspect shift{};
      shift[aspect] = factor * bounds_.at({inputs.begin(), inputs.end()})[aspect];
      return shift;
    });
    const std::vector<Sample> samples = draw(problem);
    const std::vector<Shares> shares = shares_of(samples);
    for (std::size_t i = 0; i < count_; ++i) {
      for (std::size_t k = 0; k < shares[i].size(); ++k) moves_[i] += std::abs((shares[i][k] - shares_[i][k]) / factor);
    }
    return batches_of(samples);
  }

  void add_candidates(std::vector<TrainingCandidate>& candidates) const {
    for (std::size_t i = 0; i < count_; ++i) {
      const Sample& sample = samples_[i];
      const ByAspect& bound = bounds_.at(sample.part.inputs);
      const double blur = bound[Aspect::life] + bound[Aspect::size] + bound[Aspect::strength];
      // Few samples cross the end of service under a small shift, so those that fail anyway have a say too.
      const double influence = moves_[i] + std::min(blur, 1.0) * (shares_[i][0] + shares_[i][2]);
      const double mass =
          figures_.pof.value > 0 ? std::min(sample.weight, figures_.pof.value / 64) : std::pow(sample.weight, 0.1);
      candidates.push_back({sample.part.inputs, influence, (blur + bound[Aspect::broken] / 100) * mass});
      candidates.back().share = shares_[i][0];
      if (!problem_.service.flight || shares_[i][0] == 0) continue;
      candidates.back().crest = shares_[i][3] + shares_[i][0] / 4;
      candidates.back().twin = Population(problem_, kind_).draw(scaled(sample.u, twin_reach), 0, random_).part.inputs;
    }
  }

 private:
  [[nodiscard]] std::vector<Sample> draw(const samples::PlanningProblem& problem) const {
    const std::size_t earlier_repairs = std::clamp<std::size_t>(timeline_.plan().size(), 1, 4) - 1;
    return Population(problem, kind_).draw_set(aim_, count_, earlier_repairs, random_).samples;
  }

  [[nodiscard]] risk::Batches batches_of(const std::vector<Sample>& samples) const {
    risk::Batches batches(problem_, timeline_, kind_);
    batches.count(samples);
    return batches;
  }

  [[nodiscard]] Shares shares_of(const Sample& sample, risk::EventTree& event_tree) const {
    const double window = problem_.horizon() / 100;
    Shares shares{};
    for (const risk::Event& event : event_tree.of(sample, kind_)) {
      const double chance = event.probability * (event.renewal > 0 ? figures_.finds[event.renewal - 1].value : 1);
      const bool found = event.kind == risk::Event::Kind::found;
      shares[found ? 1 : 0] += chance;
      if (!found && figures_.max_sfpof && std::abs(figures_.max_sfpof_time - window / 2 - event.time) < window) {
        shares[3] += chance * *problem_.service.flight / window;
      }
    }
    if (kind_ == Population::Kind::original) shares[2] = sample.part.survival.failed_by(problem_.horizon());
    const Shares totals{figures_.pof.value, figures_.expected_repairs.value, figures_.pof_without_inspection.value,
                        figures_.max_sfpof.value_or(Estimate()).value};
    for (std::size_t k = 0; k < shares.size(); ++k)
      shares[k] *= sample.weight / std::max(totals[k], samples::least_risk);
    return shares;
  }

  [[nodiscard]] std::vector<Shares> shares_of(const std::vector<Sample>& samples) const {
    std::vector<Shares> shares(samples.size());
    parallel_for(sampling::batch_count, [&](std::size_t batch) {
      risk::EventTree event_tree(problem_, timeline_);
      for (std::size_t i = batch; i < samples.size(); i += sampling::batch_count)
        shares[i] = shares_of(samples[i], event_tree);
    });
    return shares;
  }

  const samples::PlanningProblem& problem_;
  const risk::Timeline& timeline_;
  const RiskMetrics& figures_;
  Population::Kind kind_;
  const sampling::Proposal& aim_;
  std::size_t count_;
  RandomStream random_;
  std::vector<Sample> samples_;
  std::vector<Shares> shares_;
  risk::Batches batches_;
  std::vector<double> moves_;
  std::map<Inputs, ByAspect> bounds_;
};

}  // namespace

SurrogateErrorBound::SurrogateErrorBound(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                         const risk::Verification& verification,
                                         const std::shared_ptr<const HistoryFit>& fit, const Bounds& bounds,
                                         std::size_t samples, RandomStream random)
    : slope_error_(bounds.slope) {
  const risk::Timeline timeline(problem, plan);
  std::vector<Replay> replays;
  replays.reserve(2);
  replays.emplace_back(problem, timeline, verification.metrics, Population::Kind::original,
                       verification.proposals.original, samples, random.child(0));
  if (const auto& aim = verification.proposals.repairs) {
    replays.emplace_back(problem, timeline, verification.metrics, Population::of_repairs(problem)->kind(), *aim,
                         samples, random.child(1));
  }
  const auto figures_with = [&](std::size_t population, const risk::Batches& batches) {
    const risk::Batches* repairs = population == 1 ? &batches : replays.size() > 1 ? &replays[1].batches() : nullptr;
    return risk::estimate_metrics(problem, timeline, population == 0 ? batches : replays[0].batches(), repairs, 0.95)
        .metrics;
  };
  base_ = figures_with(0, replays[0].batches());
  rises_ = falls_ = std::vector<double>(values_of(base_).size());
  for (std::size_t p = 0; p < replays.size(); ++p) {
    Replay& replay = replays[p];
    replay.bound(*fit, bounds.factors);
    for (std::size_t aspect = 0; aspect < Aspect::count; ++aspect) {
      if (!fit->has(aspect) || (aspect == Aspect::size && plan.empty())) continue;
      const double gain = replay.gain(aspect);
      const RiskMetrics raised = figures_with(p, replay.shifted(fit, aspect, gain));
      add(raised, figures_with(p, replay.shifted(fit, aspect, -gain)), gain);
    }
    replay.add_candidates(candidates_);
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

void SurrogateErrorBound::widen(RiskMetrics& metrics) const {
  // The changes, in the shape of the figures: a value with the fall below it and the rise above.
  RiskMetrics changes = base_;
  std::size_t next = 0;
  each_estimate(changes, [&](Estimate& estimate, double) {
    estimate = {estimate.value, std::sqrt(falls_[next]), std::sqrt(rises_[next])};
    ++next;
  });
  // A verification may have split the cells around the worst flight.
  const std::vector<risk::TimePoint> coarse = std::exchange(changes.over_time, {});
  for (const risk::TimePoint& moment : metrics.over_time) {
    changes.over_time.push_back(
        *std::ranges::lower_bound(coarse.begin(), coarse.end() - 1, moment.time, {}, &risk::TimePoint::time));
  }
  std::vector<Estimate> list;
  each_estimate(changes, [&](const Estimate& change, double) { list.push_back(change); });
  next = 0;
  each_estimate(metrics, [&](Estimate& estimate, double ceiling) {
    const auto [base, fall, rise] = list[next++];
    if (base > 0) estimate.low *= std::max(0.0, 1 - fall / base);
    estimate.high =
        std::min(ceiling, estimate.high + rise * (base > 0 ? std::clamp(estimate.high / base, 1.0, 4.0) : 1));
  });
  const auto tilt = [&](std::optional<Estimate>& risk) {
    if (risk) risk = {risk->value, risk->low / (1 + slope_error_), std::min(1.0, risk->high * (1 + slope_error_))};
  };
  tilt(metrics.max_sfpof);
  for (risk::TimePoint& moment : metrics.over_time) tilt(moment.sfpof);
}

}  // namespace rbmo::surrogate
