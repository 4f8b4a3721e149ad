// What `find_policy` and `advise` give, and what they refuse.
#include "rbmo/analysis/policy.hpp"

#include <fmt/format.h>

#include <cmath>

#include "libcore/normal.hpp"
#include "rbmo/analysis/simulate.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/plain_structure.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

const std::string priced_crack = R"toml(
variables.a0 = { distribution = "lognormal", median = 0.3, log_sd = 0.6 }
variables.r = { distribution = "lognormal", median = 0.3, log_sd = 0.2 }
model = { kind = "formula", life = "ln(10 / a0) / r", size = "a0 * exp(r * t)" }
service = { life = 8, failure_cost = 500, discount_rate = 0.05 }
methods.fine = { pod = { curve = "lognormal", a50 = 1, a90 = 2.5 }, cost = 1 }
repairs.as-new.cost = 30
plan = { objective = "cost", step = 1 }
accuracy.error = 0.1
)toml";

PolicyResult policy_of(const Words& overrides, const PolicyOptions& options = {}) {
  Context context;
  return find_policy(study_of(priced_crack, overrides), options, context);
}

NextResult advice_for(const Study& study, const std::string& rows) {
  const Scratch folder;
  Context context;
  return advise(with_log(study, folder.write("log.csv", "location,time,method,found,repair\n" + rows)), {}, context);
}

SimulateResult dice_for(const Study& study, const PolicyRule& rule) {
  Context context;
  return simulate(study, {.parts = 400'000, .policy = rule}, context);
}

}  // namespace

TEST_CASE("A policy and its printed rule keep a limit, at no more than the fixed plan's cost", "[policy]") {
  const Words limit = GENERATE(Words{"plan.max_pof=2e-3"}, Words{"service.year=1", "plan.max_annual_pof=8e-4"});
  const PolicyResult free = policy_of({"service.year=1"}), limited = policy_of(limit);
  CAPTURE(limit);
  REQUIRE(limited.shortfall.empty());
  const PrintedRule& rule = limited.rule.value();
  const SimulateResult dice = dice_for(study_of(priced_crack, limit), rule);
  if (limit.size() == 1) {
    CHECK(free.pof.low > 2e-3);
    CHECK(rule.pof.high <= 2e-3);
  } else {
    CHECK(free.max_annual_pof.value().low > 8e-4);
    CHECK(rule.max_annual_pof.value().high <= 8e-4);
    CHECK(errors_apart(dice.max_annual_pof.value(), rule.max_annual_pof.value()) < 4);
  }
  CHECK(errors_apart(dice.pof, rule.pof) < 4);
  CHECK(limited.cost.low > free.cost.high);
  CHECK(limited.cost.low < limited.fixed_plan.cost.value().high);
  CHECK(limited.lower_bound.value().value <= limited.cost.value);
  CHECK(limited.lower_bound.value().high >= free.lower_bound.value().low);
}

TEST_CASE("A limit that no policy can keep is a shortfall", "[policy]") {
  const PolicyResult result = policy_of({"plan.step=4", "plan.max_pof=1e-9"});
  CHECK_FALSE(result.meets_limits);
  CHECK_FALSE(result.lower_bound);
  CHECK_THAT(result.shortfall, says("no policy was found that meets the limit"));
}

TEST_CASE("A repair that costs nothing gets a warning, and is made at once", "[policy]") {
  const PolicyResult result = policy_of({"plan.repair=ideal"});
  CHECK_THAT(result.warnings.at(0), says("'ideal' has no cost"));
  CHECK(result.rule.value().steps.at(0).repair == "ideal");
}

TEST_CASE("A structure's policy keeps its limit", "[policy]") {
  const PlainStructure structure{{{3, 0.25, {}}, {1, 0.3, {}}}, GENERATE(0U, 1U), 0.15};
  const Words settings = {"plan.step=2", "plan.objective=cost", "service.failure_cost=200", "accuracy.error=0.1"};
  Context context;
  const Study study = study_of(structure.study(), settings);
  const PolicyResult free = find_policy(study, {}, context);
  const double limit = free.pof.value / 3;
  const PolicyResult limited = find_policy(with_overrides(study, {fmt::format("plan.max_pof={}", limit)}), {}, context);
  CHECK(limited.shortfall.empty());
  CHECK(limited.pof.high <= limit);
  CHECK(limited.cost.low < limited.fixed_plan.cost.value().high);
}

TEST_CASE("The printed rule has no more steps than asked, and pruning costs what dice say", "[policy]") {
  const Words sized = {"methods.fine.sizing.log_sd=0.2", "methods.fine.cost=0.3"};
  const PolicyResult result = policy_of(sized, {.steps = 2});
  const PrintedRule& rule = result.rule.value();
  CHECK(rule.steps.size() <= 2);
  CHECK(result.policy.value().steps.size() > 5);
  CHECK(rule.pruning_cost.low > 0);
  CHECK(rule.pruning_cost.value == near(rule.cost.value - result.cost.value, 1e-9));
  CHECK(errors_apart(dice_for(study_of(priced_crack, sized), rule).cost.value(), rule.cost) < 4);
}

TEST_CASE("A policy keeps to the windows and the least gap", "[policy]") {
  const PolicyResult result = policy_of({"methods.fine.cost=0.05", "plan.min_gap=2", "plan.windows=[[1,3],[5,7]]"});
  const std::vector<PolicyStep>& steps = result.policy.value().steps;
  std::size_t gaps = 0;
  for (const PolicyStep& step : steps) {
    CHECK(step.time != 4);
    if (step.method.empty()) continue;
    for (PolicyStep::Next next : {step.next, step.if_found[0].next}) {
      while (next && steps[*next - 1].method.empty()) next = steps[*next - 1].next;
      if (!next) continue;
      CHECK(steps[*next - 1].time >= step.time + 2);
      ++gaps;
    }
  }
  CHECK(gaps > 1);
}

TEST_CASE("No digit of a policy depends on the count of threads", "[policy]") {
  const PlainStructure structure{{{3, 0.3, {}}}, 1, 0.2};
  const Study study = GENERATE(true, false)
                          ? study_of(priced_crack)
                          : study_of(structure.study(), {"plan.step=2", "plan.objective=cost", "accuracy.error=0.2"});
  Context one, three;
  one.threads = 1;
  three.threads = 3;
  const PolicyResult first = find_policy(study, {}, one), second = find_policy(study, {}, three);
  CHECK(first.cost.value == second.cost.value);
  CHECK(first.pof.high == second.pof.high);
}

TEST_CASE("What a policy cannot honour is refused by name", "[policy]") {
  const auto [setting, words] = GENERATE(table<std::string, std::string>({
      {"accuracy.max_model_runs=400", "accuracy.max_model_runs cannot go with a policy"},
      {"plan.slip=0.5", "plan.slip cannot go with a policy"},
      {"plan.time_sd=0.5", "plan.time_sd cannot go with a policy"},
      {"plan.safe_stays_safe=true", "plan.safe_stays_safe cannot go with a policy"},
      {"plan.step=0.01", "limit of 200 steps"},
      {"structure={budget=5,locations=[{name='a'}]}", "structure.budget cannot go with a policy"},
      {"structure={locations=[{name='a',count=5000}]}", "limit of 2000"},
      {"structure={locations=[{name='a',expected_flaws=0.1}]}", "expected_flaws"},
  }));
  CHECK_THROWS_WITH(policy_of({setting}), says(words));
}

TEST_CASE("The present risk after a find off the grid is that of quadrature", "[policy][next]") {
  const Study study = study_of(priced_crack, {"variables.r=0.3", "service.life=9.3", "accuracy.error=0.03"});
  const NextResult advice = advice_for(study, "a,1.5,fine,no,\na,5.3,fine,yes,\n");
  CHECK(advice.now.time == 5.3);
  double whole = 0, failing = 0;
  for (const PlainPart& part : exponential_cracks(0.3, 0.6)) {
    const inspection::Pod pod = lognormal_pod(1, 2.5);
    const damage::Growth& crack = *part.growth;
    const double weight =
        crack.life() > 5.3 ? part.weight * pod.missed(crack.size(1.5)) * pod.found(crack.size(5.3)) : 0;
    whole += weight;
    failing += crack.life() <= advice.present_risk.until ? weight : 0;
  }
  CHECK(errors_apart(advice.present_risk.pof, failing / whole) < 4);
  REQUIRE(advice.choices.size() > 1);
  for (const PolicyChoice& choice : advice.choices) CHECK(choice.extra_cost.high >= 0);
}

TEST_CASE("The advice after a log that left the rule has the figures of dice", "[policy][next]") {
  const std::string rows =
      GENERATE("a,1,fine,yes,\na,2,fine,no,\n", "a,2,,,as-new\n", "a,1,fine,yes,as-new\na,3,fine,yes,\n");
  const Scratch folder;
  const Study study = with_log(study_of(priced_crack, {"service.life=10"}),
                               folder.write("log.csv", "location,time,method,found,repair\n" + rows));
  Context context;
  const NextResult advice = advise(study, {}, context);
  const SimulateResult dice = dice_for(study, advice.rule.value());
  CAPTURE(rows);
  CHECK(errors_apart(advice.cost, dice.cost.value()) < 4);
  CHECK(errors_apart(advice.pof, dice.pof) < 4);
  CHECK(errors_apart(advice.expected_repairs, dice.expected_repairs) < 4);
}

TEST_CASE("Finds at some locations bring the work at another forward, through the load that they share",
          "[policy][next]") {
  const PlainStructure structure{{{1, 0.2, {}}, {1, 0.2, {}}, {1, 0.2, {}}, {1, 0.2, {}}}, 0, 0.35, 10};
  const Study study = study_of(structure.study(), {"plan.step=1", "plan.objective=cost", "accuracy.error=0.2"});
  const NextResult clear = advice_for(study, "w0,4,fine,no,\nw1,4,fine,no,\nw2,4,fine,no,\n");
  const NextResult found = advice_for(study, "w0,4,fine,yes,as-new\nw1,4,fine,yes,as-new\nw2,4,fine,yes,as-new\n");
  const auto first_work = [](const NextResult& advice) {
    for (const PlannedVisit& visit : {advice.now, advice.next_visit.value_or(PlannedVisit())}) {
      if (std::ranges::count(visit.work, "w3", &WorkOrder::location) > 0) return visit.time;
    }
    return infinity;
  };
  CHECK(first_work(found) < first_work(clear));
}
