#include "rbmo/risk/plan_proposal.hpp"

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>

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
    count = shoulders + peak_groups
  };
};

// A linked sample gets no more earlier repairs than this. Each costs a run of the model, and the bias of reusing them
// only shapes the proposal.
constexpr std::size_t most_pilot_repairs = 2;

std::size_t band_of(std::size_t misses) { return misses < 4 ? misses : misses < 6 ? 4 : misses < 10 ? 5 : 6; }

sampling::Integrands empty_integrands(bool pof_only) {
  using At = IntegrandIndex;
  // The figures are the risk, the finds, the uninspected risk, the sum of the weights, the peaks and their shoulders.
  // The shares are empirical. The peaks get most, since each rests on the failures of a single cell.
  sampling::Integrands integrands{.figure = std::vector<std::size_t>(At::count),
                                  .figure_shares = {1, 0.3, 0.4, 0.3, 3, 1}};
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
                                     const sampling::Proposal& start, RandomStream random) {
  using At = IntegrandIndex;
  constexpr std::size_t unused = At::count;
  const samples::Population::Kind kind = population.kind();
  const std::size_t inspections = timeline.plan().size();
  std::vector<std::size_t> cell_integrands(timeline.cell_count(), unused);
  const auto group = [&](std::size_t cell) { return timeline.interval_of(cell) * peak_groups / (inspections + 1); };
  for (const std::size_t cell : pilot.shoulder_cells) cell_integrands[cell] = At::shoulders + group(cell);
  for (const std::size_t cell : pilot.peak_cells) cell_integrands[cell] = At::peaks + group(cell);

  tbb::enumerable_thread_specific<EventTree> event_tree([&] { return EventTree(problem, timeline); });
  sampling::Integrands integrands = empty_integrands(pilot.pof_only);
  integrands.evaluate = [&](const sampling::Point& u, RandomStream noise, std::span<double> values) {
    const samples::Sample sample = population.draw(u, std::min(inspections - 1, most_pilot_repairs), noise);
    for (const Event& event : event_tree.local().of(sample, kind)) {
      const double probability = sample.factor * event.probability * Renewal{event.renewal}.probability(pilot.repairs);
      if (event.kind == Event::Kind::found) {
        if (!problem.is_linked()) values[At::risk_after_finds] += probability * pilot.risk_after_repair[event.place];
        if (!pilot.pof_only) values[At::finds] += probability;
        continue;
      }
      values[band_of(event.misses)] += probability;
      const std::size_t cell = event.kind == Event::Kind::failed ? event.place : timeline.first_cell(event.place);
      if (cell < cell_integrands.size() && cell_integrands[cell] != unused) {
        values[cell_integrands[cell]] +=
            probability * (event.kind == Event::Kind::failed ? *problem.service.flight / timeline.width(cell) : 1);
      }
    }
    if (kind == samples::Population::Kind::original && !pilot.pof_only) {
      values[At::uninspected] = sample.factor * sample.part.survival.failed_by(problem.horizon());
    }
    if (is_conditioned(problem, kind)) values[At::weight] = sample.factor;
  };
  // The risk alone has fewer integrands, so half the usual samples serve.
  const sampling::ImportanceOptions quick{.first_samples = 2048, .round_samples = 1024};
  return sampling::fit_proposal(integrands, start, pilot.pof_only ? quick : sampling::ImportanceOptions(), random)
      .proposal;
}

}  // namespace rbmo::risk
