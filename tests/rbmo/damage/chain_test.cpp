#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "apps/api/analyses.hpp"
#include "rbmo/samples/history.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {
namespace {

using States = std::vector<double>;

/// A chain's figures by products of its matrices. State i has the size i + 1, and a find is repaired.
struct PlainChain {
  struct Figures {
    double pof = 0, cost = 0, repairs = 0;
  };

  States initial = {0.9, 0.1, 0, 0}, repaired = {0.5, 0.5, 0, 0};
  double last_rate = 0.15, ageing = 0.05, step = 1;
  int steps = 12;
  std::size_t matrices = 12;

  /// A fair part may recover, and may fail at once.
  [[nodiscard]] std::vector<States> matrix(std::size_t age) const {
    const double onset = 0.1 * (1 + ageing * static_cast<double>(age)), sudden = last_rate / 50;
    return {
        {1 - onset, onset, 0, 0}, {0.05, 0.75 - sudden, 0.2, sudden}, {0, 0, 1 - last_rate, last_rate}, {0, 0, 0, 1}};
  }

  [[nodiscard]] States next(const States& states, std::size_t age) const {
    const std::vector<States> rows = matrix(age);
    States after(4);
    for (std::size_t from = 0; from < 4; ++from) {
      for (std::size_t to = 0; to < 4; ++to) after[to] += states[from] * rows[from][to];
    }
    return after;
  }

  [[nodiscard]] static double pod(std::size_t state) {
    return lognormal_pod(2.2, 3.2).found(static_cast<double>(state + 1));
  }

  /// For inspections after these steps, of a part that is in `states` after `now` steps.
  [[nodiscard]] Figures figures(const std::vector<int>& plan, const States& states, int now = 0) const {
    Figures sum;
    std::map<int, States> by_renewal = {{0, states}};
    for (int k = now + 1; k <= steps; ++k) {
      const double discount = std::pow(1.05, -(k - now) * step);
      double failing = 0, inspected = 0, found = 0;
      for (auto& [renewal, own] : by_renewal) {
        own = next(own, static_cast<std::size_t>(k - 1 - renewal));
        failing += std::exchange(own[3], 0);
        for (std::size_t state = 0; state < 3 && std::ranges::count(plan, k) > 0; ++state) {
          inspected += own[state];
          found += own[state] * pod(state);
          own[state] *= 1 - pod(state);
        }
      }
      for (const double share : repaired) by_renewal[k].push_back(found * share);
      sum.pof += failing;
      sum.repairs += found;
      sum.cost += discount * (400 * failing + 3 * inspected + 20 * found);
    }
    return sum;
  }
  [[nodiscard]] Figures figures(const std::vector<int>& plan) const { return figures(plan, initial); }

  [[nodiscard]] std::string text() const {
    std::vector<std::vector<States>> all;
    for (std::size_t age = 0; age < matrices; ++age) all.push_back(matrix(age));
    return fmt::format(R"toml(
variables.fair = {}
service = {{ life = {}, failure_cost = 400, discount_rate = 0.05 }}
methods.visual = {{ pod = {{ curve = "lognormal", a50 = 2.2, a90 = 3.2 }}, cost = 3 }}
repairs.patch = {{ variables.fair = {}, cost = 20 }}
plan = {{ repair = "patch", step = {} }}
accuracy.error = 0.03
[model]
kind = "chain"
step = {}
sizes = [1, 2, 3]
initial = ["1 - fair", "fair", 0, 0]
transitions = {}
)toml",
                       initial[1], maintenance::round_time(steps * step), repaired[1], step, step, all);
  }
};

/// Within 4 standard errors, of an interval that is no wider than was asked for.
void check_estimate(const Estimate& estimate, double exact) {
  CAPTURE(estimate.value, estimate.low, estimate.high, exact);
  CHECK(errors_apart(estimate, exact) < 4);
  CHECK(estimate.high - estimate.low < 0.2 * exact);
}

void check_figures(const PlanRisk& risk, const PlainChain::Figures& exact) {
  check_estimate(risk.pof, exact.pof);
  check_estimate(risk.cost.value(), exact.cost);
  check_estimate(risk.expected_repairs, exact.repairs);
}

}  // namespace

TEST_CASE("A chain's paths have the joint distribution of its matrices", "[chain]") {
  const PlainChain chain;
  const Study study = study_of(chain.text());
  constexpr int runs = 40'000;
  std::map<std::pair<std::size_t, std::size_t>, double> counts;  // Of the states at the ages 3 and 9.
  RandomStream random(1);
  for (int run = 0; run < runs; ++run) {
    const auto growth = study.model->grow(study.inputs.values(random.normals(2)));
    const auto state = [&](double age) { return age < growth->life() ? std::size_t(growth->size(age)) - 1 : 3; };
    ++counts[{state(3), state(9)}];
  }
  States early = chain.initial;
  for (std::size_t age = 0; age < 3; ++age) early = chain.next(early, age);
  for (std::size_t first = 0; first < 4; ++first) {
    States late(4);
    late[first] = early[first];
    for (std::size_t age = 3; age < 9; ++age) late = chain.next(late, age);
    for (std::size_t second = 0; second < 4; ++second)
      CHECK(std::abs(counts[{first, second}] - runs * late[second]) <= 4 * std::sqrt(runs * late[second]));
  }
}

TEST_CASE("A stored history of a chain has each step's size at its very time", "[chain]") {
  const Study study = study_of(PlainChain{.step = 0.1}.text(), {"model.sizes=[0,0.7,0.3,9]"});
  RandomStream random(2);
  int wrong = 0;
  for (int run = 0; run < 500; ++run) {
    const auto growth = study.model->grow(study.inputs.values(random.normals(2)));
    const samples::History history = samples::History::of(*growth, 1.2);
    for (int k = 0; k <= 12 && 0.1 * k < growth->life(); ++k) {
      const double size = growth->size(0.1 * k + 0.05);
      for (const double age : {0.1 * k, k / 10.0, 0.1 * k + (k < 12 ? 0.099 : 0)})
        wrong += growth->size(age) != size || history.size(age) < size || history.size(age) > size + 1e-6 ? 1 : 0;
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("A chain's uninspected risk is that of its matrices, down to 1e-8", "[chain]") {
  for (const double rate : {0.15, 1e-4, 4e-9}) {
    const PlainChain chain{.last_rate = rate};
    const Study study = study_of(chain.text());
    Context context;
    check_estimate(evaluate(study, {}, context).pof, chain.figures({}).pof);
    check_estimate(reliability(study, {}, context).pof, chain.figures({}).pof);
  }
}

TEST_CASE("A chain's plan has the risk, the cost and the repairs of its matrices", "[chain]") {
  for (const PlainChain& chain : {PlainChain(), PlainChain{.last_rate = 1e-6, .step = 0.1}}) {
    const Study study = study_of(chain.text());
    const std::vector<double> times = {3 * chain.step, 7 * chain.step, 10 * chain.step};
    const PlainChain::Figures exact = chain.figures({3, 7, 10});
    Context context;
    check_figures(evaluate(study, {.at = times}, context), exact);
    check_figures(evaluate(study, {.at = times, .verify = false}, context), exact);
    if (chain.step == 1) check_figures(simulate(study, {.at = times}, context), exact);
  }
}

TEST_CASE("A chain's failure comes before an inspection at its time, and counts at the end of service", "[chain]") {
  const std::string certain = R"(
    model.kind = "chain"
    model.step = 0.1
    model.sizes = [0, 0, 1]
    model.initial = [1, 0, 0, 0]
    model.transitions = [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 1]]
    methods.sure.pod = { curve = "lognormal", a50 = 0.01, a90 = 0.02 }
    plan.repair = "ideal")";
  const auto pof = [&](const std::string& life, double time) {
    Context context;
    return simulate(study_of(certain, {"service.life=" + life}), {.at = {time}, .parts = 100}, context).pof.value;
  };
  CHECK(pof("0.3", 0.1) == 1);
  CHECK(pof("0.299", 0.1) == 0);
  CHECK(pof("1", 0.2) == 0);
  CHECK(pof("1", 0.199) == 1);
  CHECK(pof("1", 0.3) == 1);
}

TEST_CASE("The search finds a chain's plan of least cost", "[chain]") {
  const PlainChain chain;
  double least = infinity;
  for (unsigned chosen = 0; chosen < 32; ++chosen) {
    std::vector<int> plan;
    for (int bit = 0; bit < 5; ++bit) {
      if ((chosen >> bit & 1U) != 0) plan.push_back(2 * bit + 2);
    }
    least = std::min(least, chain.figures(plan).cost);
  }
  Context context;
  const PlanResult best = optimize(study_of(chain.text(), {"plan.objective='cost'", "plan.step=2"}), {}, context);
  const PlainChain::Figures exact = chain.figures({best.plan.times.begin(), best.plan.times.end()});
  CHECK(exact.cost == near(least, 0.01));
  check_figures(best, exact);
  CHECK(best.search.value().pof == near(exact.pof, 0.1));  // The search's samples give it to about 2%.
}

TEST_CASE("Observations of a chain give the risk of its forward filter", "[chain]") {
  const PlainChain chain;
  States states = chain.initial;
  for (std::size_t age = 0; age < 6; ++age) {
    states = chain.next(states, age);
    states[3] = 0;
    for (std::size_t state = 0; state < 3; ++state) {
      if (age == 2) states[state] *= 1 - PlainChain::pod(state);
      if (age == 5) states[state] *= std::exp(normal_log_pdf((static_cast<double>(state + 1) - 2.4) / 0.4));
    }
  }
  const double total = std::accumulate(states.begin(), states.end(), 0.0);
  for (double& share : states) share /= total;
  const Study study = study_of(chain.text(), {"observations=[{time=3,found=false},{time=6,value=2.4,sd=0.4}]"});
  Context context;
  check_estimate(update(study, {}, context).pof.value(), chain.figures({}, states, 6).pof);
  check_figures(evaluate(study, {.at = {8}}, context), chain.figures({8}, states, 6));
  CHECK_THROWS_WITH(update(study, {.method = inference::Method::laplace}, context), says("use 'mcmc'"));
}

TEST_CASE("Chains in a structure share a factor of their initial states", "[chain][structure]") {
  const PlainChain chain;
  double surviving = 0;
  for (int i = 0; i < 100; ++i) {
    const double fair = (i + 0.5) / 100;
    surviving += std::pow(1 - chain.figures({4, 8}, {1 - fair, fair, 0, 0}).pof, 3) / 100;
  }
  const Study study =
      study_of(chain.text(), {"parameters.common={distribution='uniform',low=0,high=1}", "variables.fair=-1",
                              "model.let=['p = if(fair < 0, common, fair)']", "model.initial=['1 - p','p',0,0]",
                              "structure.locations=[{name='a'},{name='b',count=2}]"});
  Context context;
  check_estimate(evaluate(study, {.at = {4, 8}}, context).pof, 1 - surviving);
  check_estimate(simulate(study, {.at = {4, 8}}, context).pof, 1 - surviving);

  const PlainChain rare{.last_rate = 1e-7};
  const Study three = study_of(rare.text(), {"structure.locations=[{name='a',count=3}]"});
  check_estimate(evaluate(three, {.at = {4, 8}}, context).pof, 3 * rare.figures({4, 8}).pof);
}

TEST_CASE("A faulty chain is refused by its row", "[chain]") {
  const auto refused = [](const Words& keys, const std::string& words) {
    CHECK_THROWS_WITH(study_of(PlainChain().text(), keys), says(words));
  };
  refused({"model.transitions.2.1.1=0.9"}, "model.transitions.2.1 (the row of state 2 at age 2) sums to 1.153");
  refused({"model.transitions.0.0=[1.1,-0.1,0,0]"}, "model.transitions.0.0.1 is -0.1");
  refused({"model.transitions.0.0=[1,0,0]"}, "has 3 entries, but model.initial has 4 states");
  refused({"model.transitions=[[1,0,0,0]]"}, "has 1 rows");
  refused({"model.transitions.0.3=[0.5,0,0,0.5]"}, "the last state is failure");
  refused({"model.initial=[0.5,0.4,0,0]"}, "model.initial sums to 0.9");
  refused({"model.sizes=[1,2]"}, "model.sizes has 2 entries");
  refused({"service.life=13"}, "has matrices for 12 steps, but the part serves for 13");
  refused({"structure.locations=[{name='old',age=2}]"}, "at location 'old', model.transitions has matrices for 12");
  refused({"variables.chain_life=1"}, "one of a chain's own inputs");
  refused({"model_error={sd=0.1,normals=['chain_life']}"}, "cannot go with a chain");
  refused({"service.peak_load=3"}, "service.peak_load needs a model with a toughness");
}

TEST_CASE("What needs a continuous model refuses a chain", "[chain]") {
  const auto study = [](const Words& keys) { return study_of(PlainChain().text(), keys); };
  Context context;
  CHECK_THROWS_WITH(reliability(study({}), {ReliabilityMethod::form}, context), says("but the method 'form' needs"));
  CHECK_THROWS_WITH(calibrate(study({}), {}, context), says("but a calibration needs"));
  CHECK_THROWS_WITH(prognose(study({}), {}, context), says("but a prognosis needs"));
  CHECK_THROWS_WITH(evaluate(study({"accuracy.max_model_runs=300"}), {}, context), says("accuracy.max_model_runs"));
  CHECK_THROWS_WITH(evaluate(study({"plan.damage_tolerance.flaw=2"}), {}, context), says("plan.damage_tolerance"));
  CHECK_THROWS_WITH(update(study({"findings=[{time=3,clear=5}]"}), {}, context), says("[[findings]]"));
  CHECK_THROWS_WITH(evaluate(study({"repairs.patch.variables.fair=2"}), {.at = {4}}, context),
                    says("model.initial.0 is -1"));
}

TEST_CASE("The example of a bridge is valid", "[chain]") {
  Context context;
  CHECK(check(load_study(example("bridge.toml")), {}, context).model.value().median_life == near(57, 1e-6));
}

}  // namespace rbmo::test
