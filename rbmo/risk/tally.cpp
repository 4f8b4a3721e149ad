#include "rbmo/risk/tally.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "sampling/asis.hpp"

namespace rbmo::risk {
namespace {

using Kind = samples::Population::Kind;
using sampling::batch_count;

}  // namespace

Tally::Tally(const samples::PlanningProblem& problem, const Timeline& timeline, Kind kind)
    : problem_(&problem),
      timeline_(&timeline),
      kind_(kind),
      inspections_(timeline.plan().size()),
      cells_(timeline.cell_count()),
      width_(sensitivities_at() + problem.inputs.names().size() + 1),
      sums_(width_ * (kind == Kind::repaired ? Renewal::count(inspections_) : 1)),
      uninspected_(kind == Kind::original ? cells_ : 0) {}

void Tally::add(const samples::Sample& sample, double weight, const std::vector<Event>& events) {
  if (weight == 0) return;
  const samples::Survival& survival = sample.part.survival;
  weight_ += weight;
  failing_weight_ += weight * survival.failed_by(problem_->horizon());

  double failures = 0;  // Of the current renewal, whose events are adjacent.
  for (std::size_t e = 0; e < events.size(); ++e) {
    const Event& event = events[e];
    double* sums = &sums_[event.renewal * width_];
    const double mass = weight * event.probability;
    if (event.kind == Event::Kind::found) {
      sums[event.place] += mass;
    } else {
      sums[(event.kind == Event::Kind::failed ? cells_at() : renewals_at()) + event.place] += mass;
      sums[width_ - 1] += mass * problem_->discount(event.time);
      failures += mass;
    }
    if (failures == 0 || (e + 1 < events.size() && events[e + 1].renewal == event.renewal)) continue;
    const std::vector<double>& scores = sample.part.scores;
    for (std::size_t i = 0; i < scores.size(); ++i) {
      if (scores[i] != 0) sums[sensitivities_at() + i] += failures * (scores[i] * scores[i] - 1);
    }
    failures = 0;
  }

  if (kind_ != Kind::original) return;
  const std::vector<double>& edges = timeline_->edges();
  const auto onset = std::lower_bound(edges.begin() + 1, edges.end(), std::min(survival.onset(), survival.life()));
  double before = 0;
  for (auto edge = onset; edge != edges.end() && before < 1; ++edge) {
    const double after = survival.failed_by(*edge);
    uninspected_[static_cast<std::size_t>(edge - edges.begin()) - 1] += weight * (after - before);
    before = after;
  }
}

void Tally::add(const Tally& other, double factor) {
  add_scaled(sums_, factor, other.sums_);
  add_scaled(uninspected_, factor, other.uninspected_);
  weight_ += factor * other.weight_;
  failing_weight_ += factor * other.failing_weight_;
}

void Tally::choose_normalisation() {
  const bool conditioned = is_conditioned(*problem_, kind_);
  if (conditioned && !(weight_ > 0))
    throw TargetError("no sample survives until plan.now, so there is nothing to plan for");
  // Where most parts fail, the ratio to the sum of the weights scatters less than the plain sum.
  normalised_ = conditioned || failing_weight_ > weight_ / 2;
}

std::vector<double> Tally::risk_after_repair() const {
  std::vector<double> risks(inspections_);
  for (std::size_t k = inspections_; k-- > 0;) {
    const Renewal renewal = Renewal::after(k);
    const std::span<const double> sums = row(renewal);
    risks[k] = std::accumulate(&sums[cells_at()], &sums[sensitivities_at()], 0.0);
    if (kind_ != Kind::repaired) continue;
    for (std::size_t i = renewal.first_inspection(); i < inspections_; ++i) risks[k] += sums[i] * risks[i];
  }
  return risks;
}

EventProbabilities integrate(const Tally& original, const Tally* repairs) {
  std::vector<double> sums(original.width_);
  const std::span<const double> finds = std::span(sums).first(original.inspections_);
  const auto follow = [&](Renewal renewal) {
    const Tally& tally = renewal.is_original() ? original : *repairs;
    add_scaled(sums, renewal.probability(finds) * tally.weight_factor(), tally.row(renewal));
  };
  const auto follow_linked = [&] { add_scaled(sums, repairs->weight_factor(), repairs->row(Renewal())); };
  follow_renewals(original.inspections_, repairs != nullptr ? std::optional(repairs->kind_) : std::nullopt, follow,
                  follow_linked);

  const auto part = [&](std::size_t from, std::size_t to) { return std::vector<double>(&sums[from], &sums[to]); };
  EventProbabilities events{.found = part(0, original.cells_at()),
                            .failed = part(original.cells_at(), original.renewals_at()),
                            .failed_at_renewal = part(original.renewals_at(), original.sensitivities_at()),
                            .uninspected = std::vector<double>(original.cells_),
                            .sensitivities = part(original.sensitivities_at(), original.width_ - 1),
                            .discounted_failures = sums.back()};
  add_scaled(events.uninspected, original.weight_factor(), original.uninspected_);
  return events;
}

Batches::Batches(const samples::PlanningProblem& problem, const Timeline& timeline, Kind kind)
    : problem_(&problem), timeline_(&timeline), kind_(kind), tallies_(batch_count, Tally(problem, timeline, kind)) {}

void Batches::count(const std::vector<samples::Sample>& samples) {
  parallel_for(batch_count, [&](std::size_t batch) {
    EventTree event_tree(*problem_, *timeline_);
    for (std::size_t i = batch; i < samples.size(); i += batch_count) {
      throw_if_cancelled();
      tallies_[batch].add(samples[i], samples[i].weight * static_cast<double>(samples.size()),
                          event_tree.of(samples[i], kind_));
    }
  });
  sample_count_ += samples.size();
}

void Batches::draw(const samples::Population& population, const sampling::Proposal& proposal, std::size_t count,
                   RandomStream random) {
  const std::size_t earlier_repairs = earlier_repairs_needed(timeline_->plan().size());
  parallel_for(batch_count, [&](std::size_t batch) {
    EventTree event_tree(*problem_, *timeline_);
    for (std::size_t i = batch; i < count; i += batch_count) {
      throw_if_cancelled();
      const RandomStream own = random.child(sample_count_ + i);
      const samples::Sample sample =
          population.draw(proposal.draw(i, count, own), earlier_repairs, own.child("forebears"));
      tallies_[batch].add(sample, sample.factor / proposal.density_ratio(sample.u), event_tree.of(sample, kind_));
    }
  });
  sample_count_ += count;
}

Tally Batches::total() const {
  Tally total(*problem_, *timeline_, kind_);
  for (const Tally& tally : tallies_) total.add(tally, 1 / static_cast<double>(sample_count_));
  total.choose_normalisation();
  return total;
}

Tally Batches::without(const Tally& total, std::size_t batch) const {
  Tally rest = total;
  rest.add(total, 1.0 / (batch_count - 1));
  rest.add(tallies_[batch], -static_cast<double>(batch_count) / (batch_count - 1) / static_cast<double>(sample_count_));
  return rest;
}

}  // namespace rbmo::risk
