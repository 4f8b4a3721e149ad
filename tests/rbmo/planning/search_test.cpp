#include <hwy/targets.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "rbmo/planning/slip.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::planning;
using namespace rbmo::test;

namespace {

const Words with_costs = {"plan.method=['fine','coarse']", "methods.fine.cost=30",     "methods.coarse.cost=5",
                          "repairs.poor.cost=50",          "service.failure_cost=2e4", "service.discount_rate=0.04"};

void list_all(const Grid& grid, std::size_t count, GridPlan plan, std::vector<GridPlan>& plans) {
  if (plan.size() == count) {
    if (grid.allows(plan)) plans.push_back(plan);
    return;
  }
  const int first = plan.empty() ? 1 : plan.back().time + 1;
  plan.emplace_back();
  for (int time = first; time <= grid.last(); ++time) {
    for (std::size_t method = 0; method < grid.methods(); ++method) {
      plan.back() = slot_at(time, method);
      list_all(grid, count, plan, plans);
    }
  }
}

std::vector<GridPlan> all_plans(const Grid& grid, std::size_t least, std::size_t most) {
  std::vector<GridPlan> plans;
  for (std::size_t count = least; count <= most; ++count) list_all(grid, count, {}, plans);
  return plans;
}

SearchResult search_of(const Sampled& study, const GridEvaluator& evaluator) {
  Context context;
  return search(evaluator, study.study.plan, {}, RandomStream(1), context);
}

double true_risk(const maintenance::Schedule& plan) {
  static const auto original = exponential_cracks(0.3, 0.6, 0.3, 4000),
                    repaired = exponential_cracks(0.5, 0.5, 0.3, 4000);
  return plain_rpi(original, repaired, plan, {lognormal_pod(1, 2.5)}, 8).pof;
}

/// The steep example's risk with ideal repair, by quadrature over the logarithms of a0 and k.
double steep_risk(const maintenance::Schedule& plan) {
  const inspection::Pod pod("lognormal", {{"mean", 3.15}, {"sd", 0.45}});
  const double a_sd = lognormal_log_sd(0.254, 0.038), k_sd = lognormal_log_sd(6.8e-6, 1.36e-6);
  double risk = 0;
  for (double u = -7; u < 7; u += 0.25) {
    const double a0 = 0.254 * std::exp(a_sd * (u - a_sd / 2)), growth = std::log(28 / a0);
    // The integrand jumps where the life meets an inspection, so each interval between them is summed by itself.
    const auto score_at = [&](double life) { return std::log(growth / life / 6.8e-6) / k_sd + k_sd / 2; };
    risk += 0.25 * std::exp(normal_log_pdf(u)) * normal_cdf(-score_at(plan[0].time));
    for (std::size_t last = 0; last < plan.size(); ++last) {
      const double from = score_at(last + 1 < plan.size() ? plan[last + 1].time : 386'000),
                   step = (score_at(plan[last].time) - from) / 400;
      for (int j = 0; j < 400; ++j) {
        const double v = from + (j + 0.5) * step, k = 6.8e-6 * std::exp(k_sd * (v - k_sd / 2));
        double mass = 0.25 * step * std::exp(normal_log_pdf(u) + normal_log_pdf(v));
        for (std::size_t i = 0; i <= last; ++i) mass *= pod.missed(a0 * std::exp(k * plan[i].time));
        risk += mass;
      }
    }
  }
  return risk;
}

}  // namespace

TEST_CASE("Every vector target agrees with the scalar RPI", "[planning][properties]") {
  const Sampled study(simple_crack, {"plan.method=['fine','coarse']", "plan.step=0.25"});
  const Grid grid = study.evaluator().grid();
  std::vector<GridPlan> plans;
  std::vector<double> scalar;
  for (std::size_t count = 0; count <= 10; ++count) {
    plans.push_back(grid.random_plan(count, RandomStream(count)));
    scalar.push_back(plain_rpi(plain_parts(study.sets.original), plain_parts(study.sets.repairs.at(0)),
                               grid.plan_of(plans.back()), {lognormal_pod(1, 2.5), lognormal_pod(3, 5)}, 8)
                         .pof);
  }
  const Sampled linked(simple_crack,
                       {"variables.r={distribution='lognormal',median=0.3,log_sd=0.15}", "repairs.poor.keep=['r']"});
  const maintenance::Schedule linked_plan = plan_at({1, 2.5, 4, 6});
  const double linked_scalar =
      risk::metrics_from_samples(linked.problem, linked_plan, addresses_of(linked.sets), 0.95, RandomStream(1))
          .pof.value;

  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    INFO(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    const GridEvaluator evaluator = study.evaluator(), linked_evaluator = linked.evaluator();
    hwy::SetSupportedTargetsForTest(0);
    for (const bool over_time : {false, true}) {
      const std::vector<GridResult> results = evaluator.evaluate(plans, over_time);
      for (std::size_t i = 0; i < plans.size(); ++i) CHECK(results[i].whole.pof == near(scalar[i], 1e-4));
    }
    CHECK(linked_evaluator.evaluate(std::vector<GridPlan>{linked_evaluator.grid().snap(linked_plan)}, false)[0]
              .whole.pof == near(linked_scalar, 1e-4));
  }
}

TEST_CASE("The search's cost and its safe-stays-safe risk are those of the stored samples", "[planning]") {
  for (const char* safe : {"plan.safe_stays_safe=false", "plan.safe_stays_safe=true"}) {
    const Sampled study(simple_crack, with_costs + Words{safe});
    const GridEvaluator evaluator = study.evaluator();
    const GridPlan plan = evaluator.grid().random_plan(5, RandomStream(4));
    const risk::RiskMetrics metrics = risk::metrics_from_samples(study.problem, evaluator.grid().plan_of(plan),
                                                                 addresses_of(study.sets), 0.95, RandomStream(1));
    const Totals totals = evaluator.evaluate(std::vector<GridPlan>{plan}, true)[0].whole;
    CHECK(totals.pof == near(metrics.pof.value, 1e-4));
    CHECK(totals.cost ==
          near(metrics.cost->total.value, 5e-3));  // The search discounts a failure from its step's middle.
  }
}

TEST_CASE("The exact search equals brute force", "[planning]") {
  const std::vector<Words> variants = {
      {"plan.inspections=4", "plan.method=fine"},
      {"plan.inspections=3", "plan.min_gap=2", "plan.windows=[[0,1.2],[3,4],[6,8]]"},
      {"plan.max_inspections=3", "plan.objective=cost"},
      {"plan.max_inspections=3", "plan.objective=cost", "plan.max_pof=1e-4"},
      {"plan.max_inspections=3", "plan.objective=fewest", "plan.max_pof=3e-4"},
      {"plan.max_inspections=3", "plan.objective=cost", "service.flight=0.001", "plan.max_sfpof=3e-7"}};
  for (const Words& variant : variants) {
    const Sampled study(simple_crack, with_costs + variant + Words{"plan.search=exact", "plan.plans=1"});
    const PlanOptions& options = study.study.plan;
    const GridEvaluator evaluator = study.evaluator();
    const std::vector<GridPlan> plans = all_plans(evaluator.grid(), options.least_count, options.most_count);
    const std::vector<GridResult> results = evaluator.evaluate(plans, true);
    const auto objective = [&](const GridPlan& plan, const Totals& totals) {
      if (totals.pof > options.max_pof.value_or(1) || totals.sfpof > options.max_sfpof.value_or(1)) return infinity;
      if (options.objective == ObjectiveKind::fewest) return static_cast<double>(plan.size()) + totals.pof;
      return options.objective == ObjectiveKind::cost ? totals.cost : totals.pof;
    };
    double least = infinity;
    for (std::size_t i = 0; i < plans.size(); ++i) least = std::min(least, objective(plans[i], results[i].whole));

    const SearchResult found = search_of(study, evaluator);
    INFO(variant.back());
    REQUIRE(least < infinity);
    CHECK(found.proven_best);
    CHECK(evaluator.grid().allows(found.best.plan));
    CHECK(objective(found.best.plan, found.best.totals) == near(least, 1e-9));
    CHECK(evaluator.grid().plan_count(options.most_count) ==
          static_cast<double>(all_plans(evaluator.grid(), options.most_count, options.most_count).size()));
  }
}

TEST_CASE("The random search reaches the exact search's plan and claims no proof", "[planning]") {
  const Words fine_grid = {"plan.inspections=3", "plan.step=0.125"};
  const Sampled exact(simple_crack, fine_grid + Words{"plan.search=exact"}),
      random(simple_crack, fine_grid + Words{"plan.search=random", "plan.plans=100"});
  const SearchResult found = search_of(random, random.evaluator());
  CHECK_FALSE(found.proven_best);
  CHECK(found.best.totals.pof == near(search_of(exact, exact.evaluator()).best.totals.pof, 0.01));
}

TEST_CASE("A search overfits its samples and verification on fresh samples corrects it", "[planning]") {
  Sampled steep(example_text("steep_pod.toml"));
  const planning::Assessment verified = steep.optimize();
  CHECK(errors_apart(verified.metrics.pof, steep_risk(verified.plan)) < 4);
  CHECK(verified.metrics.pof.relative_error() <= steep.study.accuracy.error);
  CHECK(steep_risk(verified.plan) < 1.5 * steep_risk(plan_at({181'420, 274'060})));  // The best on the grid.

  // The search is now given 1,000 failures of equal weight, drawn as they come.
  const samples::Population population(steep.problem, samples::Population::Kind::original);
  std::vector<samples::Sample>& samples = steep.sets.original.samples;
  samples.clear();
  for (RandomStream random(1); samples.size() < 1000;) {
    const sampling::Point u = random.normals(2);
    if (u[1] < 1) continue;  // No such part fails.
    samples::Sample sample = population.draw(u, 0, random);
    sample.weight = verified.metrics.pof_without_inspection.value / 1000;
    if (sample.part.growth->life() <= 386'000) samples.push_back(sample);
  }
  const GridEvaluator evaluator = steep.evaluator();
  const Candidate overfitted = search_of(steep, evaluator).best;
  const double truth = steep_risk(evaluator.grid().plan_of(overfitted.plan));
  CHECK(overfitted.totals.pof < 1e-6 * truth);
  CHECK(truth > 1000 * verified.metrics.pof.high);
}

TEST_CASE("The best even plan is the best of all even ones", "[planning]") {
  const planning::Assessment result = Sampled(simple_crack, {"plan.inspections=3"}).optimize(true);
  double least = infinity;
  for (double first = 0.5; first < 8; first += 0.5) {
    for (double gap = 0.5; first + 2 * gap < 8; gap += 0.5)
      least = std::min(least, true_risk(plan_at({first, first + gap, first + 2 * gap})));
  }
  const maintenance::Schedule& even = result.even->plan;
  CHECK(even[2].time - even[1].time == even[1].time - even[0].time);
  CHECK(true_risk(even) == near(least, 0.05));
  CHECK(errors_apart(result.even->metrics.pof, true_risk(even)) < 4);
  CHECK(result.even->metrics.pof.relative_error() <= 0.1);
}

TEST_CASE("The risk doubles at the ends of a slip window", "[planning]") {
  const planning::Assessment result = Sampled(simple_crack, {"plan.inspections=1", "plan.step=0.1"}).optimize(true);
  const auto [earliest, latest] = result.slip_windows.at(0);
  CHECK(true_risk(plan_at({earliest})) == near(2 * true_risk(result.plan), 0.15));
  CHECK(true_risk(plan_at({latest})) == near(2 * true_risk(result.plan), 0.15));
}

TEST_CASE("With a slip the search minimises the worst risk within it", "[planning]") {
  const planning::Assessment result =
      Sampled(simple_crack, {"plan.inspections=1", "plan.step=0.25", "plan.slip=1"}).optimize();
  const auto worst = [](double time) {
    return std::max(true_risk(plan_at({time - 1})), true_risk(plan_at({time + 1})));
  };
  double least = infinity;
  for (double time = 1; time <= 7; time += 0.25) least = std::min(least, worst(time));
  CHECK(worst(result.plan[0].time) == near(least, 0.05));
  CHECK(errors_apart(result.worst_pof(), worst(result.plan[0].time)) < 4);
  CHECK(result.worst_pof().relative_error() <= 0.05);
}

TEST_CASE("The fewest inspections meet the limit with the interval's upper end", "[planning]") {
  const Sampled study(simple_crack, {"plan.objective=fewest", "plan.max_pof=1e-4"});
  const planning::Assessment result = study.optimize();
  CHECK(result.metrics.pof.high <= 1e-4);
  CHECK(result.metrics.pof.relative_error() <= 0.05);
  const Grid grid = study.evaluator().grid();
  for (const GridPlan& plan : all_plans(grid, result.plan.size() - 1, result.plan.size() - 1))
    CHECK(true_risk(grid.plan_of(plan)) > 0.95e-4);
}

TEST_CASE("Inspections that do not fit the grid are refused", "[planning]") {
  CHECK_THROWS_WITH(Sampled(simple_crack, {"plan.inspections=5", "plan.min_gap=3"}).optimize(),
                    says("leave room for 3"));
}
