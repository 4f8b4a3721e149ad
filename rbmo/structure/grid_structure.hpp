#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "rbmo/planning/grid.hpp"
#include "rbmo/structure/class_table.hpp"

namespace rbmo::structure {

/// What a structure's plan may be, and what makes one the best. `plan` counts campaigns where it counts inspections.
struct CampaignOptions {
  planning::PlanOptions plan;
  std::optional<std::size_t> capacity;  // The most inspections in one campaign.
  std::optional<double> budget;         // On the expected present cost of all but failures.

  [[nodiscard]] bool is_constrained() const { return plan.has_limit() || budget; }
};

/// Locations to which a search gives one schedule. In a small structure each location is a set by itself.
struct LocationSet {
  std::vector<std::size_t> locations;
  std::vector<std::pair<std::size_t, std::size_t>> parts;  // Each class among them, with its count of parts.
  std::size_t inspections = 0;                             // That a visit to all of them takes.
  std::vector<std::size_t> methods;
  std::vector<char> is_open;  // For each time of the grid, whether its windows allow it.
};

[[nodiscard]] std::vector<LocationSet> location_sets(const SampledStructure& structure, const CampaignOptions& options);

/// A plan on the grid: a schedule for each set of locations.
using CampaignPlan = std::vector<risk::GridPlan>;

/// The times at which it inspects anything, rising.
[[nodiscard]] std::vector<int> times_used(const CampaignPlan& plan);

/// A plan's figures on the search's own samples.
struct GridTotals {
  double pof = 0, cost = 0, work_cost = 0;
  Array annual, flights;  // Empty unless they are limited.
};

/// The tables of all classes, on one set of nodes.
struct SearchTables {
  SearchNodes nodes;
  std::vector<std::unique_ptr<ClassTable>> classes;
};

/// Draws them where the sampler's plan fails. Throws `InputError` if `plan.step` gives too many times.
[[nodiscard]] std::shared_ptr<const SearchTables> search_tables(const SampledStructure& structure,
                                                                StructureSampler& sampler,
                                                                const ClassProposals& proposals,
                                                                const CampaignOptions& options,
                                                                const Accuracy& accuracy, RandomStream random);

/// Rates plans for a search. It leaves out `time_sd`, and that a structure with spares may have failed before: the
/// verification has both. Any number of threads may use it.
class GridStructure {
 public:
  using State = std::shared_ptr<const SystemState>;

  /// It refers to the problem.
  GridStructure(const StructureProblem& problem, std::shared_ptr<const SearchTables> tables,
                std::vector<LocationSet> sets, const CampaignOptions& options);
  /// One of the sets as a structure by itself, with one part, no spares and no cost for a campaign.
  GridStructure(const GridStructure& whole, std::size_t set, const CampaignOptions& options);

  [[nodiscard]] const std::vector<LocationSet>& sets() const { return sets_; }
  [[nodiscard]] const planning::Grid& grid() const { return grid_; }
  [[nodiscard]] const CampaignOptions& options() const { return options_; }
  [[nodiscard]] const Redundancy& redundancy() const { return redundancy_; }
  [[nodiscard]] const SearchNodes& nodes() const { return tables_->nodes; }

  [[nodiscard]] State state_of(std::size_t set, const risk::GridPlan& schedule) const;
  [[nodiscard]] GridTotals totals(const SystemState& state) const;
  [[nodiscard]] GridTotals totals(const CampaignPlan& plan) const;
  /// With each location's own schedule, in the unit of time.
  [[nodiscard]] StructurePlan plan_of(const CampaignPlan& plan) const;

  /// What a payment at the end of each step is worth now, and the cost of a failure within it.
  [[nodiscard]] const Array& discounts() const { return discounts_; }
  [[nodiscard]] const Array& failure_discounts() const { return failure_discounts_; }
  [[nodiscard]] double campaign_cost() const { return campaign_cost_; }
  [[nodiscard]] double failure_cost() const { return problem_.whole.service.failure_cost.value_or(0); }

 private:
  [[nodiscard]] Array annual_risks(const Array& failing) const;
  [[nodiscard]] Array flight_risks(const Array& failing) const;

  const StructureProblem& problem_;
  std::shared_ptr<const SearchTables> tables_;
  std::vector<LocationSet> sets_;
  CampaignOptions options_;
  planning::Grid grid_;
  Redundancy redundancy_;
  double campaign_cost_;
  Array ends_, discounts_, failure_discounts_;
  std::vector<double> year_ends_;

  mutable std::mutex guard_;
  mutable std::map<std::pair<std::size_t, risk::GridPlan>, State> cache_;
  mutable std::size_t cached_bytes_ = 0;
};

}  // namespace rbmo::structure
