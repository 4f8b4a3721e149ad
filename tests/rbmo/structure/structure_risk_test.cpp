#include <fmt/format.h>

#include <cmath>

#include "apps/api/analyses.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/plain_structure.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

PlanResult rated(const PlainStructure& structure, const Words& overrides = {}) {
  Context context;
  return evaluate(study_of(structure.study(), overrides), {.plan = structure.plan()}, context);
}

/// A study with a random mix of every key that bears on a structure's risk, and a plan for it.
std::pair<std::string, PlanTable> generated_structure(std::uint64_t seed) {
  RandomStream random(seed);
  const auto chance = [&](double probability) { return random.uniform() < probability; };
  enum Kind { series, spares, fleet, zones, more_spares };
  const auto kind = static_cast<Kind>(seed % 5);
  const bool restarts = kind != zones && chance(0.3), has_records = chance(0.4);
  std::string text =
      fmt::format(R"toml(seed = {}
parameters.load = {{ distribution = "lognormal", median = 1, log_sd = 0.25 }}
variables.a0 = {{ distribution = "lognormal", median = 0.4, log_sd = 0.8 }}
variables.own = {{ distribution = "lognormal", median = 0.2, log_sd = 0.3 }}
model = {{ kind = "formula", life = "ln(25 / a0) / (own * load)", size = "a0 * exp(own * load * t)" }}
service = {{ life = 20, failure_cost = 500, discount_rate = 0.04, year = 2.5 }}
methods.eddy = {{ pod = {{ curve = "lognormal", median = 3, log_sd = 0.7 }}, cost = 1, sizing.log_sd = 0.3 }}
repairs.as-new.cost = 10
repairs.poor = {{ cost = 4, variables.a0 = {{ distribution = "lognormal", median = 2, log_sd = 1 }}, keep = [{}] }}
plan = {{ now = {}, restart = {}, time_sd = {}, {} }}
)toml",
                  seed, chance(0.5) ? "'own'" : "", has_records ? 3 : 0, restarts, !restarts && chance(0.3) ? 0.8 : 0,
                  chance(0.6) ? "responses = [{ from = 1, follow_up = 1.5 }, { from = 4, repair = 'as-new' }, { from = "
                                "9, repair = 'poor' }]"
                  : chance(0.7) ? "repair = 'poor'"
                                : "repair = 'ideal'");
  if (has_records) {
    text +=
        "findings = [{ location = 'w0', time = 2, clear = 1 }]\n"
        "observations = [{ location = 'w2', time = 3, value = 1.5, sd = 0.7, repair = 'poor' }]\n";
  }
  PlanTable plan;
  std::size_t parts = 0;
  text += "[structure]\ncampaign_cost = 8\nlocations = [\n";
  for (int l = 0; l < 3; ++l) {
    const bool is_zone = kind == zones && l < 2;
    const std::size_t count = is_zone ? 1 : 1 + random.below(3);
    parts += count;
    text += fmt::format(
        "{{ name = 'w{}', age = {}, {}, set = {{ 'variables.own.median' = {}{} }} }},\n", l, 2 * random.below(3),
        is_zone ? fmt::format("expected_flaws = {}", 0.05 + 2 * random.uniform()) : fmt::format("count = {}", count),
        0.14 + 0.12 * random.uniform(),
        !is_zone && chance(0.4) ? ", 'methods.eddy.performed' = 0.8, 'methods.eddy.false_call' = 0.1" : "");
    plan.rows.push_back({fmt::format("w{}", l)});
    for (const double time : {5, 8, 11, 14, 17}) {
      if (chance(0.55)) plan.rows.push_back({fmt::format("w{}", l), time});
    }
  }
  const std::string needed = kind == fleet ? "'each'"
                                           : std::to_string(parts - (kind == spares        ? 1
                                                                     : kind == more_spares ? 2
                                                                                           : 0));
  return {text + "]\nneeded = " + needed, plan};
}

void check_agreement(const PlanRisk& a, const PlanRisk& b) {
  CHECK(errors_apart(a.pof, b.pof) < 4);
  CHECK(errors_apart(a.pof_without_inspection, b.pof_without_inspection) < 4);
  CHECK(errors_apart(a.expected_repairs, b.expected_repairs) < 4);
  if (a.cost) CHECK(errors_apart(*a.cost, b.cost.value()) < 4);
  if (a.max_annual_pof) CHECK(errors_apart(*a.max_annual_pof, b.max_annual_pof.value()) < 4);
  if (a.max_sfpof && b.max_sfpof) CHECK(errors_apart(*a.max_sfpof, *b.max_sfpof) < 4);
  for (std::size_t i = 0; i < a.finds.size(); ++i) CHECK(errors_apart(a.finds[i], b.finds.at(i)) < 4);
}

}  // namespace

TEST_CASE("A structure of one location has that location's own figures", "[structure]") {
  const auto [name, at, keys] = GENERATE(table<std::string, std::vector<double>, Words>({
      {"plate.toml", {3, 6}, {"plan.repair=poor", "service.year=1"}},
      {"plate_uncertain_pod.toml", {4, 7}, {"plan.now=2", "plan.time_sd=0.4"}},
      {"weld.toml",
       {6, 12, 18},
       {"plan={responses=[{from=0.5,follow_up=2},{from=1.5,repair='grind'},{from=4,repair='reweld'}]}"}},
      {"plate.toml",
       {5, 8},
       {"observations=[{time=2,method='magnetic',found=false},{time=4,value=0.9,sd=0.1,method='magnetic',repair='poor'}"
        "]"}},
      {"fastener_hole.toml", {9000, 14000}, {"accuracy.error=0.15"}},
  }));
  CAPTURE(name, keys);
  Words overrides{"accuracy.error=0.06"};
  overrides.insert(overrides.end(), keys.begin(), keys.end());
  Context context;
  const PlanResult alone = evaluate(load_study(example(name), {overrides}), {.at = at}, context);
  overrides.emplace_back("structure.locations=[{name='only'}]");
  const PlanResult whole = evaluate(load_study(example(name), {overrides}), {.at = at}, context);
  CHECK(whole.pof.relative_error() <= whole.study->accuracy.error);
  CHECK(whole.plan.times == alone.plan.times);
  CHECK(whole.locations.at(0).share == near(1, 1e-9));
  check_agreement(alone, whole);
  CHECK(alone.max_sfpof.has_value() == whole.max_sfpof.has_value());
}

TEST_CASE("A member's age is the survival of a single part until that age", "[structure]") {
  Context context;
  const PlanResult alone =
      evaluate(study_of(simple_crack, {"plan.now=5", "service.life=11"}), {.at = {7, 9}, .methods = {"fine"}}, context);
  const PlanResult aged =
      evaluate(study_of(simple_crack, {"service.life=6", "structure.locations=[{name='old',age=5}]"}),
               {.at = {2, 4}, .methods = {"fine"}}, context);
  check_agreement(alone, aged);
}

TEST_CASE("A structure's risk is that from quadrature, down to 1e-17", "[structure]") {
  const std::vector<double> all{3, 5, 6.5};
  const PlainStructure structure = GENERATE_COPY(
      PlainStructure{{{3, 0.25, all}, {2, 0.3, {4}}, {1, 0.4, all}}, 0, 0.2},
      PlainStructure{{{400, 0.2, all}, {50, 0.3, all}}, 0, 0.15},
      PlainStructure{{{3, 0.25, all}, {2, 0.3, all}, {1, 0.35, all}}, 2},
      PlainStructure{{{3, 0.2, all}, {2, 0.25, all}}, 2, 0.15},
      // Here repairs often bring the structure back within its spares, after which it must not fail again.
      PlainStructure{{{3, 0.45, {}}, {3, 0.8, {3, 6.5}}, {2, 0.7, {5}}}, 3},
      PlainStructure{{{30, 0.3, {}}, {30, 0.6, {4, 6}}}, 4, 0.1});
  const double exact = structure.pof();
  const PlanResult result = rated(structure, {"accuracy.error=0.03"});
  CAPTURE(structure.study(), exact, result.pof.value);
  CHECK(result.shortfall.empty());
  CHECK(errors_apart(result.pof, exact) < 4);
}

TEST_CASE("A structure's intervals hold over many seeds", "[structure]") {
  const std::vector<double> all{3, 5, 6.5};
  const PlainStructure structure = GENERATE_COPY(PlainStructure{{{20, 0.25, all}, {1, 0.35, {4}}}, 0, 0.2},
                                                 PlainStructure{{{3, 0.25, all}, {2, 0.3, all}, {1, 0.35, all}}, 2},
                                                 PlainStructure{{{3, 0.25, {5}}, {2, 0.3, all}}, 1, 0.2});
  const double exact = structure.pof();
  int held = 0;
  for (int seed = 1; seed <= 30; ++seed) {
    const Estimate pof = rated(structure, {fmt::format("seed={}", seed), "accuracy.error=0.1"}).pof;
    CHECK(pof.relative_error() <= 0.1);
    held += pof.low <= exact && exact <= pof.high ? 1 : 0;
  }
  CAPTURE(structure.study(), exact);
  CHECK(held >= 24);  // Intervals that hold 95% of the time fall short of this once in 1,700.
}

TEST_CASE("Hundreds of different locations share a few designs, and have the risk from quadrature", "[structure]") {
  PlainStructure structure{{}, 0, 0.15};
  for (int l = 0; l < 150; ++l) structure.locations.push_back({1, 0.15 + 0.001 * l, {l % 2 == 0 ? 4.0 : 5.0}});
  const PlanResult result = rated(structure);
  CHECK(result.store.classes < 50);
  CHECK(result.store.designs <= 3);
  CHECK(result.shortfall.empty());
  CHECK(errors_apart(result.pof, structure.pof()) < 4);
  for (const std::size_t l : {40, 149})
    CHECK(errors_apart(result.locations[l].pof, PlainStructure{{structure.locations[l]}, 0, 0.15}.pof()) < 4);
}

TEST_CASE("Zones fail with the first of a Poisson number of flaws, and are paid for once", "[structure]") {
  const auto flaw = [](double rate) { return PlainStructure{{{1, rate, {4}}}}.pof(); };
  const std::string zones =
      "structure={campaign_cost=4,locations=[{name='bore',expected_flaws=3e-3,set={'variables.rate'=0.5}},"
      "{name='rim',expected_flaws=40,set={'variables.rate'=0.25}},{name='clean',expected_flaws=0}]}";
  Context context;
  const PlanResult result =
      evaluate(study_of(PlainStructure{{{1, 0.3}}}.study(), {zones, "service.discount_rate=0"}), {.at = {4}}, context);
  const double bore = 3e-3 * flaw(0.5), rim = 40 * flaw(0.25);
  CHECK(errors_apart(result.pof, -std::expm1(-bore - rim)) < 4);
  CHECK(errors_apart(result.locations[1].pof, -std::expm1(-rim)) < 4);
  CHECK(result.locations[0].share == near(bore / (bore + rim), 0.1));
  CHECK(result.cost_parts.value().inspection.value == near(3, 1e-3));
  CHECK(result.cost_parts.value().campaign.value().value == near(4, 1e-3));
}

TEST_CASE("A fleet pays for each failure, and goes on inspecting its other members", "[structure]") {
  const PlainStructure fleet{{{30, 0.5, {}}, {1, 0.1, {7.9}}}};
  const PlanResult result = rated(fleet, {"structure.needed=each", "service.discount_rate=0"});
  const double member = normal_cdf(-(std::log(10 / 0.3) - 4) / 0.6);
  CHECK(result.pof.low > 0.999);
  CHECK(errors_apart(result.expected_failures.value(), 30 * member) < 4);
  CHECK(errors_apart(result.cost_parts.value().failure, 2000 * 30 * member) < 4);
  CHECK(result.expected_inspections.value().value == near(1, 1e-4));
}

TEST_CASE("RPI agrees with the simulation on generated structures", "[structure]") {
  const auto seed = GENERATE(range<std::uint64_t>(1, 16));
  const auto [text, plan] = generated_structure(seed);
  CAPTURE(text);
  const Study study = study_of(text);
  Context context;
  const PlanResult integrated = evaluate(study, {.plan = plan}, context);
  const SimulateResult simulated = simulate(study, {.parts = 150'000, .plan = plan}, context);
  CHECK(integrated.shortfall.empty());
  CHECK(simulated.pof.relative_error() < 0.2);
  check_agreement(integrated, simulated);
  CHECK(errors_apart(integrated.expected_inspections.value(), simulated.expected_inspections.value()) < 4);
  CHECK(errors_apart(integrated.cost_parts.value().campaign.value(), simulated.cost_parts.value().campaign.value()) <
        4);
  for (std::size_t l = 0; l < integrated.locations.size(); ++l) {
    CHECK(errors_apart(integrated.locations[l].pof, simulated.locations[l].pof) < 4);
    CHECK(std::abs(integrated.locations[l].share - simulated.locations[l].share) <
          0.03 + simulated.pof.relative_error());
  }
}

TEST_CASE("The spread of a structure's risk follows its common load", "[structure]") {
  const PlainStructure structure{{{3, 0.25, {3, 6}}, {2, 0.3, {3, 6}}}, 0, 0.2};
  Context context;
  const ExceedanceResult result = exceedance(study_of(structure.study(), {"accuracy.error=0.1"}),
                                             {.draws = 128, .plan = structure.plan()}, context);
  CHECK(result.shortfall.empty());
  CHECK(errors_apart(result.pof, structure.pof()) < 4);
  CHECK(errors_apart(result.nominal, structure.pof_at(1)) < 4);
  for (const auto& [percent, pof] : result.quantiles) {
    CHECK(errors_apart(pof, structure.pof_at(std::exp(0.2 * normal_quantile(percent / 100.0)))) < 4);
    CHECK(pof.high < 10 * pof.low);
  }
}

TEST_CASE("No digit of a structure's plan depends on the threads", "[structure]") {
  const Study study = study_of(PlainStructure{{{3, 0.3}, {2, 0.4}, {1, 0.5}}, 1, 0.2}.study(),
                               {"accuracy.error=0.2", "plan.objective=cost", "plan.step=0.5"});
  const auto with = [&](std::size_t threads) {
    Context context;
    context.threads = threads;
    std::map<std::string, std::string> files = describe(optimize(study, {}, context)).files();
    // The others have the seconds of the search.
    std::erase_if(files, [](const auto& file) { return !file.first.ends_with(".csv"); });
    REQUIRE(files.contains("compared.csv"));
    return files;
  };
  CHECK(with(1) == with(3));
}
