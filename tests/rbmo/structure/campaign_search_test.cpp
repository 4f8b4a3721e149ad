#include <fmt/format.h>

#include <algorithm>

#include "apps/api/analyses.hpp"
#include "rbmo/analysis/detail/structure_case.hpp"
#include "rbmo/structure/campaign_search.hpp"
#include "rbmo/structure/cost_bound.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/plain_structure.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

/// A study's structure with the tables of a search.
struct Searchable {
  explicit Searchable(const Study& study) : run(study, context), planned(run, {.searches = true}) {
    planned.provide({}, {});
    options = {run.study.plan, study.structure->campaign_capacity, study.structure->budget};
    const structure::StructurePlan reference = planned.given_plan({3, 6}, {});
    structure::StructureSampler sampler(planned.sampled(), reference, study.accuracy, RandomStream(1), context);
    grid.emplace(planned.problem(),
                 structure::search_tables(planned.sampled(), sampler, sampler.proposals(), options, study.accuracy,
                                          RandomStream(2)),
                 structure::location_sets(planned.sampled(), options), options);
  }

  Context context;
  analysis::AnalysisRun run;
  analysis::StructureCase planned;
  structure::CampaignOptions options;
  std::optional<structure::GridStructure> grid;
};

/// Every plan of three locations with one method on four times, with none of the search's code.
structure::CampaignCandidate brute_force(const structure::GridStructure& grid,
                                         const structure::CampaignObjective& objective) {
  const structure::CampaignOptions& options = objective.options();
  structure::CampaignCandidate best;
  for (unsigned bits = 0; bits < 1U << 12; ++bits) {
    structure::CampaignCandidate candidate{structure::CampaignPlan(3)};
    std::array<std::size_t, 4> inspections{};
    for (std::size_t bit = 0; bit < 12; ++bit) {
      if (((bits >> bit) & 1U) == 0) continue;
      candidate.plan[bit / 4].push_back(risk::slot_at(static_cast<int>(bit % 4) + 1, 0));
      inspections[bit % 4] += grid.sets()[bit / 4].inspections;
    }
    const auto campaigns = static_cast<std::size_t>(4 - std::ranges::count(inspections, 0));
    if (campaigns < options.plan.least_count || campaigns > options.plan.most_count ||
        std::ranges::max(inspections) > options.capacity.value_or(99))
      continue;
    candidate.totals = grid.totals(candidate.plan);
    candidate.score = objective.score(candidate.totals);
    if (is_better(candidate, best, options)) best = candidate;
  }
  return best;
}

const PlainStructure three_kinds{{{3, 0.25}, {2, 0.35}, {1, 0.5}}, 0, 0.15};

PlanResult best_plan(const Words& overrides, const PlainStructure& structure = three_kinds) {
  Context context;
  Words all{"plan.step=0.5", "accuracy.error=0.1"};
  all.insert(all.end(), overrides.begin(), overrides.end());
  return optimize(study_of(structure.study(), all), {}, context);
}

}  // namespace

TEST_CASE("The search of campaigns matches brute force on small structures", "[structure]") {
  const auto seed = GENERATE(range<std::uint64_t>(0, 24));
  RandomStream random(seed);
  PlainStructure structure{{}, seed % 5 == 4 ? 1U : 0U, seed % 3 == 0 ? 0 : 0.15};
  for (int l = 0; l < 3; ++l) structure.locations.push_back({1 + random.below(3), 0.25 + 0.3 * random.uniform()});
  const std::vector<Words> aims = {{"plan.objective=cost"},
                                   {"plan.objective=cost", "service.failure_cost=10", "plan.max_pof=0.01"},
                                   {"plan.objective=fewest", "service.year=1", "plan.max_annual_pof=0.01"},
                                   {"plan.max_inspections=4", "structure.budget=30"},
                                   {"plan.objective=cost", "structure.campaign_capacity=3"},
                                   {"plan.inspections=3", "structure.campaign_capacity=4"}};
  Words keys = aims[seed % aims.size()];
  keys.insert(keys.end(), {"plan.step=1.6", "plan.search=random"});
  if (seed % 5 == 2) keys.emplace_back("structure.needed=each");
  CAPTURE(structure.study(), keys);
  Searchable one(study_of(structure.study(), keys));
  const structure::CampaignObjective objective(one.options, {});
  const structure::CampaignCandidate truth = brute_force(*one.grid, objective);
  CHECK(search_campaigns(*one.grid, objective, {}, RandomStream(seed)).best.plan == truth.plan);

  one.options.plan.search = planning::SearchKind::exact;
  const structure::CampaignSearch exact = search_campaigns(*one.grid, {one.options, {}}, {}, RandomStream(seed));
  CHECK((exact.is_exhaustive && exact.best.plan == truth.plan));
  if (one.options.plan.objective != planning::ObjectiveKind::cost || structure.spares > 0 || truth.score.excess > 0)
    return;
  const double bound = least_possible_cost(*one.grid, objective).value();
  CHECK(bound <= truth.totals.cost * (1 + 1e-9));
  if (seed % aims.size() == 0 && seed % 5 == 2)
    CHECK(bound == near(truth.totals.cost, 0.02));  // A fleet's cost is nearly a sum.
}

TEST_CASE("The search's own figures are near the verified ones", "[structure]") {
  const Words keys = GENERATE(
      Words{}, Words{"structure.needed=4"}, Words{"structure.needed=each", "structure.locations.0.age=3"},
      Words{"plan.restart=true", "methods.fine.performed=0.8", "methods.fine.false_call=0.1", "structure.needed=5"},
      Words{"methods.fine.sizing.log_sd=0.2", "plan.responses=[{from=0.8,follow_up=1},{from=2.5,repair='as-new'}]"},
      Words{"plan.now=2", "findings=[{location='w0',time=2,clear=2,found=[1.5],sd=0.3}]"});
  CAPTURE(keys);
  Words all = keys;
  all.emplace_back("plan.step=0.5");
  Searchable one(study_of(three_kinds.study(), all));
  const structure::CampaignPlan plan{{{6, 0}}, {{4, 0}, {8, 0}}, {{4, 0}, {6, 0}, {10, 0}}};
  const structure::GridTotals searched = one.grid->totals(plan);
  const structure::StructureMetrics verified = one.planned.assess(one.grid->plan_of(plan)).metrics;
  // The search's samples have standard errors of about 5% in the risk and 1.5% in the work.
  CHECK(searched.pof == near(verified.pof.value, 0.2));
  CHECK(searched.work_cost == near(verified.work_cost.value, 0.06));
}

TEST_CASE("A joint plan costs less than inspecting everything, or planning each location alone", "[structure]") {
  const PlanResult best =
      best_plan({"plan.objective=cost", "plan.step=1", "structure.campaign_cost=12", "accuracy.error=0.03"});
  CHECK(best.cost.value().high < best.even_plan.value().cost.value().low);
  CHECK(best.cost.value().high < best.separate_plans.value().cost.value().low);
  for (const LocationRisk& location : best.even_plan->locations) CHECK(location.times == best.even_plan->plan.times);
  CHECK(best.separate_plans->campaigns.size() > best.campaigns.size());
  CHECK(best.search->least_cost.value() <= best.search->cost.value());
  CHECK(best.search->least_cost.value() > 0.5 * best.search->cost.value());

  PlainStructure found = three_kinds;
  for (std::size_t l = 0; l < 3; ++l) found.locations[l].times = best.locations[l].times;
  CHECK(errors_apart(best.pof, found.pof()) < 4);
}

TEST_CASE("A structure's plan keeps to its windows, its gap and its cap", "[structure]") {
  const PlanResult best =
      best_plan({"plan.objective=cost", "plan.windows=[[1,3],[5,7]]", "plan.min_gap=1", "structure.campaign_capacity=3",
                 "structure.locations.1.set={'variables.rate'=0.35,'plan.windows'=[[4,6]]}"});
  REQUIRE(best.campaigns.size() > 1);
  for (std::size_t c = 0; c < best.campaigns.size(); ++c) {
    CHECK(best.campaigns[c].inspections <= 3);
    if (c > 0) CHECK(best.campaigns[c].time - best.campaigns[c - 1].time >= 1);
  }
  for (const std::size_t l : {0, 2}) {
    for (const double time : best.locations[l].times) CHECK(((time >= 1 && time <= 3) || (time >= 5 && time <= 7)));
  }
  REQUIRE_FALSE(best.locations[1].times.empty());
  for (const double time : best.locations[1].times) CHECK((time >= 4 && time <= 6));
}

TEST_CASE("Each location gets the method that pays there", "[structure]") {
  const PlanResult best =
      best_plan({"plan.objective=cost", "methods.rough={pod={curve='lognormal',a50=2.5,a90=4},cost=0.3}",
                 "structure.locations.0.set={'variables.rate'=0.3,'methods.fine.cost'=40}"});
  CHECK(best.locations[0].methods ==
        std::vector<std::string>(std::max<std::size_t>(1, best.locations[0].times.size()), "rough"));
  CHECK(std::ranges::count(best.locations[2].methods, "fine") > 0);
}

TEST_CASE("The fewest campaigns meet a limit on the whole, and one fewer cannot", "[structure]") {
  const Words limit = GENERATE(Words{"plan.max_pof=1e-3"}, Words{"service.year=1", "plan.max_annual_pof=3e-4"},
                               Words{"service.flight=0.01", "plan.max_sfpof=5e-6"});
  CAPTURE(limit);
  Words keys = limit;
  keys.emplace_back("plan.objective=fewest");
  const PlanResult best = best_plan(keys);
  CHECK((best.shortfall.empty() && best.limits.value().met));
  keys.push_back(fmt::format("plan.max_inspections={}", best.campaigns.size() - 1));
  const PlanResult fewer = best_plan(keys);
  CHECK_FALSE(fewer.limits.value().met);
  CHECK_THAT(fewer.shortfall, says("no plan meets the limit") && says("campaign"));
}

TEST_CASE("A larger budget buys a lower risk, and is nearly used up", "[structure]") {
  double risk = 1;
  for (const double budget : {20, 30, 45}) {
    const PlanResult best = best_plan({fmt::format("structure.budget={}", budget)});
    CHECK(best.work_cost.value().high <= budget);
    CHECK(best.work_cost.value().value > 0.85 * budget);
    CHECK(best.pof.high < std::exchange(risk, best.pof.low));
  }
}

TEST_CASE("A structure's trade-off has the best plan for each count of campaigns", "[structure]") {
  const Study study = study_of(three_kinds.study(), {"plan.step=0.5", "accuracy.error=0.1"});
  Context context;
  const TradeoffResult result =
      tradeoff(study, {.inspections = 2, .sweep = read_sweep(study, "structure.needed", {"6", "5"})}, context);
  REQUIRE(result.rows.size() == 6);
  for (std::size_t row = 0; row < 6; ++row) {
    CHECK(result.rows[row].campaigns.size() == row % 3);
    PlainStructure same = three_kinds;
    same.spares = row / 3;
    for (std::size_t l = 0; l < 3; ++l) same.locations[l].times = result.rows[row].locations[l].times;
    CHECK(errors_apart(result.rows[row].pof, same.pof()) < 4);
    if (row % 3 > 0) CHECK(result.rows[row].pof.high < result.rows[row - 1].pof.low);
  }
}
