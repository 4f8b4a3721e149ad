#include "rbmo/risk/plan_proposal.hpp"

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "libcore/vectors.hpp"
#include "sampling/adaptive_importance.hpp"
#include "sampling/asis.hpp"

namespace rbmo::risk {
namespace {

// Failures after different counts of misses lie in different places, so each band of counts has its own integrand.
// So do the peaks of the single-flight risk in different parts of the service. More integrands would fit better, but
// each adds components to the proposal.
constexpr std::size_t miss_bands = 7, peak_groups = 6;

/// The positions of the integrands. The bands of misses come first.
struct IntegrandIndex {
  enum : std::size_t {
    risk_after_finds = miss_bands,
    finds,
    uninspected,
    weight,
    peaks,
    shoulders = peaks + peak_groups,
    count = shoulders + peak_groups  // Drawn histories have more bands here, for failures after two repairs or more.
  };
};

// A linked sample gets no more earlier repairs than this. Each costs a run of the model, and the bias of reusing them
// only shapes the proposal.
constexpr std::size_t most_pilot_repairs = 2;

// Where the first round has found enough failures, the next only has to show that the fit works.
constexpr std::size_t least_fitted_round = 256;

// The centres of a history's start need only be right to about half a standard deviation.
constexpr std::size_t centre_samples = 1024;
// The shares of a history's start that go to the original part's start, and to the joint centres.
constexpr double original_start_share = 0.15, joint_centre_share = 0.4;

/// The mean of the samples' normals, each weighted by its `importance` too; 0 if none has any.
template <class Importance>
sampling::Point centre_of(const samples::SampleSet& set, const Importance& importance) {
  sampling::Point sum(set.design.dimension());
  double total = 0;
  for (const samples::Sample& sample : set.samples) {
    const double weight = sample.weight * importance(sample);
    add_scaled(sum, weight, sample.u);
    total += weight;
  }
  return scaled(sum, total > std::numeric_limits<double>::min() ? 1 / total : 0);
}

/// An input that bears on two events goes as far as either asks.
void move_out(double& coordinate, double wanted) {
  if (std::abs(wanted) > std::abs(coordinate)) coordinate = wanted;
}

std::size_t band_of(std::size_t misses) { return misses < 4 ? misses : misses < 6 ? 4 : misses < 10 ? 5 : 6; }

sampling::Integrands empty_integrands(bool pof_only, bool draws_histories) {
  using At = IntegrandIndex;
  // The figures are the risk, the finds, the uninspected risk, the sum of the weights, the peaks and their shoulders.
  // The shares are empirical. The peaks get most, since each rests on the failures of a single cell.
  sampling::Integrands integrands{.figure = std::vector<std::size_t>(At::count + (draws_histories ? miss_bands : 0)),
                                  .figure_shares = {1, 0.2, 0.3, 0.3, 3, 1}};
  if (pof_only) integrands.figure_shares = {1, 0, 0, 0.2, 0, 0};
  integrands.figure[At::finds] = 1;
  integrands.figure[At::uninspected] = 2;
  integrands.figure[At::weight] = 3;
  std::fill_n(&integrands.figure[At::peaks], peak_groups, 4);
  std::fill_n(&integrands.figure[At::shoulders], peak_groups, 5);
  return integrands;
}

}  // namespace

sampling::Proposal fit_plan_proposal(const samples::PlanningProblem& problem, const Timeline& timeline,
                                     const samples::Population& population, const PilotEstimates& pilot,
                                     const sampling::Proposal& start, std::span<const samples::Sample* const> stored,
                                     RandomStream random) {
  using At = IntegrandIndex;
  constexpr std::size_t unused = At::count;
  const samples::Population::Kind kind = population.kind();
  std::vector<std::size_t> cell_integrands(timeline.cell_count(), unused);
  const auto group = [&](std::size_t cell) {
    return timeline.interval_of(cell) * peak_groups / timeline.interval_count();
  };
  for (const std::size_t cell : pilot.shoulder_cells) cell_integrands[cell] = At::shoulders + group(cell);
  for (const std::size_t cell : pilot.peak_cells) cell_integrands[cell] = At::peaks + group(cell);

  tbb::enumerable_thread_specific<EventTree> event_tree([&] { return EventTree(problem, timeline); });
  sampling::Integrands integrands = empty_integrands(pilot.pof_only, timeline.draws_histories());
  const auto add_values = [&](const samples::Sample& sample, std::span<double> values) {
    for (const Event& event : event_tree.local().of(sample, kind, population.repair())) {
      const double probability =
          sample.factor * event.probability *
          Renewal{event.renewal}.probability(pilot.repairs, population.repair(), problem.repairs.size());
      if (event.kind == Event::Kind::work) {
        if (pilot.pof_only) continue;
        if (event.place == WorkItem::follow_ups) values[At::finds] += probability;
        if (event.place == WorkItem::scheduled_inspections) values[At::weight] += probability;
        continue;
      }
      if (event.kind == Event::Kind::repaired) {
        if (!problem.is_linked() && !timeline.draws_histories())
          values[At::risk_after_finds] += probability * pilot.risk_after_repair[event.place];
        if (!pilot.pof_only) values[At::finds] += probability;
        continue;
      }
      values[(event.follows_repairs ? std::size_t{At::count} : 0) + band_of(event.misses)] += probability;
      const std::size_t cell = event.kind == Event::Kind::failed ? event.place : timeline.first_cell(event.place);
      if (cell < cell_integrands.size() && cell_integrands[cell] != unused) {
        values[cell_integrands[cell]] +=
            probability * (event.kind == Event::Kind::failed ? *problem.service.flight / timeline.width(cell) : 1);
      }
    }
    if (kind == samples::Population::Kind::original && !pilot.pof_only) {
      values[At::uninspected] = sample.factor * sample.part.survival.failed_by(problem.horizon());
    }
    if (is_conditioned(problem, kind)) values[At::weight] += sample.factor;
  };
  integrands.evaluate = [&](const sampling::Point& u, RandomStream noise, std::span<double> values) {
    add_values(population.draw(u, std::min(timeline.earlier_repairs(), most_pilot_repairs), noise), values);
  };
  if (start.dimension() == 0 && timeline.draws_histories()) return start;
  sampling::KnownPoints known{
      .evaluate = [&](std::size_t i, std::span<double> values) { add_values(*stored[i], values); }};
  for (const samples::Sample* sample : stored) known.points.push_back(sample->u);
  // The risk alone has fewer integrands, so half the usual samples serve.
  sampling::ImportanceOptions options;
  if (pilot.pof_only) options = {.first_samples = 2048, .round_samples = 1024};
  if (!timeline.draws_histories()) {
    options.least_round_samples = least_fitted_round;
    if (pilot.is_rough) options.point_factor = 0.5;
  }
  return sampling::fit_proposal(integrands, start, options, random, std::move(known)).proposal;
}

ByPopulation<sampling::Proposal> starts_for_histories(const samples::PlanningProblem& problem, const Timeline& timeline,
                                                      ByPopulation<sampling::Proposal> starts, RandomStream random) {
  const std::vector<PlanPopulation> populations = plan_populations(problem, timeline);
  if (populations.size() == 1) return starts;
  // Each population's parts are followed here as if they were the original, which is near enough for a start.
  EventTree event_tree(problem, timeline);
  std::vector<sampling::Point> failing;
  std::vector<std::vector<sampling::Point>> leading_to(populations.size());  // By population, and then by repair.
  for (std::size_t p = 0; p < populations.size(); ++p) {
    const samples::SampleSet set = populations[p].draw_set(starts[p], centre_samples, 0, random.child(p));
    failing.push_back(centre_of(
        set, [&](const samples::Sample& sample) { return sample.part.survival.failed_by(problem.horizon()); }));
    for (std::size_t repair = 0; repair < starts.repairs.size(); ++repair) {
      leading_to[p].push_back(centre_of(set, [&](const samples::Sample& sample) {
        double probability = 0;
        for (const Event& event : event_tree.of({.part = sample.part}, samples::Population::Kind::original)) {
          if (event.kind == Event::Kind::repaired && event.place % problem.repairs.size() == repair)
            probability += event.probability;
        }
        return probability;
      }));
    }
  }

  const std::size_t original_axes = problem.inputs.dimension();
  const std::vector<std::size_t> inputs = predecessor_inputs(problem, timeline);
  const sampling::Proposal original = starts.original.restricted(0, original_axes);
  for (std::size_t repair = 0; repair < starts.repairs.size(); ++repair) {
    const PlanPopulation& population = populations[1 + repair];
    if (population.axes() == 0) continue;
    std::vector<sampling::Component> centres;
    for (std::size_t before = 0; before < (inputs.empty() ? 1 : populations.size()); ++before) {
      sampling::Point centre = failing[1 + repair];
      for (std::size_t i = 0; i < original_axes; ++i) {
        move_out(centre[i], leading_to[before][repair][i]);
        if (before > 0) move_out(centre[i], leading_to[0][before - 1][i]);
      }
      std::size_t axis = original_axes;
      for (const std::size_t input : before > 0 ? problem.repairs[before - 1].redrawn() : std::vector<std::size_t>()) {
        const auto position = static_cast<std::size_t>(std::ranges::find(inputs, input) - inputs.begin());
        move_out(centre[population.dimension() + position], leading_to[before][repair][axis++]);
      }
      centres.push_back({1, sampling::Gaussian{centre}});
    }
    sampling::Proposal& start = starts.repairs[repair];
    start = start.mixed_with(with_axes(original, population.axes()), original_start_share)
                .mixed_with({population.axes(), std::move(centres)}, joint_centre_share);
  }
  return starts;
}

}  // namespace rbmo::risk
