// Both forms of RPI on a few parts that are made by hand, so that the answers are exact.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "libcore/error.hpp"
#include "rbmo/risk/grid/grid_rpi.hpp"
#include "rbmo/risk/life_cycle_cost.hpp"
#include "rbmo/risk/metrics.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/plain_responses.hpp"

namespace rbmo::test {
namespace {

using PopulationKind = samples::Population::Kind;

/// A crack that grows by 0.1 in each unit of time.
struct LinearCrack : damage::Growth {
  LinearCrack(double initial_size, double failure_age) : initial(initial_size), fails_at(failure_age) {}
  double life() const override { return fails_at; }
  double size(double age) const override { return initial + 0.1 * age; }
  double initial, fails_at;
};

constexpr double no_crack = -infinity;  // As an initial size.

struct PartType {
  double probability, initial_size, life;
};
using PartTypes = std::vector<PartType>;

samples::Part part_of(const PartType& type) {
  return {.growth = std::make_shared<LinearCrack>(type.initial_size, type.life),
          .survival = samples::Survival(type.life)};
}

samples::SampleSet set_of(const PartTypes& types, double weight_factor = 1) {
  samples::SampleSet set;
  for (const PartType& type : types)
    set.samples.push_back({.weight = weight_factor * type.probability, .part = part_of(type)});
  return set;
}

/// A service of 10. Method m has the POD 1 - exp(-size / (m + 1)).
samples::PlanningProblem linear_problem() {
  samples::PlanningProblem problem;
  problem.service = {.life = 10, .failure_cost = 1000, .discount_rate = 0.07};
  problem.methods = {{"fine", inspection::Pod("exponential", {{"mean", 1}}), 30},
                     {"coarse", inspection::Pod("exponential", {{"mean", 2}}), 5}};
  problem.repairs[0].cost = 80;
  return problem;
}

/// Sums over every history that a location can have, one history at a time. It has no renewal recursion.
struct Histories {
  const samples::PlanningProblem& problem;
  const maintenance::Schedule& plan;
  double pof = 0, repairs = 0, inspection_cost = 0, repair_cost = 0, failure_cost = 0;

  void add(const PartTypes& entering, const PartTypes& repaired, double start = 0, std::size_t next = 0,
           double probability = 1) {
    const double end = problem.service.life - problem.now;
    const auto present_value = [&](double time) { return std::pow(1 + problem.service.discount_rate, -time); };
    for (const PartType& type : entering) {
      double undetected = probability * type.probability;
      const double failure = start + std::max(0.0, type.life);
      for (std::size_t i = next; i < plan.size() && plan[i].time < failure; ++i) {
        const auto [time, method] = plan[i];
        inspection_cost += undetected * problem.methods[method].cost * present_value(time);
        if (problem.safe_stays_safe && failure > end) continue;
        const double size = std::max(0.0, type.initial_size + 0.1 * (time - start));
        const double found = undetected * (1 - std::exp(-size / static_cast<double>(method + 1)));
        repairs += found;
        repair_cost += found * problem.repairs[0].cost * present_value(time);
        add(repaired, repaired, time, i + 1, found);
        undetected -= found;
      }
      if (failure > end) continue;
      pof += undetected;
      failure_cost += undetected * *problem.service.failure_cost * present_value(failure);
    }
  }
};

risk::RiskEstimates by_event_tree(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                                  const samples::SampleSet& original, const samples::SampleSet* repaired = nullptr) {
  const risk::Timeline timeline(problem, plan);
  risk::Batches first(problem, timeline, PopulationKind::original);
  risk::Batches later(problem, timeline, problem.is_linked() ? PopulationKind::linked : PopulationKind::repaired);
  first.count(original.samples);
  if (repaired != nullptr) later.count(repaired->samples);
  risk::ByPopulation<const risk::Batches*> batches{&first};
  if (repaired != nullptr) batches.repairs = {&later};
  return risk::estimate_metrics(problem, timeline, batches, 0.95);
}

risk::GridResult by_grid(const samples::PlanningProblem& problem, const maintenance::Schedule& plan,
                         const samples::SampleSet& original, const samples::SampleSet* repaired = nullptr,
                         double step = 1) {
  const risk::TimeGrid grid(step, problem.horizon(), problem.methods.size());
  risk::ByPopulation<const samples::SampleSet*> sets{&original};
  if (repaired != nullptr) sets.repairs = {repaired};
  return risk::GridRpi(problem, grid, sets, RandomStream(1))
      .evaluate(std::vector<risk::GridPlan>{grid.snap(plan)}, true)
      .front();
}

void check_both_forms(const Histories& exact, const samples::SampleSet& original, const samples::SampleSet* repaired) {
  const risk::RiskMetrics metrics = by_event_tree(exact.problem, exact.plan, original, repaired).metrics;
  CHECK(metrics.pof.value == near(exact.pof, 1e-12));
  CHECK(metrics.expected_repairs.value == near(exact.repairs, 1e-12));
  CHECK(metrics.cost->inspection.value == near(exact.inspection_cost, 1e-12));
  CHECK(metrics.cost->repair.value == near(exact.repair_cost, 1e-12));
  CHECK(metrics.cost->failure.value == near(exact.failure_cost, 1e-12));
  const double cost = exact.inspection_cost + exact.repair_cost + exact.failure_cost;
  CHECK(metrics.cost->total.value == near(cost, 1e-12));

  const risk::Totals totals = by_grid(exact.problem, exact.plan, original, repaired).whole;
  CHECK(totals.pof == near(exact.pof, 1e-5));  // The grid has single precision.
  CHECK(totals.cost == near(cost, 1e-5));
}

// The lives end in the middle of a step of the grid, from which the grid discounts a failure.
const PartTypes new_parts = {{0.02, 1, -1}, {0.08, 0.9, 3.5}, {0.1, 0.6, 7.5}, {0.2, 0.4, 9.5}, {0.6, 0.1, 30}};
const PartTypes repaired_parts = {{0.05, 1, 0}, {0.1, 0.8, 1.5}, {0.15, 0.5, 4.5}, {0.1, 0.3, 7.5}, {0.6, 0.2, 20}};
const maintenance::Schedule six_inspections = {{1, 1}, {2, 0}, {4, 1}, {5, 0}, {5, 1}, {8, 0}};

/// A set whose 64 batches differ: in batch i, the share `weights[i]` of the parts fail at time 1.5.
samples::SampleSet batch_set(const std::vector<double>& weights) {
  PartTypes types;
  for (const double weight : weights) types.push_back({weight / 64, 0, 1.5});
  for (const double weight : weights) types.push_back({(1 - weight) / 64, 0, 20});
  return set_of(types);
}

}  // namespace

TEST_CASE("Both forms of RPI equal the sum over all histories", "[rpi]") {
  samples::PlanningProblem problem = linear_problem();
  problem.safe_stays_safe = GENERATE(false, true);
  const bool ideal = GENERATE(false, true);
  const samples::SampleSet repaired = set_of(repaired_parts);
  Histories exact{problem, six_inspections};
  exact.add(new_parts, ideal ? PartTypes{{1, no_crack, infinity}} : repaired_parts);
  check_both_forms(exact, set_of(new_parts), ideal ? nullptr : &repaired);
}

TEST_CASE("With responses both forms of RPI equal the sum over all branches", "[rpi][responses]") {
  samples::PlanningProblem problem = linear_problem();
  problem.service.year = 1;
  problem.methods[0].sizing = {0.3, true};
  problem.methods[1].sizing = {0.2, false};
  problem.methods[0].performed = 0.9;
  problem.methods[1].false_call = GENERATE(0, 0.1);
  problem.repairs = {{.name = "grind", .inputs = Joint(), .cost = 20}, {.name = "ideal", .cost = 80}};
  problem.responses = {{0.3, {}, 2}, {0.6, {}, 1}, {0.9, 0}, {1.2, 1}};
  problem.restart = GENERATE(false, true);
  const maintenance::Schedule plan = {{2, 1}, {6, 0}, {7, 1}};
  const samples::SampleSet ideal{.samples = {{.weight = 1}}};
  risk::ByPopulation<samples::SampleSet> sets{set_of(new_parts), {set_of(repaired_parts), ideal}};
  const PlainFigures exact =
      PlainResponses(problem, plan, {plain_parts(sets[1]), plain_parts(ideal)}).of(plain_parts(sets[0]));
  sets.repairs.resize(problem.repair_populations());

  const risk::TimeGrid grid(1, 10, 2);
  const risk::GridRpi rpi(problem, grid, risk::addresses_of(sets), RandomStream(1));
  const risk::Totals totals = rpi.evaluate(std::vector<risk::GridPlan>{grid.snap(plan)}, true).front().whole;
  CHECK(totals.pof == near(exact.pof, 1e-5));
  CHECK(totals.cost == near(exact.cost, 1e-5));
  CHECK(totals.annual_pof == near(exact.worst_year(), 1e-5));
  CHECK(rpi.evaluate(std::vector<risk::GridPlan>{grid.snap(plan)}, false).front().whole.pof == near(exact.pof, 1e-5));
  if (problem.restart) return;  // The event tree then draws its histories; see responses_test.cpp.

  const risk::Timeline timeline(problem, plan);
  std::vector<risk::Batches> batches;
  for (const risk::PlanPopulation& population : risk::plan_populations(problem, timeline)) {
    const std::size_t position = batches.size();
    batches.emplace_back(problem, timeline, population).count(sets[position].samples);
  }
  const risk::RiskMetrics metrics =
      risk::estimate_metrics(problem, timeline, risk::addresses_of(batches), 0.95).metrics;
  CHECK(metrics.pof.value == near(exact.pof, 1e-12));
  CHECK(metrics.cost->total.value == near(exact.cost, 1e-12));
  CHECK(metrics.max_annual_pof->value == near(exact.worst_year(), 1e-12));
  CHECK(metrics.expected_repairs.value == near(exact.repairs, 1e-12));
  CHECK(metrics.work->inspections.value == near(exact.inspections, 1e-12));
  CHECK(metrics.work->follow_ups.count.value == near(exact.follow_ups, 1e-12));
  CHECK(metrics.work->false_calls.count.value == near(exact.false_calls, 1e-12));
  double cost = metrics.work->false_calls.cost.value - metrics.work->follow_ups.cost.value;
  for (std::size_t r = 0; r < 4; ++r) {
    CHECK(metrics.work->responses[r].count.value == near(exact.responses[r], 1e-12));
    cost += metrics.work->responses[r].cost.value;
  }
  CHECK(cost == near(metrics.cost->repair.value, 1e-12));
}

TEST_CASE("A part that fails at the time of an inspection or at the end of service has failed", "[rpi]") {
  samples::PlanningProblem problem = linear_problem();
  problem.service.discount_rate = 0;
  problem.safe_stays_safe = GENERATE(false, true);
  const PartTypes original = {{0.1, 1, 4}, {0.2, 0.5, 10}, {0.7, 0.3, 11}};
  const PartTypes repaired = {{0.1, 1, 3}, {0.2, 0.5, 6}, {0.7, 0.3, 12}};
  Histories exact{problem, six_inspections};
  exact.add(original, repaired);
  const samples::SampleSet repaired_set = set_of(repaired);
  check_both_forms(exact, set_of(original), &repaired_set);
}

TEST_CASE("Survival until now scales the weights of the original part alone", "[rpi]") {
  samples::PlanningProblem problem = linear_problem();
  problem.now = 3;
  problem.service.life = 13;
  // These weights sum to 0.9, as sampled ones may. The rest stands for parts that have no crack.
  const PartTypes repaired = {{0.2, 0.8, 1.5}, {0.7, 0.2, 20}};
  PartTypes all_repaired = repaired;
  all_repaired.push_back({0.1, no_crack, infinity});
  const maintenance::Schedule plan = {{4, 0}};
  Histories exact{problem, plan};
  exact.add(new_parts, all_repaired);
  const samples::SampleSet repaired_set = set_of(repaired);
  check_both_forms(exact, set_of(new_parts, 0.3), &repaired_set);
  CHECK_THROWS_AS(by_event_tree(problem, plan, set_of(new_parts, 0)), TargetError);
}

TEST_CASE("Linked repairs equal the sum over all histories with the same kept inputs", "[rpi]") {
  samples::PlanningProblem problem = linear_problem();
  problem.repairs[0].kept = {0};
  problem.safe_stays_safe = GENERATE(false, true);
  problem.now = GENERATE(0, 2);
  problem.service.life += problem.now;
  const double survival = problem.now > 0 ? 0.4 : 1;
  const maintenance::Schedule plan = {{1, 0}, {3, 1}, {4, 0}, {7, 0}};
  // A kept input makes one original part, and all its repairs, worse than the other.
  const PartTypes originals = {{0.3, 0.9, 5.5}, {0.7, 0.2, 30}};
  const std::vector<PartTypes> repairs = {{{0.4, 1.5, 2.5}, {0.6, 0.1, 7.5}}, {{0.2, 0.7, 6.5}, {0.8, 0, 20}}};
  Histories exact{problem, plan};
  samples::SampleSet linked;
  for (std::size_t kept = 0; kept < 2; ++kept) {
    exact.add({originals[kept]}, repairs[kept]);
    // There is a sample for each combination of the part itself and three earlier repairs.
    for (std::size_t bits = 0; bits < 16; ++bits) {
      samples::Sample sample{.weight = survival * originals[kept].probability,
                             .predecessors = {part_of(originals[kept])}};
      for (std::size_t draw = 0; draw < 4; ++draw) {
        const PartType& type = repairs[kept][bits >> draw & 1];
        sample.weight *= type.probability;
        (draw == 0 ? sample.part : sample.predecessors.emplace_back()) = part_of(type);
      }
      linked.samples.push_back(sample);
    }
  }
  check_both_forms(exact, set_of(originals, survival), &linked);
}

TEST_CASE("Drawn linked samples have a predecessor for each inspection", "[rpi]") {
  CHECK(risk::earlier_repairs_needed(0) == 0);
  for (std::size_t inspections = 1; inspections < 6; ++inspections) {
    std::vector<std::size_t> used;
    risk::follow_linked_sample(
        inspections, 1 + risk::earlier_repairs_needed(inspections),
        [&](risk::Renewal, std::size_t predecessor) { used.push_back(predecessor); }, [](risk::Renewal) {});
    std::vector<std::size_t> each_once(inspections);
    std::iota(each_once.begin(), each_once.end(), 0);
    CHECK(used == each_once);
  }
}

TEST_CASE("Peak loads at a constant rate give the exponential distribution's risks", "[rpi][flights]") {
  constexpr double rate = 0.05;
  constexpr std::size_t copies = 20'000;
  samples::PlanningProblem problem = linear_problem();
  problem.service.flight = 0.01;
  samples::SampleSet set = set_of(PartTypes(copies, {1.0 / copies, 0.6, 50}));
  for (samples::Sample& sample : set.samples)
    sample.part.survival = samples::Survival(50, {{0, 10}, {std::log(rate), std::log(rate)}});
  const double early = -std::expm1(-4 * rate), late = std::exp(-4 * rate) - std::exp(-10 * rate), missed = std::exp(-1);

  const risk::RiskMetrics metrics = by_event_tree(problem, {{4, 0}}, set).metrics;
  CHECK(metrics.pof.value == near(early + missed * late, 1e-9));
  CHECK(metrics.pof_without_inspection.value == near(early + late, 1e-9));
  CHECK(metrics.expected_repairs.value == near((1 - early) * (1 - missed), 1e-9));
  for (const risk::TimePoint& point : metrics.over_time) {
    if (point.time <= 4) CHECK(point.sfpof->value == near(-std::expm1(-rate * 0.01), 1e-9));
  }
  // The grid draws the ages of failure, which gives the risk a standard error of 0.3%.
  CHECK(by_grid(problem, {{4, 0}}, set).whole.pof == near(early + missed * late, 0.012));
}

TEST_CASE("A rising single-flight risk is extrapolated to the last flight", "[rpi][flights]") {
  samples::PlanningProblem problem = linear_problem();
  problem.service.flight = 0.001;
  // One life ends in each flight, at a hazard that grows by a factor of e in each unit of time.
  PartTypes types;
  const auto hazard = [](double time) { return 0.001 * 0.5 * std::exp(time - 10); };
  double surviving = 1;
  for (int flight = 0; flight < 10'000; ++flight) {
    const double time = (flight + 0.5) * 0.001;
    types.push_back({surviving * hazard(time), 0, time});
    surviving *= 1 - hazard(time);
  }
  types.push_back({surviving, 0, 20});
  // The means of the last cells are 1% and 10% too low.
  CHECK(by_event_tree(problem, {}, set_of(types)).metrics.max_sfpof->value == near(hazard(9.9995), 1e-3));
  CHECK(by_grid(problem, {}, set_of(types), nullptr, 0.2).whole.sfpof == near(hazard(9.9995), 0.02));
}

TEST_CASE("Failures at renewal count in the next flight", "[rpi][flights]") {
  samples::PlanningProblem problem = linear_problem();
  problem.service.flight = 0.01;
  const samples::SampleSet original = set_of({{1, 0.6, 20}}), repaired = set_of({{0.01, 0, 0}, {0.99, 0, 20}});
  const double exact = 0.01 * (1 - std::exp(-1));
  CHECK(by_event_tree(problem, {{4, 0}}, original, &repaired).metrics.max_sfpof->value == near(exact, 1e-9));
  CHECK(by_grid(problem, {{4, 0}}, original, &repaired).whole.sfpof == near(exact, 0.01));
}

TEST_CASE("The search's lower bounds are reached but not passed", "[rpi]") {
  const samples::PlanningProblem problem = linear_problem();
  const samples::SampleSet sound = set_of({{1, 0, 20}});
  samples::PlanningProblem free_repairs = problem;
  free_repairs.repairs[0].cost = 0;
  const double cheapest = by_event_tree(free_repairs, {{10, 1}, {10, 1}}, sound).metrics.cost->total.value;
  CHECK(risk::least_cost(problem, 2) == near(cheapest, 1e-12));

  // The accrued risk is that of a service that ends with the last inspection, before the repair that may follow it.
  samples::PlanningProblem shorter = problem;
  shorter.service.life = 8;
  Histories exact{shorter, six_inspections};
  exact.add(new_parts, repaired_parts);
  const samples::SampleSet repaired = set_of(repaired_parts);
  const risk::Totals accrued = by_grid(problem, six_inspections, set_of(new_parts), &repaired).accrued;
  const double failed_at_last_renewal =
      0.05 * by_event_tree(shorter, six_inspections, set_of(new_parts), &repaired).metrics.finds.back().value;
  CHECK(accrued.pof == near(exact.pof - failed_at_last_renewal, 1e-5));
}

TEST_CASE("The interval of a plain mean is Student's, in the logarithm", "[rpi]") {
  std::vector<double> weights;
  for (int i = 0; i < 64; ++i) weights.push_back(i % 2 == 0 ? 0.01 : 0.03);
  // The mean is 0.02, and each value lies 0.01 from it. So do the 32 replicates, each of two batches that are
  // alike. Student's t for 31 degrees of freedom is 2.03951.
  const double factor = std::exp(2.03951 * 0.01 / std::sqrt(31) / 0.02);
  const samples::PlanningProblem problem = linear_problem();
  const samples::SampleSet varied = batch_set(weights);

  const Estimate original = by_event_tree(problem, {}, varied).metrics.pof;
  CHECK(original.low == near(0.02 / factor, 1e-5));
  CHECK(original.high == near(0.02 * factor, 1e-5));

  // Here every original part is found, and all the scatter is that of the repaired ones.
  const risk::RiskEstimates repaired =
      by_event_tree(problem, {{1, 0}}, set_of(PartTypes(64, {1.0 / 64, 100, 20})), &varied);
  CHECK(repaired.metrics.pof.low == near(0.02 / factor, 1e-5));
  CHECK(repaired.metrics.pof.high == near(0.02 * factor, 1e-5));
  CHECK(repaired.targets.front().variances[0] < 1e-20);
  CHECK(repaired.targets.front().variances[1] == near(1e-4 / 31, 1e-9));
}

TEST_CASE("The lower bound of a peak allows for each cell that may hold it", "[rpi][flights]") {
  const Estimate peak = risk::FlightCurve{{{1e-6, 1e-7, 1e-6}, {1e-7, 1e-8, 1e-7}}}.peak(0.95);
  CHECK(peak.value == 1e-6);
  CHECK(peak.low == near(1e-6 * std::exp(-0.229624), 1e-4));  // Student's t at 1 - 0.025 / 2.
  CHECK(peak.high == near(1e-6 * (std::exp(0.199834) + 0.01), 1e-4));
}

TEST_CASE("A further error widens each interval but that of the inspections' cost", "[rpi]") {
  const auto spanning = [](double value, double log_half_width) {
    return Estimate{value, value * std::exp(-log_half_width), value * std::exp(log_half_width)};
  };
  risk::RiskMetrics metrics{spanning(1e-3, 0.3), spanning(0.9, 0.03), spanning(0.2, 0)};
  metrics.cost = {spanning(100, 0), spanning(75, 0), spanning(5, 0), spanning(20, 0)};
  risk::widen(metrics, 0.4);
  CHECK(metrics.pof.low == near(1e-3 * std::exp(-0.5), 1e-12));
  CHECK(metrics.pof.high == near(1e-3 * std::exp(0.5), 1e-12));
  CHECK(metrics.pof_without_inspection.high == 1);
  CHECK(metrics.cost->inspection.high == 75);
  CHECK(metrics.cost->total.high == near(100 * std::exp(0.1), 1e-12));
}

}  // namespace rbmo::test
