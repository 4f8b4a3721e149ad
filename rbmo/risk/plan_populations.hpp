#pragma once

#include <vector>

#include "rbmo/risk/timeline.hpp"
#include "rbmo/samples/population.hpp"

namespace rbmo::risk {

/// Something for the original part, and for each repair that has a population; for none, if there is no inspection.
template <class Item>
struct ByPopulation {
  Item original;
  std::vector<Item> repairs;

  [[nodiscard]] std::size_t size() const { return 1 + repairs.size(); }
  /// Position 0 is the original part's.
  [[nodiscard]] Item& operator[](std::size_t position) { return position == 0 ? original : repairs[position - 1]; }
  [[nodiscard]] const Item& operator[](std::size_t position) const {
    return position == 0 ? original : repairs[position - 1];
  }
};

template <class Item>
[[nodiscard]] ByPopulation<const Item*> addresses_of(const ByPopulation<Item>& items) {
  ByPopulation<const Item*> addresses{&items.original};
  for (const Item& item : items.repairs) addresses.repairs.push_back(&item);
  return addresses;
}

/// A population as a plan is verified on it. That may take more axes than its designs have, which serve every plan:
/// if histories are drawn, those of the original part come first, and those of the last predecessor follow its own.
/// Under `time_sd` the last are for the delay of each inspection.
class PlanPopulation : public samples::Population {
 public:
  /// `position` is as in `ByPopulation`.
  PlanPopulation(const samples::PlanningProblem& problem, const Timeline& timeline, std::size_t position);

  [[nodiscard]] std::size_t axes() const { return dimension() + predecessor_axes_ + delays_; }
  [[nodiscard]] sampling::Proposal from_design(const sampling::Proposal& design) const;
  [[nodiscard]] sampling::Proposal to_design(const sampling::Proposal& proposal) const;

 private:
  samples::Population designed_;
  std::size_t predecessor_axes_, delays_;
};

/// Those of a plan, in the order of `ByPopulation`.
[[nodiscard]] std::vector<PlanPopulation> plan_populations(const samples::PlanningProblem& problem,
                                                           const Timeline& timeline);

/// The inputs for which a drawn history's last predecessor has an axis: those that any repair redraws, unless no repair
/// can follow another.
[[nodiscard]] std::vector<std::size_t> predecessor_inputs(const samples::PlanningProblem& problem,
                                                          const Timeline& timeline);

/// The proposal with further axes after its own, on which it says nothing.
[[nodiscard]] sampling::Proposal with_axes(const sampling::Proposal& proposal, std::size_t axes);

/// The most repairs that can follow one another under the plan, if its inspections are on time.
[[nodiscard]] std::size_t most_repairs(const samples::PlanningProblem& problem, const maintenance::Schedule& plan);

}  // namespace rbmo::risk
