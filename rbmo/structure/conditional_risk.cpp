#include "rbmo/structure/conditional_risk.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

#include "libcore/parallel.hpp"

namespace rbmo::structure {
namespace {

std::vector<ConditionalRisk::Group> shared_groups(const StructureProblem& problem, const LocationClasses& classes,
                                                  const StructurePlan& plan) {
  std::vector<ConditionalRisk::Group> groups;
  std::map<std::pair<std::size_t, maintenance::Schedule>, std::size_t> alike;
  for (std::size_t g = 0; g < classes.groups.size(); ++g) {
    const PartGroup& parts = classes.groups[g];
    const Location& location = problem.locations[parts.location];
    std::size_t position = groups.size();
    if (parts.record == nullptr && !location.expected_flaws)
      position = alike.try_emplace({location.kind, plan[parts.location]}, position).first->second;
    if (position == groups.size())
      groups.push_back({PartSource(problem, parts), parts.location, 0, classes.class_of[g]});
    groups[position].count += parts.count;
    groups[position].members.emplace_back(parts.location, parts.count);
  }
  return groups;
}

/// What is added in each step to a probability that is given at the steps' ends.
Array increments(const Array& cumulative, std::span<const Index> starts) {
  Array added = cumulative.head(std::ssize(starts));
  for (Index step = 1; step < added.size(); ++step) added[step] -= cumulative[starts[std::size_t(step)]];
  return added;
}

/// What a payment in each step is worth now.
Array step_discounts(const StructureProblem& problem, const Calendar& calendar) {
  const std::vector<Calendar::Step>& steps = calendar.steps();
  Array discounts = Array::Ones(std::ssize(steps));
  for (std::size_t k = 1; k < steps.size(); ++k)
    discounts[Index(k)] = problem.whole.discount((steps[k - 1].end + steps[k].end) / 2);
  return discounts;
}

}  // namespace

FigureLayout::FigureLayout(const risk::Timeline& timeline, std::size_t campaigns, std::size_t groups)
    : failed(scalars),
      failed_at_start(failed + Index(timeline.cell_count())),
      uninspected(failed_at_start + Index(timeline.cell_count()) + 1),
      years(uninspected + Index(timeline.cell_count())),
      finds(years + std::ssize(timeline.year_ends())),
      campaign_costs(finds + Index(campaigns)),
      group_pofs(campaign_costs + Index(campaigns)),
      shares(group_pofs + Index(groups)),
      noise(shares + Index(groups)),
      width(noise + Index(groups)) {}

ConditionalRisk::ConditionalRisk(const StructureProblem& problem, const LocationClasses& classes,
                                 const StructurePlan& plan)
    : problem_(problem),
      plan_(plan),
      campaigns_(campaign_times(plan)),
      groups_(shared_groups(problem, classes, plan)),
      timeline_(timeline_of(problem, plan)),
      on_time_(problem, plan, timeline_.pieces()),
      layout_(timeline_, campaigns_.size(), groups_.size()) {}

std::size_t ConditionalRisk::dimension() const {
  return problem_.parameter_dimension() + (problem_.whole.time_sd > 0 ? campaigns_.size() : 0);
}

bool ConditionalRisk::split(const std::vector<std::size_t>& cells) {
  if (!timeline_.split(cells, problem_.whole.service.flight.value())) return false;
  on_time_ = Calendar(problem_, plan_, timeline_.pieces());
  layout_ = FigureLayout(timeline_, campaigns_.size(), groups_.size());
  return true;
}

ConditionalFigures ConditionalRisk::at(std::span<const double> common,
                                       std::span<const risk::ByPopulation<sampling::Proposal>> proposals,
                                       RandomStream random) const {
  const Parameters parameters = parameters_at(problem_, common);
  const std::span<const double> delays = common.subspan(problem_.parameter_dimension());
  std::optional<Calendar> delayed;
  const Calendar& calendar = delays.empty() ? on_time_ : delayed.emplace(problem_, plan_, timeline_.pieces(), delays);

  std::deque<GroupEvents> events;
  std::array<std::vector<const GroupEvents*>, 3> sets;  // From all the samples, and from each half.
  for (std::size_t g = 0; g < groups_.size(); ++g) {
    throw_if_cancelled();
    const Group& group = groups_[g];
    const Calendar::Routes& routes = calendar.routes(group.location);
    const auto integrate = [&](const PartSampleSizes& sizes, std::size_t half) {
      return integrate_location(problem_, group.source, calendar, routes, proposals[group.of_class], parameters.normals,
                                sizes, random.child(2 * g + half));
    };
    const auto keep = [&](PartTally tally) {
      return &events.emplace_back(
          group_events(problem_, group.source, group.count, calendar, routes, std::move(tally)));
    };
    if (!group.is_nonlinear()) {
      const GroupEvents* only = keep(integrate(group.sizes, 0));
      for (auto& set : sets) set.push_back(only);
      continue;
    }
    const PartSampleSizes half{(group.sizes.first + 1) / 2, group.sizes.repaired / 2};
    PartTally first = integrate(half, 0), second = integrate(half, 1);
    sets[1].push_back(keep(first));
    first.average_with(second);
    sets[0].push_back(keep(std::move(first)));
    sets[2].push_back(keep(std::move(second)));
  }

  std::optional<LaterEvents> later;
  ConditionalFigures figures = combine(sets[0], calendar, later, random.child("histories"));
  if (sets[1] != sets[0] && std::isfinite(figures.log_weight)) {
    // Parts that share samples give a bias in proportion to one over their count, which each half has twice over.
    Array bias = -figures.values;
    for (std::size_t half = 1; half < sets.size(); ++half) {
      const ConditionalFigures rough = combine(sets[half], calendar, later, random);
      constexpr double greatest_log_ratio = 30;  // So much is noise, which asks for more samples whatever its size.
      bias += std::exp(std::min(rough.log_weight - figures.log_weight, greatest_log_ratio)) / 2 * rough.values;
    }
    figures.values.head(layout_.noise) -= bias.head(layout_.noise);
    figures.values[FigureLayout::pof_bias] = bias[FigureLayout::pof];
    figures.values[FigureLayout::weight_bias] = bias[FigureLayout::weight];
  }
  figures.log_weight += parameters.log_weight;
  return figures;
}

ConditionalFigures ConditionalRisk::combine(std::span<const GroupEvents* const> events, const Calendar& calendar,
                                            std::optional<LaterEvents>& later, RandomStream random) const {
  const Redundancy& redundancy = problem_.redundancy;
  ConditionalFigures figures{0, Array::Zero(layout_.width)};
  SystemState state;
  FailureCount uninspected;
  std::vector<FailureCount> among_first(1);
  among_first.reserve(events.size() + 1);
  for (const GroupEvents* group : events) {
    figures.log_weight += group->log_likelihood;
    state = state * SystemState(redundancy, group->part, group->count);
    uninspected = uninspected * failures_among(redundancy.spares, group->uninspected, group->count);
    among_first.push_back(state.failures());
  }
  Array failures = increments(state.failures().beyond_spares(), step_starts(calendar, redundancy));
  Array campaigns = state.campaigns();
  Array2 work = state.work();
  add_groups(events, among_first, calendar, figures.values);
  auto shares = figures.values.segment(layout_.shares, std::ssize(events));
  if (const double total = shares.sum(); total > 0)
    shares *= failures.tail(failures.size() - first_step()).sum() / total;
  if (redundancy.spares > 0) {
    Array counted = failures;
    counted.head(first_step()).setZero();
    if (!later) later = later_events({events, among_first, redundancy.spares, counted}, calendar, random);
    failures += later->by_step - later->repeated_share * counted;
    shares += later->by_group - later->repeated_share * shares;
    campaigns -= later->campaigns;
    work -= later->work;
  }
  add_failures(failures, increments(uninspected.beyond_spares(), step_starts(calendar, {})), calendar, figures.values);
  add_work(work, campaigns, calendar, figures.values);
  return figures;
}

void ConditionalRisk::add_failures(const Array& failures, const Array& uninspected, const Calendar& calendar,
                                   Array& values) const {
  using At = FigureLayout;
  const Index first = first_step();
  values[At::weight] = 1;
  values[At::standing] = 1 - failures.head(first).sum();
  values[At::standing_uninspected] = 1 - uninspected.head(first).sum();
  const Array discounts = step_discounts(problem_, calendar);
  const double cost = problem_.redundancy.is_fleet ? 0 : problem_.whole.service.failure_cost.value_or(0);
  for (Index k = first; k < failures.size(); ++k) {
    const Calendar::Step& step = calendar.steps()[std::size_t(k)];
    const auto cell = Index(step.cell), after_last = step.end >= problem_.whole.horizon() ? Index(1) : Index(0);
    values[step.is_instant ? layout_.failed_at_start + cell + after_last : layout_.failed + cell] += failures[k];
    values[layout_.uninspected + cell] += uninspected[k];
    if (layout_.years < layout_.finds) values[layout_.years + Index(step.year)] += failures[k];
    values[At::pof] += failures[k];
    values[At::pof_uninspected] += uninspected[k];
    values[At::failure_cost] += cost * discounts[k] * failures[k];
  }
}

void ConditionalRisk::add_work(const Array2& work, const Array& campaigns, const Calendar& calendar,
                               Array& values) const {
  using At = FigureLayout;
  for (Index w = 0; w < work.rows(); ++w) {
    const Calendar::WorkTime& at = calendar.work_times()[std::size_t(w)];
    const double discount = problem_.whole.discount(at.time), access = problem_.campaign_cost * campaigns[w];
    values[At::inspections] += work(w, WorkColumn::inspections);
    values[At::repairs] += work(w, WorkColumn::repairs);
    values[At::inspection_cost] += discount * work(w, WorkColumn::inspection_cost);
    values[At::repair_cost] += discount * work(w, WorkColumn::repair_cost);
    values[At::campaign_cost] += discount * access;
    if (!at.campaign) continue;
    values[layout_.finds + Index(*at.campaign)] = work(w, WorkColumn::finds);
    values[layout_.campaign_costs + Index(*at.campaign)] =
        discount * (access + work(w, WorkColumn::inspection_cost) + work(w, WorkColumn::repair_cost));
  }
}

/// A group's share in the risk is that of being the one whose failure is the structure's: Birnbaum's importance, times
/// its own failures. The shares are left unscaled.
void ConditionalRisk::add_groups(std::span<const GroupEvents* const> events, std::span<const FailureCount> among_first,
                                 const Calendar& calendar, Array& values) const {
  const Redundancy& redundancy = problem_.redundancy;
  const std::vector<Index> starts = step_starts(calendar, redundancy);
  const Array discounts = redundancy.is_fleet ? step_discounts(problem_, calendar) : Array();
  auto shares = values.segment(layout_.shares, std::ssize(events));
  FailureCount among_later;
  for (std::size_t g = events.size(); g-- > 0;) {
    const GroupEvents& group = *events[g];
    const auto count = static_cast<double>(group.count);
    const Array failing = increments(group.part.failed, starts);
    among_later = among_later * failures_among(redundancy.spares, group.part.failed, group.count - 1);
    const FailureCount others = among_first[g] * among_later;
    among_later = among_later * FailureCount(redundancy.spares, group.part.failed);
    for (Index k = first_step(); k < failing.size(); ++k) {
      if (!(failing[k] > 0)) continue;
      const double before = others.exactly(std::max<Index>(0, starts[std::size_t(k)]), redundancy.spares);
      shares[Index(g)] += count * failing[k] * std::max(0.0, before + others.exactly(k, redundancy.spares));
    }
    double pof = group.pof;  // Joined with the structure's standing now, where that is known.
    if (first_step() > 0 && redundancy.spares > 0) {
      pof = failing[0] * (1 - others.at_least(0, redundancy.spares)) +
            (pof - failing[0]) * (1 - others.at_least(0, redundancy.spares + 1));
    }
    values[layout_.group_pofs + Index(g)] = pof;
    values[layout_.noise + Index(g)] = group.likelihood_noise;
    values[FigureLayout::part_failures] += count * pof;
    if (redundancy.is_fleet) {
      values[FigureLayout::failure_cost] +=
          count * group.location->service.failure_cost.value_or(0) * (discounts * failing).sum();
    }
  }
}

}  // namespace rbmo::structure
