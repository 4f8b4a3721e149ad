#include "rbmo/structure/cost_bound.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "libcore/parallel.hpp"
#include "rbmo/structure/campaign_search.hpp"

namespace rbmo::structure {
namespace {

/// Of all sets together. They take a few seconds.
constexpr std::size_t most_bound_schedules = 60'000, most_bound_times = 14;

/// What one schedule of one set adds to the bound.
struct BoundTerm {
  std::size_t campaigns;  // A bit for each of the grid's times.
  double cost, pof;
};

/// `others` is the least probability that all other sets are whole.
BoundTerm bound_term(const GridStructure& structure, const SystemState& state, const risk::GridPlan& schedule,
                     const Array& others, const Array& others_standing) {
  const SearchNodes& nodes = structure.nodes();
  const Array& failed = state.failures().beyond_spares();
  const Array2 work = state.work();
  BoundTerm term{};
  for (const risk::Slot& slot : schedule)
    term.campaigns |= std::size_t{1} << (std::ranges::lower_bound(structure.grid().times(), slot.time) -
                                         structure.grid().times().begin());
  for (Index node = 0; node < nodes.weights.size(); ++node) {
    for (int step = 1; step <= nodes.last_step; ++step) {
      const Index at = nodes.at(node, step);
      const double alone = nodes.weights[node] * others[at] * (failed[at] - failed[at - 1]);
      term.pof += alone;
      term.cost +=
          nodes.weights[node] * others_standing[at] * structure.discounts()[step] * work(at, CostColumn::work) +
          structure.failure_discounts()[step] * (structure.redundancy().is_fleet
                                                     ? nodes.weights[node] * work(at, CostColumn::failure)
                                                     : structure.failure_cost() * alone);
    }
  }
  return term;
}

/// The least, over all choices of campaigns, of their cost and of each set's cheapest schedule within them.
double cheapest_choice(const std::vector<std::vector<BoundTerm>>& terms, const std::vector<double>& campaign_costs,
                       double price, const planning::PlanOptions& options) {
  const std::size_t choices = std::size_t{1} << campaign_costs.size();
  std::vector<double> totals(choices);
  for (std::size_t choice = 1; choice < choices; ++choice)
    totals[choice] = totals[choice & (choice - 1)] + campaign_costs[static_cast<std::size_t>(std::countr_zero(choice))];
  for (const std::vector<BoundTerm>& of_set : terms) {
    std::vector<double> least(choices, infinity);
    for (const BoundTerm& term : of_set)
      least[term.campaigns] = std::min(least[term.campaigns], term.cost + price * term.pof);
    for (std::size_t bit = 1; bit < choices; bit *= 2) {
      for (std::size_t choice = 0; choice < choices; ++choice)
        least[choice] = std::min(least[choice], least[choice & ~bit]);
    }
    for (std::size_t choice = 0; choice < choices; ++choice) totals[choice] += least[choice];
  }
  double cheapest = infinity;
  for (std::size_t choice = 0; choice < choices; ++choice) {
    const auto count = static_cast<std::size_t>(std::popcount(choice));
    if (count >= options.least_count && count <= options.most_count) cheapest = std::min(cheapest, totals[choice]);
  }
  return cheapest;
}

}  // namespace

std::optional<double> least_possible_cost(const GridStructure& structure, const CampaignObjective& objective) {
  const std::size_t sets = structure.sets().size();
  const std::vector<int>& times = structure.grid().times();
  if (structure.redundancy().spares > 0 || times.size() > most_bound_times) return {};
  std::vector<std::vector<risk::GridPlan>> schedules;
  for (std::size_t set = 0; set < sets; ++set) {
    if (schedules.emplace_back(all_schedules(structure, set, most_bound_schedules / sets)).empty()) return {};
  }

  // For each set, the least probabilities that it is whole, that it stands, and that it is inspected when it is due.
  const SearchNodes& nodes = structure.nodes();
  std::vector<Array> whole(sets, Array::Ones(nodes.size())), standing = whole, inspected = whole;
  parallel_for(sets, [&](std::size_t set) {
    for (const risk::GridPlan& schedule : schedules[set]) {
      const GridStructure::State state = structure.state_of(set, schedule);
      whole[set] = whole[set].min(state->failures().none().max(0));
      standing[set] = standing[set].min(state->standing().max(0));
      const Array due = state->campaigns();
      for (const risk::Slot& slot : schedule) {
        for (Index node = 0; node < nodes.weights.size(); ++node) {
          const Index at = nodes.at(node, slot.time * nodes.steps_per_slot);
          inspected[set][at] = std::min(inspected[set][at], due[at]);
        }
      }
    }
  });
  const auto product_without = [&](const std::vector<Array>& factors, std::size_t set) {
    Array product = Array::Ones(nodes.size());
    for (std::size_t other = 0; other < sets; ++other) {
      if (other != set) product *= factors[other];
    }
    return product;
  };
  std::vector<std::vector<BoundTerm>> terms(sets);
  parallel_for(sets, [&](std::size_t set) {
    const Array others = product_without(whole, set), others_standing = product_without(standing, set);
    for (const risk::GridPlan& schedule : schedules[set])
      terms[set].push_back(
          bound_term(structure, *structure.state_of(set, schedule), schedule, others, others_standing));
    inspected[set] *= others_standing;
  });
  Array held = inspected[0];  // The least probability that a campaign in the plan takes place.
  for (const Array& one : inspected) held = held.min(one);
  std::vector<double> campaign_costs;
  for (const int time : times) {
    const int step = time * nodes.steps_per_slot;
    campaign_costs.push_back(
        structure.campaign_cost() * structure.discounts()[step] *
        (held.reshaped(nodes.last_step + 1, nodes.weights.size()).row(step).transpose() * nodes.weights).sum());
  }

  const planning::PlanOptions& options = objective.options().plan;
  double bound = cheapest_choice(terms, campaign_costs, 0, options);
  if (!options.max_pof) return bound;
  // Any price gives a bound. The best lies within a few powers of ten of the cost over the limit.
  constexpr double least_share = 1e-3, greatest_share = 30, price_step = 1.25;
  const double limit = *options.max_pof / objective.factors().pof,
               scale = structure.totals(CampaignPlan(sets)).cost + bound;
  for (double price = least_share * bound / limit; price > 0 && price < greatest_share * scale / limit;
       price *= price_step)
    bound = std::max(bound, cheapest_choice(terms, campaign_costs, price, options) - price * limit);
  return bound;
}

}  // namespace rbmo::structure
