#include "rbmo/risk/tally.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "sampling/asis.hpp"
#include "sampling/rosenblatt.hpp"

namespace rbmo::risk {
namespace {

using Kind = samples::Population::Kind;
using sampling::batch_count;

}  // namespace

Tally::Layout::Layout(const samples::PlanningProblem& problem, const Timeline& timeline)
    : cells(timeline.draws_histories() ? 0 : timeline.visits().size() * problem.repairs.size()),
      renewals(cells + timeline.cell_count()),
      years(renewals + timeline.interval_count()),
      counts(years + timeline.year_ends().size()),
      costs(counts + WorkItem::count(problem, timeline.plan().size())),
      sensitivities(2 * costs - counts),
      width(sensitivities + problem.inputs.names().size() + 1) {}

Tally::Tally(const samples::PlanningProblem& problem, const Timeline& timeline, Kind kind)
    : problem_(&problem),
      timeline_(&timeline),
      kind_(kind),
      at_(problem, timeline),
      sums_(at_.width * (kind == Kind::repaired ? Renewal::count(timeline.visits().size()) : 1)),
      uninspected_(kind == Kind::original ? timeline.cell_count() : 0) {}

void Tally::add(const samples::Sample& sample, double weight, const std::vector<Event>& events) {
  if (weight == 0) return;
  const samples::Survival& survival = sample.part.survival;
  weight_ += weight;
  failing_weight_ += weight * survival.failed_by(problem_->horizon());

  double failures = 0;  // Of the current renewal, whose events are adjacent.
  for (std::size_t e = 0; e < events.size(); ++e) {
    const Event& event = events[e];
    double* sums = &sums_[event.renewal * at_.width];
    const double mass = weight * event.probability;
    if (event.is_failure()) {
      sums[(event.kind == Event::Kind::failed ? at_.cells : at_.renewals) + event.place] += mass;
      if (at_.years < at_.counts) sums[at_.years + event.year] += mass;
      sums[at_.width - 1] += mass * problem_->discount(event.time);
      failures += mass;
    } else if (event.kind == Event::Kind::work) {
      sums[at_.counts + event.place] += mass;
      sums[at_.costs + event.place] += weight * event.cost;
    } else if (at_.cells > 0) {
      sums[event.place] += mass;
    }
    if (failures == 0 || (e + 1 < events.size() && events[e + 1].renewal == event.renewal)) continue;
    const std::vector<double>& scores = sample.part.scores;
    for (std::size_t i = 0; i < scores.size(); ++i) {
      if (scores[i] != 0) sums[at_.sensitivities + i] += failures * (scores[i] * scores[i] - 1);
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

std::vector<double> risks_after_repair(const ByPopulation<Tally>& tallies) {
  const Tally::Layout& at = tallies.original.at_;
  const std::size_t kinds = tallies.original.problem_->repairs.size();
  std::vector<double> risks(at.cells);
  for (std::size_t k = risks.size(); k-- > 0;) {
    if (k % kinds >= tallies.repairs.size()) continue;
    const std::span<const double> sums = tallies.repairs[k % kinds].row(Renewal::after(k / kinds));
    risks[k] = std::accumulate(&sums[at.cells], &sums[at.years], 0.0);
    for (std::size_t later = k + 1; later < risks.size(); ++later) risks[k] += sums[later] * risks[later];
  }
  return risks;
}

EventProbabilities integrate(const ByPopulation<Tally>& tallies) {
  const Tally& original = tallies.original;
  const Tally::Layout& at = original.at_;
  std::vector<double> sums(at.width);
  const auto follow = [&](const Tally& tally, Renewal renewal, double probability) {
    add_scaled(sums, probability * tally.weight_factor(), tally.row(renewal));
  };
  follow(original, Renewal(), 1);
  if (!tallies.repairs.empty() && tallies.repairs[0].kind_ == Kind::linked) {
    for (const Tally& tally : tallies.repairs) follow(tally, Renewal(), 1);  // Their events hold the recursion.
  } else {
    for_each_repair(original.timeline_->visits().size(), [&](Renewal renewal) {
      for (std::size_t k = 0; k < tallies.repairs.size(); ++k)
        follow(tallies.repairs[k], renewal, renewal.probability(sums, k, original.problem_->repairs.size()));
    });
  }

  const auto part = [&](std::size_t from, std::size_t to) { return std::vector<double>(&sums[from], &sums[to]); };
  EventProbabilities events{.repaired = part(0, at.cells),
                            .failed = part(at.cells, at.renewals),
                            .failed_at_renewal = part(at.renewals, at.years),
                            .failed_in_year = part(at.years, at.counts),
                            .uninspected = std::vector<double>(original.uninspected_.size()),
                            .sensitivities = part(at.sensitivities, at.width - 1),
                            .discounted_failures = sums.back()};
  for (std::size_t item = 0; item < at.costs - at.counts; ++item)
    events.work.push_back({sums[at.counts + item], sums[at.costs + item]});
  add_scaled(events.uninspected, original.weight_factor(), original.uninspected_);
  return events;
}

Batches::Batches(const samples::PlanningProblem& problem, const Timeline& timeline, Kind kind, std::size_t repair)
    : problem_(&problem),
      timeline_(&timeline),
      kind_(kind),
      repair_(repair),
      tallies_(batch_count, Tally(problem, timeline, kind)) {}

void Batches::count(const std::vector<samples::Sample>& samples) {
  parallel_for(batch_count, [&](std::size_t batch) {
    EventTree event_tree(*problem_, *timeline_);
    for (std::size_t i = batch; i < samples.size(); i += batch_count) {
      throw_if_cancelled();
      tallies_[batch].add(samples[i], samples[i].weight * static_cast<double>(samples.size()),
                          event_tree.of(samples[i], kind_, repair_));
    }
  });
  sample_count_ += samples.size();
}

void Batches::draw(const samples::Population& population, const sampling::Proposal& proposal, std::size_t count,
                   RandomStream random) {
  const std::size_t earlier_repairs = timeline_->earlier_repairs();
  const sampling::RosenblattMap map(proposal);
  parallel_for(batch_count, [&](std::size_t batch) {
    EventTree event_tree(*problem_, *timeline_);
    const sampling::ScrambledSobol sequence(map.uniforms(), random.child("replicates").child(batch % replicate_count));
    for (std::size_t i = sample_count_ + batch; i < sample_count_ + count; i += batch_count) {
      throw_if_cancelled();
      const samples::Sample sample =
          population.draw(map.point(sequence, i / replicate_count), earlier_repairs, random.child(i));
      tallies_[batch].add(sample, sample.factor / proposal.density_ratio(sample.u),
                          event_tree.of(sample, kind_, repair_));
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

Tally Batches::without(const Tally& total, std::size_t replicate) const {
  Tally rest = total;
  rest.add(total, 1.0 / (replicate_count - 1));
  const double factor = -1.0 * replicate_count / (replicate_count - 1) / static_cast<double>(sample_count_);
  for (std::size_t batch = replicate; batch < batch_count; batch += replicate_count) rest.add(tallies_[batch], factor);
  return rest;
}

ByPopulation<const Batches*> addresses_of(const std::vector<Batches>& batches) {
  ByPopulation<const Batches*> addresses{batches.data()};
  for (std::size_t p = 1; p < batches.size(); ++p) addresses.repairs.push_back(&batches[p]);
  return addresses;
}

}  // namespace rbmo::risk
