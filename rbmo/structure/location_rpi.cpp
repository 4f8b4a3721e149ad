#include "rbmo/structure/location_rpi.hpp"

#include <algorithm>
#include <cmath>

#include "rbmo/structure/part_course.hpp"

namespace rbmo::structure {
namespace {

/// A generation of repaired parts has at least this share of the samples of the one before.
constexpr double least_generation_share = 0.25;

/// A repair that some sample may get.
struct PossibleRepair {
  std::size_t work_time, repair, period;  // The period is that of the repaired part.
  std::size_t part;                       // Its position in its generation.
  const Calendar::Route* route;           // The repaired part's.
  std::size_t first_visit;
  double probability;
  double given_part;  // The probability without the sample's weight.

  /// Equal for repairs of one kind at one time, and of parts that have all failed or are all whole.
  [[nodiscard]] std::size_t occasion() const {
    return 2 * (work_time * maintenance::most_responses + repair) + (period == work_time + 1 ? 1 : 0);
  }
};

/// The chance of drawing each repair, which must be sorted. Half goes by probability. Half goes evenly to each time and
/// kind, since a rare repair may bring most of the risk. Where variables are kept, rare parts get more than their due
/// too.
std::vector<double> selection_shares(const std::vector<PossibleRepair>& repairs, double total, bool keeps_variables) {
  std::vector<std::size_t> starts;
  for (std::size_t i = 0; i < repairs.size(); ++i) {
    if (i == 0 || repairs[i].occasion() != repairs[i - 1].occasion()) starts.push_back(i);
  }
  const auto occasions = static_cast<double>(starts.size());
  starts.push_back(repairs.size());
  std::vector<double> shares(repairs.size());
  for (std::size_t k = 0; k + 1 < starts.size(); ++k) {
    double probability = 0, given_parts = 0;
    for (std::size_t i = starts[k]; i < starts[k + 1]; ++i) {
      probability += repairs[i].probability;
      given_parts += repairs[i].given_part;
    }
    for (std::size_t i = starts[k]; i < starts[k + 1]; ++i) {
      const double due = repairs[i].probability / probability;
      shares[i] = (probability / total + 1 / occasions) / 2 *
                  (keeps_variables ? (due + repairs[i].given_part / given_parts) / 2 : due);
    }
  }
  return shares;
}

class LocationIntegrator {
 public:
  LocationIntegrator(const StructureProblem& problem, const PartSource& source, const Calendar& calendar,
                     const Calendar::Routes& routes)
      : source_(source),
        location_(source.location().part),
        calendar_(calendar),
        routes_(routes),
        horizon_(problem.whole.horizon()),
        has_spares_(problem.redundancy.spares > 0),
        is_retired_(problem.redundancy.is_fleet && source.has_failed()),
        populations_(location_.repair_populations()) {
    tally_.uninspected = Array::Zero(std::ssize(calendar.steps()));
    if (location_.restart) tally_.left_schedule = tally_.uninspected;
    period(0);
  }

  void follow_parts_in_service(const sampling::Proposal& proposal, std::span<const double> parameters,
                               std::size_t count, RandomStream random) {
    parts_.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
      const sampling::Point u = proposal.draw(i, count, random.child(i));
      const double weight = 1 / (static_cast<double>(count) * proposal.density_ratio(u));
      PartInService sample = source_.draw(parameters, u);
      const double likelihood = sample.likelihood();
      tally_.likelihood += weight * likelihood;
      tally_.unlikelihood += weight * (1 - likelihood);
      tally_.likelihood_variance += std::pow(weight * likelihood, 2);
      tally_.unlikelihood_variance += std::pow(weight * (1 - likelihood), 2);
      if (likelihood == 0 || is_retired_) continue;
      follow(std::move(sample.part), {weight * sample.record_weight,
                                      0,
                                      sample.is_just_repaired ? 1U : 0U,
                                      &routes_.scheduled,
                                      {sample.renewed_at, sample.hazard_survived},
                                      true});
      for_each_failure(
          at_.first_step, calendar_.steps().size() - 1, sample.hazard_survived,
          [&](std::size_t step, double failed) { tally_.uninspected[Index(step)] += at_.weight * failed; });
    }
    const auto samples = static_cast<double>(count);
    tally_.likelihood_variance -= tally_.likelihood * tally_.likelihood / samples;
    tally_.unlikelihood_variance -= tally_.unlikelihood * tally_.unlikelihood / samples;
  }

  void follow_repairs(const std::vector<sampling::Proposal>& proposals, const PartSampleSizes& sizes,
                      RandomStream random) {
    const bool keeps_variables = source_.keeps_variables();
    double count = static_cast<double>(sizes.first), least = sizes.repaired, earlier_total = tally_.likelihood;
    while (!repairs_.empty()) {
      const std::vector<samples::Part> parents = std::exchange(parts_, {});
      std::vector<PossibleRepair> repairs = std::exchange(repairs_, {});
      std::ranges::stable_sort(repairs, {}, [](const PossibleRepair& repair) { return repair.occasion(); });
      double total = 0;
      for (const PossibleRepair& repair : repairs) total += repair.probability;
      count = std::max(least, count * std::sqrt(std::min(1.0, total / std::exchange(earlier_total, total))));
      least = least_generation_share * count;

      // Systematic resampling. With less than one sample expected, it is Russian roulette.
      const std::vector<double> shares = selection_shares(repairs, total, keeps_variables);
      double reached = 0, next = random.uniform();
      for (std::size_t i = 0; i < repairs.size(); ++i) {
        const PossibleRepair& made = repairs[i];
        for (reached += count * shares[i]; next < reached; ++next) {
          const sampling::Proposal& proposal = proposals[made.repair];
          const sampling::Point u = proposal.draw(0, 1, random.child(drawn_++));
          const Calendar::WorkTime& work = calendar_.work_times()[made.work_time];
          follow(source_.after_repair(parents[made.part], made.repair, u),
                 {made.probability / (count * shares[i] * proposal.density_ratio(u)),
                  made.period,
                  work.step + 1,
                  made.route,
                  {work.time, 0, made.first_visit},
                  false});
        }
      }
    }
  }

  PartTally take_tally() { return std::move(tally_); }

  // These two are for `follow_part`.

  void may_fail(const Wait& wait) {
    const Calendar::Route& route = *at_.route;
    const std::size_t first = wait.after ? step_of(*wait.after) + 1 : at_.first_step;
    const std::size_t last = wait.until < route.visits.size() ? step_of(wait.until) : calendar_.steps().size() - 1;
    for_each_failure(first, std::max(first, last), wait.hazard_before, [&](std::size_t step, double failing) {
      const double probability = at_.weight * wait.probability * failing;
      period_->failed[Index(step)] += probability;
      if (at_.is_first && location_.restart) tally_.left_schedule[Index(step)] += probability;
      if (has_spares_) add_outages(step, wait.until, probability);
    });
    if (!has_spares_) return;
    const double failed = wait.probability * risk::failing_between(wait.hazard_before, wait.hazard_after);
    find_failed_part(location_, route.visits, wait.until, [&](std::size_t visit, double found) {
      add_repair(visit, repair_of_failures(location_), route.work_times[visit] + 1, failed * found);
    });
  }

  void inspected(std::size_t visit, const risk::Outcomes& outcomes, double present) {
    const risk::Visit& at = at_.route->visits[visit];
    const inspection::Method& method = location_.methods[at.method];
    const auto time = static_cast<Index>(at_.route->work_times[visit]);
    const double probability = at_.weight * present;
    Array2& amounts = period_->work.amounts;
    if (at.is_follow_up || (location_.restart && !at_.is_first)) {
      period_->work.inspected[time] += probability * method.performed;
      amounts(time, WorkColumn::inspections) += probability * method.performed;
      amounts(time, WorkColumn::inspection_cost) += probability * method.performed * method.cost;
    } else {
      double found = outcomes.left_alone;
      for (std::size_t r = 0; r < location_.responses.size(); ++r) found += outcomes.responses[r];
      amounts(time, WorkColumn::finds) += probability * found;
    }
    for (std::size_t repair = 0; repair < location_.repairs.size(); ++repair) {
      const double chance = risk::repair_probability(outcomes, location_.responses, repair);
      amounts(time, WorkColumn::repairs) += probability * chance;
      amounts(time, WorkColumn::repair_cost) += probability * chance * location_.repairs[repair].cost;
      if (at_.is_first && location_.restart) tally_.left_schedule[Index(step_of(visit) + 1)] += probability * chance;
      add_repair(visit, repair, at_.period, present * chance);
    }
  }

 private:
  /// The sample that is being followed.
  struct Position {
    double weight;
    std::size_t period, first_step;
    const Calendar::Route* route;
    PartStart start;
    bool is_first;  // Whether it is the part in service.
  };

  PartTally::Period& period(std::size_t number) {
    const auto [entry, is_new] = tally_.periods.try_emplace(number);
    const Index times = std::ssize(calendar_.work_times());
    if (is_new)
      entry->second = {Array::Zero(tally_.uninspected.size()),
                       {Array::Zero(times), Array2::Zero(times, WorkColumn::count)}};
    return entry->second;
  }

  [[nodiscard]] std::size_t step_of(std::size_t visit) const {
    return calendar_.work_times()[at_.route->work_times[visit]].step;
  }

  void follow(samples::Part part, const Position& position) {
    at_ = position;
    period_ = &period(at_.period);
    follow_part(location_, parts_.emplace_back(std::move(part)), at_.route->visits, at_.start, horizon_, waiting_,
                *this);
  }

  /// Calls `add(step, probability)` for the present part's failures in these steps, from this cumulative hazard on.
  template <class Add>
  void for_each_failure(std::size_t first, std::size_t last, double hazard, const Add& add) const {
    const samples::Survival& survival = parts_.back().survival;
    const double earliest = std::min(survival.onset(), survival.life());
    const Calendar::Step* steps = calendar_.steps().data();
    const Calendar::Step* step = std::partition_point(steps + first, steps + last + 1, [&](const Calendar::Step& each) {
      return !risk::has_failed(earliest, each.end - at_.start.renewed_at);
    });
    for (; step <= steps + last && hazard < infinity; ++step) {
      const double after = survival.hazard(step->end - at_.start.renewed_at);
      if (after > hazard)
        add(static_cast<std::size_t>(step - steps), risk::failing_between(std::exchange(hazard, after), after));
    }
  }

  void add_outages(std::size_t step, std::size_t awaited, double probability) {
    const std::vector<risk::Visit>& visits = at_.route->visits;
    double unseen = find_failed_part(location_, visits, awaited, [&](std::size_t visit, double found) {
      // A second inspection at the time of a renewal comes before the new part's failure is counted.
      const std::optional<std::size_t> time =
          step_of(visit) >= step ? std::optional(at_.route->work_times[visit]) : std::nullopt;
      tally_.outages.push_back(
          {at_.period, step, time, probability * found, location_.methods[visits[visit].method].cost});
    });
    if (unseen > 0) tally_.outages.push_back({at_.period, step, {}, probability * unseen, 0});
  }

  void add_repair(std::size_t visit, std::size_t repair, std::size_t period, double given_part) {
    constexpr double least_probability = 1e-150;  // Its products with shares and weights stay above the least double.
    if (repair >= populations_ || at_.weight * given_part < least_probability) return;
    const std::size_t time = at_.route->work_times[visit];
    repairs_.push_back(
        {time, repair, period, parts_.size() - 1, location_.restart ? &routes_.restarted.at(time) : at_.route,
         location_.restart ? 0 : at_.route->visits[visit].next_scheduled, at_.weight * given_part, given_part});
  }

  const PartSource& source_;
  const samples::PlanningProblem& location_;
  const Calendar& calendar_;
  const Calendar::Routes& routes_;
  double horizon_;
  bool has_spares_, is_retired_;
  std::size_t populations_;

  PartTally tally_;
  std::vector<samples::Part> parts_;  // Of the present generation.
  std::vector<PossibleRepair> repairs_;
  Position at_{};
  PartTally::Period* period_ = nullptr;
  std::vector<double> waiting_;
  std::size_t drawn_ = 0;
};

}  // namespace

void PartTally::scale(double factor) {
  for (auto& [number, period] : periods) {
    period.failed *= factor;
    period.work.inspected *= factor;
    period.work.amounts *= factor;
  }
  for (Outage& outage : outages) outage.probability *= factor;
  uninspected *= factor;
  left_schedule *= factor;
}

void PartTally::average_with(const PartTally& other) {
  for (const auto& [number, period] : other.periods) {
    const auto [own, is_new] = periods.try_emplace(number, period);
    if (is_new) continue;
    own->second.failed += period.failed;
    own->second.work.inspected += period.work.inspected;
    own->second.work.amounts += period.work.amounts;
  }
  outages.insert(outages.end(), other.outages.begin(), other.outages.end());
  uninspected += other.uninspected;
  left_schedule += other.left_schedule;
  scale(0.5);
  likelihood = (likelihood + other.likelihood) / 2;
  unlikelihood = (unlikelihood + other.unlikelihood) / 2;
  likelihood_variance = (likelihood_variance + other.likelihood_variance) / 4;
  unlikelihood_variance = (unlikelihood_variance + other.unlikelihood_variance) / 4;
}

PartTally integrate_location(const StructureProblem& problem, const PartSource& source, const Calendar& calendar,
                             const Calendar::Routes& routes, const risk::ByPopulation<sampling::Proposal>& proposals,
                             std::span<const double> parameters, const PartSampleSizes& sizes, RandomStream random) {
  LocationIntegrator integrator(problem, source, calendar, routes);
  integrator.follow_parts_in_service(proposals.original, parameters, sizes.first, random.child(0));
  integrator.follow_repairs(proposals.repairs, sizes, random.child(1));
  return integrator.take_tally();
}

}  // namespace rbmo::structure
