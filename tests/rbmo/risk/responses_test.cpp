// Responses, imperfect inspections, restarts and random times, against quadrature and against simulation.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tests/support/catch.hpp"
#include "tests/support/plain_responses.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

/// Changes to the simple crack: it is watched, given the poor repair, or renewed.
Words with_responses(const Words& more = {}) {
  Words words = {"service={life=8, year=1, failure_cost=5000, discount_rate=0.05}",
                 "methods.fine.cost=1",
                 "methods.fine.sizing.log_sd=0.3",
                 "methods.fine.false_call=0.05",
                 "methods.fine.performed=0.95",
                 "repairs.poor.cost=8",
                 "repairs.as-new.cost=40",
                 "plan.responses=[{from=0.8,follow_up=1},{from=1.6,repair='poor'},{from=3,repair='as-new'}]"};
  words.insert(words.end(), more.begin(), more.end());
  return words;
}

PlainFigures by_quadrature(const Sampled& study, const maintenance::Schedule& plan, int steps = 3000) {
  const auto fresh = exponential_cracks(0.3, 0.6, 0.3, steps);
  return PlainResponses(study.problem, plan, {exponential_cracks(0.5, 0.5, 0.3, steps), fresh}).of(fresh);
}

/// A study that mixes the keys of responses with kept variables, parameters and peak loads. Each bit of `features`
/// turns one of them on, and the numbers are drawn.
Words mixed_study(unsigned features, RandomStream& random) {
  const auto has = [&](int bit) { return (features >> bit & 1U) != 0; };
  const auto draw = [&](double low, double high) { return std::lerp(low, high, random.uniform()); };
  // Each is drawn here, since compilers differ in the order of a call's arguments.
  const double first = draw(0.4, 1), second = first + draw(0.3, 1), third = draw(2.2, 4);
  const double a50 = draw(0.7, 1.5), false_call = draw(0, 0.15), performed = draw(0.75, 1);
  const double follow_up = 0.5 * static_cast<double>(1 + random.below(3));
  const char* sizing = random.below(2) == 0 ? "sd=0.4" : "log_sd=0.3";
  Words words = {
      "service={life=8, year=1, failure_cost=500, discount_rate=0.05}",
      "model={kind='curve', growth=[[0,0.001],[30.7,10]], interpolation='log', initial_size='a0', speed='r'}",
      "model.critical_size=10",
      "model.stress_intensity=[[0,1],[10,11]]",
      "model.toughness=60",
      "variables.r={distribution='lognormal', median=1.1, log_sd=0.25}",
      fmt::format("methods.fine={{pod={{curve='lognormal',a50={},a90=2.5}}, cost=2, sizing={{{}}}, false_call={}, "
                  "performed={}}}",
                  a50, sizing, false_call, performed),
      "repairs.poor.cost=8",
      "repairs.as-new.cost=30",
      "repairs.ideal.cost=50",
      fmt::format("plan.responses=[{{from={},follow_up={}}},{{from={},repair='poor'}},{{from={},repair='{}'}}]", first,
                  follow_up, second, third, has(0) ? "ideal" : "as-new")};
  if (has(1)) words.emplace_back("plan.restart=true");
  if (has(2)) words.emplace_back("plan.time_sd=0.5");
  if (has(3)) words.insert(words.end(), {"repairs.poor.keep=['r']", "repairs.as-new.keep=['r']"});
  if (has(4))
    words.insert(words.end(),
                 {"parameters.m={distribution='lognormal',median=0.3,log_sd=0.3}", "variables.a0.median='m'"});
  if (has(5))
    words.insert(words.end(),
                 {"service.flight=0.02", "service.peak_load={distribution='gumbel',location=5,scale=0.8}"});
  if (has(6)) words.emplace_back("plan.now=1");
  return words;
}

/// The grid's figures, with intervals from independent repeats.
struct GridFigures {
  GridFigures(const Sampled& study, const maintenance::Schedule& plan) {
    constexpr std::size_t repeats = 12, count = 2048, thinning = 16;
    constexpr double student = 2.2;
    const samples::PlanningProblem& problem = study.problem;
    std::vector<risk::Totals> all;
    for (std::size_t repeat = 0; repeat < repeats; ++repeat) {
      const RandomStream random(500 + repeat);
      risk::ByPopulation<samples::SampleSet> sets = {samples::Population(problem, samples::Population::Kind::original)
                                                         .draw_set(study.sets[0].design, count, 0, random)};
      for (std::size_t k = 0; k < study.sets.repairs.size(); ++k) {
        sets.repairs.push_back(samples::Population::of_repair(problem, k)
                                   .draw_set(study.sets.repairs[k].design, count, 3 * study.sets.repairs.size(),
                                             random.child("repair").child(k)));
      }
      const planning::GridEvaluator grid(problem, planning::Grid(study.study.plan, problem.horizon(), 1), sets, random,
                                         thinning);
      all.push_back(grid.evaluate(std::vector<risk::GridPlan>{grid.grid().snap(plan)}, true).front().whole);
    }
    const auto estimate = [&](double risk::Totals::*figure) {
      double mean = 0, squares = 0;
      for (const risk::Totals& totals : all) mean += totals.*figure / repeats;
      for (const risk::Totals& totals : all) squares += std::pow(totals.*figure - mean, 2);
      const double reach = student * std::sqrt(squares / (repeats - 1) / repeats);
      return Estimate{mean, mean - reach, mean + reach};
    };
    pof = estimate(&risk::Totals::pof);
    cost = estimate(&risk::Totals::cost);
  }

  Estimate pof, cost;
};

void check_against_simulation(const risk::RiskMetrics& verified, const risk::RiskMetrics& simulated) {
  CHECK(errors_apart(verified.pof, simulated.pof) < 4);
  CHECK(errors_apart(verified.cost->total, simulated.cost->total) < 4);
  CHECK(errors_apart(verified.cost->inspection, simulated.cost->inspection) < 4);
  CHECK(errors_apart(verified.expected_repairs, simulated.expected_repairs) < 4);
  CHECK(errors_apart(*verified.max_annual_pof, *simulated.max_annual_pof) < 4);
  CHECK(errors_apart(verified.finds.back(), simulated.finds.back()) < 4);
  const risk::WorkEstimates &work = *verified.work, &counted = *simulated.work;
  CHECK(errors_apart(work.inspections, counted.inspections) < 4);
  CHECK(errors_apart(work.left_alone, counted.left_alone) < 4);
  CHECK(errors_apart(work.follow_ups.count, counted.follow_ups.count) < 4);
  CHECK(errors_apart(work.false_calls.cost, counted.false_calls.cost) < 4);
  for (std::size_t r = 0; r < work.responses.size(); ++r) {
    CHECK(errors_apart(work.responses[r].count, counted.responses[r].count) < 4);
    CHECK(errors_apart(work.responses[r].cost, counted.responses[r].cost) < 4);
  }
  CHECK(verified.worst_error(false) <= 0.05);
  CHECK(simulated.pof.relative_error() < 0.1);
}

}  // namespace

TEST_CASE("Both forms of RPI agree with simulation on generated studies with responses", "[responses][properties]") {
  // Each pair of the seven features is on together at least once, and each is off where each other is on.
  const unsigned features = GENERATE(0b0000000U, 0b0000111U, 0b0011010U, 0b0101100U, 0b0110001U, 0b1001001U, 0b1010100U,
                                     0b1100010U, 0b0111110U);
  RandomStream random(features);
  const Sampled study(simple_crack, mixed_study(features, random));
  std::vector<double> times = {1.5 + 0.5 * static_cast<double>(random.below(3))};
  while (times.size() < 2 + features % 2)
    times.push_back(times.back() + 1.5 + 0.5 * static_cast<double>(random.below(2)));
  const maintenance::Schedule plan = plan_at(times);
  const risk::RiskMetrics simulated = study.simulate(plan, 150'000);
  CAPTURE(features, times, simulated.pof.value, simulated.cost->total.value);
  check_against_simulation(study.evaluate(plan).metrics, simulated);

  const GridFigures grid(study, plan);
  CAPTURE(grid.pof.value, grid.cost.value);
  CHECK(errors_apart(grid.pof, simulated.pof) < 4);
  CHECK(errors_apart(grid.cost, simulated.cost->total) < 4);
  CHECK(grid.pof.relative_error() < 0.15);
}

TEST_CASE("A repair keeps the value that the repair before it drew", "[responses]") {
  // Renewal draws a faster growth, which the poor repair then keeps; in the second study it is a constant when new.
  const std::string rate = GENERATE("variables.r={distribution='lognormal',median=0.3,log_sd=0.2}", "variables.r=0.35");
  const Sampled study(
      simple_crack,
      with_responses({rate, "repairs.poor.keep=['r']", "plan.responses.2.repair='fast'", "plan.responses.2.from=2",
                      "repairs.fast={cost=30, variables.r={distribution='lognormal',median=0.7,log_sd=0.3}}"}));
  const maintenance::Schedule plan = plan_at({2, 3.5, 5, 6});
  check_against_simulation(study.evaluate(plan).metrics, study.simulate(plan, 200'000));

  const samples::Population population(study.problem, samples::Population::Kind::linked);
  const samples::Part renewed = population.after_repair(study.sets[0].samples[0].part, 1, std::vector{0.0, 1.0});
  CHECK(population.after_repair(renewed, 0, std::vector{0.0}).inputs[1] == near(0.7 * std::exp(0.3), 1e-12));
}

TEST_CASE("The intervals of a plan with responses hold over many seeds", "[responses][coverage]") {
  const bool restart = GENERATE(false, true);  // The one sums over all histories, and the other draws them.
  const Sampled study(simple_crack, with_responses({fmt::format("plan.restart={}", restart), "accuracy.error=0.1"}));
  const maintenance::Schedule plan = plan_at({3, 5.5});
  const PlainFigures exact = by_quadrature(study, plan);
  const std::vector<double> truths = {exact.pof,          exact.cost,       exact.repairs,
                                      exact.worst_year(), exact.follow_ups, exact.responses[2]};
  constexpr int seeds = 40;
  std::vector<int> held(truths.size());
  for (int seed = 0; seed < seeds; ++seed) {
    const risk::RiskMetrics metrics = study.evaluate(plan, seed).metrics;
    const std::vector<Estimate> found = {metrics.pof,
                                         metrics.cost->total,
                                         metrics.expected_repairs,
                                         *metrics.max_annual_pof,
                                         metrics.work->follow_ups.count,
                                         metrics.work->responses[2].count};
    for (std::size_t i = 0; i < found.size(); ++i) {
      held[i] += found[i].low <= truths[i] && truths[i] <= found[i].high ? 1 : 0;
      CHECK(found[i].relative_error() <= (i < 4 ? 0.1 : 0.15));
    }
  }
  CAPTURE(restart, held);
  CHECK(std::ranges::min(held) >= 33);  // A true 95% interval holds less often once in 1,400 tries.
}

TEST_CASE("A risk that comes from inspections four standard deviations late is found", "[responses]") {
  // The life is 6.32, and the one inspection finds every crack, so the part fails only if that comes later.
  const Sampled study(simple_crack, {"variables.a0=1.5", "methods.fine.pod={curve='perfect'}", "plan.repair=ideal",
                                     "plan.time_sd=0.5"});
  const Estimate pof = study.evaluate(plan_at({4})).metrics.pof;
  CHECK(errors_apart(pof, normal_cdf(-(std::log(10 / 1.5) / 0.3 - 4) / 0.5)) < 4);
  CHECK(pof.relative_error() <= 0.05);
}

TEST_CASE("A risk that takes a rare repair and a rare bad outcome of it is found", "[responses]") {
  // No new part fails. One in 5,000 is large enough at time 1 to be repaired, and one repair in 7,000 then fails.
  const Sampled study(simple_crack, {"service.life=3", "variables.a0={distribution='lognormal',median=0.03,log_sd=0.4}",
                                     "repairs.poor.variables.a0.median=0.9", "methods.fine.pod={curve='perfect'}",
                                     "plan.restart=true", "plan.responses=[{from=0.22,repair='poor'}]"});
  const auto above = [](double size, double median, double log_sd) {
    return normal_cdf(-std::log(size / median) / log_sd);
  };
  // Inspected at 2, a repaired part has one more unit of time to serve.
  const double exact = above(0.22 / std::exp(0.6), 0.03, 0.4) * above(10 / std::exp(0.3), 0.9, 0.5);
  const Estimate pof = study.evaluate(plan_at({2})).metrics.pof;
  CHECK(errors_apart(pof, exact) < 4);
  CHECK(pof.relative_error() <= 0.05);
}

TEST_CASE("A risk from a rare repair of a repaired part is found", "[responses]") {
  // Nearly every part gets the poor repair at 1. One in 40,000 of those is then large enough to get the bad one.
  // Keeping `unused` changes nothing, but that the histories are drawn.
  const Sampled study(
      simple_crack,
      {"service.life=3", "variables.a0={distribution='lognormal',median=0.3,log_sd=0.1}",
       "variables.unused={distribution='normal',mean=0,sd=1}", "repairs.poor.keep=['unused']",
       "repairs.poor.variables.a0={distribution='lognormal',median=0.3,log_sd=0.3}",
       "repairs.bad.variables.a0={distribution='lognormal',median=3,log_sd=0.3}", "methods.fine.pod={curve='perfect'}",
       "plan.responses=[{from=0,repair='poor'},{from=1.37,repair='bad'}]"});
  const auto above = [](double size, double median) { return normal_cdf(-std::log(size / median) / 0.3); };
  const Estimate pof = study.evaluate(plan_at({1, 2})).metrics.pof;
  CHECK(errors_apart(pof, above(1.37 / std::exp(0.3), 0.3) * above(10 / std::exp(0.3), 3)) < 4);
  CHECK(pof.relative_error() <= 0.05);
}

TEST_CASE("Many short follow-ups are drawn, and agree with quadrature", "[responses]") {
  const Sampled study(simple_crack, with_responses({"plan.responses.0.follow_up=0.078125"}));
  const maintenance::Schedule plan = plan_at({3, 5.5});
  REQUIRE(risk::Timeline(study.problem, plan).draws_histories());
  const risk::RiskMetrics metrics = study.evaluate(plan).metrics;
  const PlainFigures exact = by_quadrature(study, plan, 1200);
  CHECK(errors_apart(metrics.pof, exact.pof) < 4);
  CHECK(errors_apart(metrics.work->follow_ups.count, exact.follow_ups) < 4);
  CHECK(metrics.worst_error(false) <= 0.05);
}

TEST_CASE("A plan after a repair on record knows what the repair kept", "[responses][records]") {
  const Words keys = {"variables.r={distribution='lognormal',median=0.3,log_sd=0.25}", "repairs.poor.keep=['r']",
                      "service.life=12", "observations=[{time=5, value=3, sd=0.3, repair='poor'}]", "plan.now=6"};
  const Sampled study(simple_crack, keys);
  double weights = 0, pof = 0;
  for (int node = 0; node < 100; ++node) {
    const double u = -5 + 0.1 * node, rate = 0.3 * std::exp(0.25 * u);
    double likelihood = 0;
    for (const PlainPart& part : exponential_cracks(0.3, 0.6, rate, 1000))
      likelihood += part.weight * std::exp(normal_log_pdf((part.growth->size(5) - 3) / 0.3) + normal_log_pdf(u));
    // By the repaired part's own age, it has survived until 1, is inspected at 3 and 5, and serves until 7.
    const std::vector<PlainPart> repaired = exponential_cracks(0.5, 0.5, rate, 2000);
    std::vector<PlainPart> surviving = repaired;
    std::erase_if(surviving, [](const PlainPart& part) { return part.growth->life() <= 1; });
    for (const PlainPart& part : surviving) weights += likelihood * part.weight;
    pof += likelihood * plain_rpi(surviving, repaired, plan_at({3, 5}), {lognormal_pod(1, 2.5)}, 7).pof;
  }
  const maintenance::Schedule plan = plan_at({2, 4});
  for (const Estimate& found : {study.evaluate(plan).metrics.pof, study.simulate(plan, 400'000).pof}) {
    CHECK(errors_apart(found, pof / weights) < 4);
    CHECK(found.relative_error() < 0.12);
  }
  Words budgeted = keys;
  budgeted.emplace_back("accuracy.max_model_runs=500");
  CHECK_THROWS_WITH(Sampled(simple_crack, budgeted), says("accuracy.max_model_runs cannot go with a repair"));
}

TEST_CASE("Years count from new, and each is given survival to its start", "[responses][annual]") {
  const Sampled study(simple_crack, {"variables.a0.median=1", "service.year=3", "plan.now=4"});
  const auto survives = [](double time) { return normal_cdf((std::log(10.0) - 0.3 * time) / 0.6); };
  for (const risk::RiskMetrics& metrics : {study.evaluate({}).metrics, study.simulate({}, 100'000)}) {
    REQUIRE(metrics.years.size() == 2);
    CHECK(metrics.years[0].end == near(2, 1e-12));
    CHECK(errors_apart(metrics.years[0].pof, 1 - survives(6) / survives(4)) < 4);
    CHECK(errors_apart(*metrics.max_annual_pof, 1 - survives(8) / survives(6)) < 4);
    CHECK(metrics.max_annual_pof->relative_error() <= 0.05);
    CHECK(metrics.worst_year == 1);
  }
}

TEST_CASE("A grid of several years in a step sees the worst of them", "[annual]") {
  const Sampled study(simple_crack, {"service.year=1", "plan.step=4"});
  const maintenance::Schedule plan = plan_at({4});
  const planning::GridEvaluator grid = study.evaluator();
  // The mean of the last four years is a third of this. Stage 1 gives the risk a standard error of 2%.
  CHECK(grid.evaluate(std::vector<risk::GridPlan>{grid.grid().snap(plan)}, true).front().whole.annual_pof ==
        near(by_quadrature(study, plan).worst_year(), 0.15));
}

TEST_CASE("With responses the worst flight is the worst year, if a year is one flight", "[responses][flights]") {
  const bool restart = GENERATE(false, true);
  const Sampled study(simple_crack, with_responses({fmt::format("plan.restart={}", restart), "variables.a0.median=0.8",
                                                    "repairs.poor.variables.a0.median=2.5", "service.year=0.05",
                                                    "service.flight=0.05"}));
  const maintenance::Schedule plan = plan_at({2, 5});
  const Estimate verified = *study.evaluate(plan).metrics.max_sfpof,
                 simulated = *study.simulate(plan, 1'000'000).max_annual_pof;
  CHECK(errors_apart(verified, simulated) < 4);
  CHECK(verified.relative_error() <= 0.05);
  CHECK(simulated.relative_error() <= 0.1);
}

TEST_CASE("The search finds the cheapest thresholds and times", "[responses][search]") {
  Sampled study(simple_crack,
                with_responses({"plan.responses.1.from=[1,2.5]", "plan.responses.2.from=[1.5,3,6]",
                                "plan.objective=cost", "plan.inspections=1", "plan.step=1", "accuracy.error=0.02"}));
  const planning::Assessment best = study.optimize();
  CHECK(best.search->last.proven_best);
  double least = infinity, chosen = 0, dearest = 0;
  for (const auto& [poor, renewed] : {std::pair{1.0, 1.5}, {1, 3}, {1, 6}, {2.5, 3}, {2.5, 6}}) {
    study.problem.responses[1].from = poor;
    study.problem.responses[2].from = renewed;
    double cheapest = infinity;
    for (int time = 1; time < 8; ++time) {
      const double cost = by_quadrature(study, plan_at({1.0 * time})).cost;
      cheapest = std::min(cheapest, cost);
      if (study.problem.responses == best.responses && best.plan.at(0).time == time) chosen = cost;
    }
    least = std::min(least, cheapest);
    dearest = std::max(dearest, cheapest);
  }
  CHECK(dearest > 1.15 * least);
  CHECK(chosen == near(least, 0.03));
  CHECK(errors_apart(best.metrics.cost->total, chosen) < 4);
}

TEST_CASE("The fewest inspections under an annual limit are those of quadrature", "[annual][search]") {
  const double limit = 5e-4;
  const Sampled study(simple_crack, with_responses({"plan.objective=fewest", "plan.max_annual_pof=5e-4",
                                                    "plan.max_inspections=4", "plan.step=1"}));
  const planning::Assessment best = study.optimize();
  REQUIRE(best.plan.size() == 2);
  CHECK(best.meets(study.study.plan));
  CHECK(by_quadrature(study, best.plan).worst_year() <= limit);
  for (int time = 1; time < 8; ++time) CHECK(by_quadrature(study, plan_at({1.0 * time})).worst_year() > limit);
}
