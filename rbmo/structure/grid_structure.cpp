#include "rbmo/structure/grid_structure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "libcore/run_budget.hpp"
#include "rbmo/risk/annual_risk.hpp"

namespace rbmo::structure {
namespace {

/// A structure with no more locations than this has a schedule searched for each.
constexpr std::size_t most_single_locations = 48;
/// Under a cap, a set takes at most this share of a campaign, so that a campaign can be filled.
constexpr std::size_t least_sets_in_campaign = 6;

constexpr int most_search_steps = 500;
/// Steps are cut finer than `plan.step` to have about so many, where the time of a failure matters that much.
constexpr double least_steps = 20, least_steps_with_flights = 100;
/// The samples of all tables together, at the default accuracy, and the bounds on those of one.
constexpr double table_samples = 49152, least_table_samples = 1024, most_table_samples = 32768;
constexpr double most_table_bytes = 4e8, most_cached_bytes = 1e8;

SearchNodes nodes_in_time(const StructureProblem& problem, const planning::PlanOptions& plan) {
  const double horizon = problem.whole.horizon();
  double finest = horizon / (plan.max_sfpof ? least_steps_with_flights : least_steps);
  if (plan.max_annual_pof) finest = std::min(finest, problem.whole.service.year.value());
  for (const Location& location : problem.locations) {
    for (const maintenance::Response& response : location.part.responses)
      finest = std::min(finest, response.repair ? infinity : response.follow_up);
  }
  const risk::TimeGrid slots(plan.step, horizon, 1);
  if (slots.last() >= most_search_steps) {
    throw InputError(fmt::format(
        "plan.step is {}, which gives a structure more than the limit of {} times for its campaigns; use {} or more",
        plan.step, most_search_steps, horizon / most_search_steps));
  }
  const int parts = std::clamp(risk::TimeGrid(finest, horizon, 1).steps_reaching(plan.step), 1,
                               most_search_steps / (slots.last() + 1));
  const double step = plan.step / parts;
  return {step, parts, std::max(risk::TimeGrid(step, horizon, 1).last(), slots.last() * parts) + 1};
}

}  // namespace

std::vector<LocationSet> location_sets(const SampledStructure& structure, const CampaignOptions& options) {
  const StructureProblem& problem = structure.problem;
  std::vector<std::map<std::size_t, std::size_t>> parts(problem.locations.size());
  for (std::size_t g = 0; g < structure.classes.groups.size(); ++g)
    parts[structure.classes.groups[g].location][structure.classes.class_of[g]] += structure.classes.groups[g].count;
  // Up to that many, alike locations are split into several sets, which may then take turns.
  std::size_t largest = unlimited;
  if (problem.locations.size() <= most_single_locations) largest = 1;
  if (options.capacity) largest = std::min(largest, *options.capacity / least_sets_in_campaign);

  std::vector<LocationSet> sets;
  std::map<std::size_t, std::size_t> open_sets;  // By class.
  for (std::size_t l = 0; l < parts.size(); ++l) {
    const Location& location = problem.locations[l];
    const auto open = open_sets.find(parts[l].begin()->first);
    if (parts[l].size() == 1 && open != open_sets.end() && sets[open->second].inspections + location.count <= largest) {
      LocationSet& set = sets[open->second];
      set.locations.push_back(l);
      set.inspections = set.parts[0].second += location.count;
      continue;
    }
    if (parts[l].size() == 1) open_sets[parts[l].begin()->first] = sets.size();
    planning::PlanOptions own = options.plan;
    own.windows = location.windows;
    const planning::Grid grid(own, problem.whole.horizon(), 1);
    LocationSet& set = sets.emplace_back(
        LocationSet{{l}, {parts[l].begin(), parts[l].end()}, location.count, location.planned_methods});
    set.is_open.resize(static_cast<std::size_t>(grid.last()) + 1);
    for (const int time : grid.times()) set.is_open[static_cast<std::size_t>(time)] = set.methods.empty() ? 0 : 1;
  }
  return sets;
}

std::vector<int> times_used(const CampaignPlan& plan) {
  std::set<int> times;
  for (const risk::GridPlan& schedule : plan) {
    for (const risk::Slot& slot : schedule) times.insert(slot.time);
  }
  return {times.begin(), times.end()};
}

std::shared_ptr<const SearchTables> search_tables(const SampledStructure& structure, StructureSampler& sampler,
                                                  const ClassProposals& proposals, const CampaignOptions& options,
                                                  const Accuracy& accuracy, RandomStream random) {
  const StructureProblem& problem = structure.problem;
  const auto tables = std::make_shared<SearchTables>(SearchTables{nodes_in_time(problem, options.plan)});
  SearchNodes& nodes = tables->nodes;
  const std::size_t classes = structure.classes.members.size();
  double bytes = 0;
  for (const std::vector<std::size_t>& members : structure.classes.members)
    bytes += static_cast<double>(
        ClassTable::bytes_per_sample(problem.locations[structure.classes.groups[members[0]].location], nodes));
  const double wanted = table_samples / static_cast<double>(classes) * std::max(1.0, Accuracy().error / accuracy.error);
  const double samples =
      std::min(std::clamp(wanted, least_table_samples, most_table_samples), most_table_bytes / std::max(1.0, bytes));

  // A draw of the parameters needs some tens of samples to be worth its place.
  constexpr double samples_per_node = 128, least_nodes = 12, most_nodes = 48;
  const auto count = static_cast<std::size_t>(
      problem.parameter_dimension() == 0 ? 1 : std::clamp(samples / samples_per_node, least_nodes, most_nodes));
  std::vector<CommonDraw> draws =
      count == 1 ? std::vector<CommonDraw>{{{}, 1}} : sampler.draw_nodes(count, random.child("nodes")).draws;
  std::erase_if(draws, [](const CommonDraw& draw) { return !(draw.weight > 0); });
  if (draws.empty())
    throw TargetError("no sample agrees with what is known of the structure, so there is nothing to plan for");
  nodes.weights.resize(std::ssize(draws));
  for (const CommonDraw& draw : draws) {
    nodes.weights[std::ssize(nodes.parameters)] = draw.weight;
    nodes.parameters.push_back(parameters_at(problem, draw.at).normals);
  }
  nodes.weights /= nodes.weights.sum();

  constexpr std::size_t least_node_samples = 16;  // And a multiple of it, for the processor's vectors.
  const std::size_t each = least_node_samples * (1 + static_cast<std::size_t>(samples) / count / least_node_samples);
  tables->classes.resize(classes);
  parallel_for(classes, [&](std::size_t c) {
    tables->classes[c] = std::make_unique<ClassTable>(structure, c, proposals.parts[c], nodes, each, random.child(c));
  });
  return tables;
}

GridStructure::GridStructure(const StructureProblem& problem, std::shared_ptr<const SearchTables> tables,
                             std::vector<LocationSet> sets, const CampaignOptions& options)
    : problem_(problem),
      tables_(std::move(tables)),
      sets_(std::move(sets)),
      options_(options),
      grid_(options.plan, problem.whole.horizon(), 1),
      redundancy_(problem.redundancy),
      campaign_cost_(problem.campaign_cost),
      year_ends_(risk::year_ends(problem.whole)) {
  const int last = nodes().last_step;
  ends_ = (Array::LinSpaced(last + 1, 0, last) * nodes().step).min(problem.whole.horizon());
  discounts_ = ends_.unaryExpr([&](double time) { return problem.whole.discount(time); });
  failure_discounts_ = discounts_;
  failure_discounts_.tail(last) = (discounts_.head(last) * discounts_.tail(last)).sqrt();
}

GridStructure::GridStructure(const GridStructure& whole, std::size_t set, const CampaignOptions& options)
    : GridStructure(whole.problem_, whole.tables_, {whole.sets_[set]}, options) {
  if (sets_[0].parts.size() == 1) sets_[0].parts[0].second = 1;
  redundancy_.spares = 0;
  campaign_cost_ = 0;
}

GridStructure::State GridStructure::state_of(std::size_t set, const risk::GridPlan& schedule) const {
  {
    const std::lock_guard lock(guard_);
    if (const auto known = cache_.find({set, schedule}); known != cache_.end()) return known->second;
  }
  throw_if_cancelled();
  SystemState state;
  for (const auto& [of_class, count] : sets_[set].parts)
    state = state * SystemState(redundancy_, tables_->classes[of_class]->events(schedule, redundancy_), count);
  State shared = std::make_shared<const SystemState>(std::move(state));
  const std::lock_guard lock(guard_);
  if (static_cast<double>(cached_bytes_ += shared->bytes()) > most_cached_bytes) {
    cache_.clear();
    cached_bytes_ = 0;
  }
  cache_.try_emplace({set, schedule}, shared);
  return shared;
}

GridTotals GridStructure::totals(const SystemState& state) const {
  const Index steps = ends_.size(), size = nodes().size();
  const auto averaged = [&](const double* values) -> Array {
    return Eigen::Map<const Eigen::MatrixXd>(values, steps, nodes().weights.size()) * nodes().weights.matrix();
  };
  const double* failed = state.failures().beyond_spares().data();
  Array failing = averaged(failed);
  const Array before = redundancy_.spares > 0 ? averaged(failed + size) : failing;
  failing.tail(steps - 1) = (failing.tail(steps - 1) - before.head(steps - 1)).max(0);
  if (problem_.whole.now > 0) failing[0] = 0;

  const Array2 work = state.work();
  GridTotals totals{.pof = failing.sum(), .work_cost = (discounts_ * averaged(work.data())).sum()};
  if (campaign_cost_ > 0) totals.work_cost += campaign_cost_ * (discounts_ * averaged(state.campaigns().data())).sum();
  const Array lost = redundancy_.is_fleet ? averaged(work.col(CostColumn::failure).data()) : failure_cost() * failing;
  totals.cost = totals.work_cost + (failure_discounts_ * lost).sum();
  if (options_.plan.max_annual_pof) totals.annual = annual_risks(failing);
  if (options_.plan.max_sfpof) totals.flights = flight_risks(failing);
  return totals;
}

Array GridStructure::annual_risks(const Array& failing) const {
  std::vector<double> in_year(year_ends_.size());
  in_year[0] = failing[0];
  std::size_t year = 0;
  for (Index step = 1; step < failing.size(); ++step) {
    const double rate = failing[step] / std::max(ends_[step] - ends_[step - 1], 1e-300);
    double from = ends_[step - 1];
    for (; year + 1 < year_ends_.size() && year_ends_[year] < ends_[step]; ++year)
      in_year[year] += rate * (year_ends_[year] - std::exchange(from, year_ends_[year]));
    in_year[year] += rate * (ends_[step] - from);
  }
  const std::vector<double> risks = risk::annual_risks(in_year);
  return Eigen::Map<const Array>(risks.data(), std::ssize(risks));
}

/// The mean over a few steps, since one step has too few of the samples' failures.
Array GridStructure::flight_risks(const Array& failing) const {
  constexpr Index windows = 50;
  const Index width = std::max<Index>(1, failing.size() / windows);
  Array risks = Array::Zero(failing.size());
  double pof = 0;
  for (Index step = width; step < failing.size(); ++step) {
    const double flights = std::max(1.0, (ends_[step] - ends_[step - width]) / problem_.whole.service.flight.value());
    pof += failing[step - width];
    risks[step] = risk::given_survival(failing.segment(step - width + 1, width).sum(), pof) / flights;
  }
  return risks;
}

GridTotals GridStructure::totals(const CampaignPlan& plan) const {
  SystemState state;
  for (std::size_t set = 0; set < plan.size(); ++set) state = state * *state_of(set, plan[set]);
  return totals(state);
}

StructurePlan GridStructure::plan_of(const CampaignPlan& plan) const {
  StructurePlan schedules(problem_.locations.size());
  for (std::size_t set = 0; set < plan.size(); ++set) {
    for (const std::size_t location : sets_[set].locations) schedules[location] = grid_.plan_of(plan[set]);
  }
  return schedules;
}

}  // namespace rbmo::structure
