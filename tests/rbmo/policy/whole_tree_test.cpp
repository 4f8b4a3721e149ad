// The planners against the whole tree of actions and results, on small generated chains.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numeric>

#include "libcore/normal.hpp"
#include "rbmo/analysis/policy.hpp"
#include "rbmo/policy/grid_rule.hpp"
#include "rbmo/policy/lower_bound.hpp"
#include "rbmo/policy/value_iteration.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

using Chances = std::vector<double>;

/// Alike parts in series, each a chain of three whole states of the sizes 1, 2 and 3. A repair is as new.
struct SmallChain {
  static constexpr std::size_t whole = 3;
  struct Method {
    double a50, cost;
    [[nodiscard]] double finds(std::size_t state) const {
      return normal_cdf(std::log(static_cast<double>(state + 1) / a50) * normal_quantile(0.9) / std::log(1.5));
    }
  };

  SmallChain(std::uint64_t seed, std::size_t part_count) : parts(part_count), life(part_count == 1 ? 5 : 4) {
    RandomStream random(seed);
    const auto between = [&](double low, double high) { return low * std::pow(high / low, random.uniform()); };
    const double flawed = between(0.05, 0.3);
    initial = {1 - flawed, 0.8 * flawed, 0.2 * flawed, 0};
    for (std::size_t from = 0; from < whole; ++from) {
      Chances& row = transitions.emplace_back(whole + 1);
      for (std::size_t to = from + 1; to <= whole; ++to) row[to] = between(0.08, 0.3) * std::pow(0.05, to - from - 1);
      row[from] = 1 - std::accumulate(row.begin(), row.end(), 0.0);
    }
    transitions.push_back({0, 0, 0, 1});
    methods = {{between(1.3, 2), between(0.5, 2)}};
    if (parts == 1) methods.push_back({between(2, 3), between(0.1, 0.5)});
    repair_cost = between(8, 40);
    failure_cost = between(200, 1500);
    campaign_cost = parts == 1 ? 0 : between(0.5, 5);
  }

  [[nodiscard]] std::string study() const {
    std::string text = fmt::format(
        "model = {{ kind = 'chain', sizes = [1, 2, 3], initial = {}, transitions = {} }}\n"
        "service = {{ life = {}, failure_cost = {}, discount_rate = {} }}\nrepairs.as-new.cost = {}\n"
        "plan = {{ step = 1, objective = 'cost', method = {} }}\n",
        initial, transitions, life, failure_cost, rate, repair_cost, parts == 1 ? "['m0', 'm1']" : "'m0'");
    for (std::size_t m = 0; m < methods.size(); ++m) {
      text += fmt::format("methods.m{} = {{ pod = {{ curve = 'lognormal', a50 = {}, a90 = {} }}, cost = {} }}\n", m,
                          methods[m].a50, 1.5 * methods[m].a50, methods[m].cost);
    }
    if (parts > 1)
      text += fmt::format("structure = {{ campaign_cost = {}, locations = [{{ name = 'a', count = {} }}] }}\n",
                          campaign_cost, parts);
    return text;
  }

  [[nodiscard]] double optimum() const { return passing(0, {parts, {initial.begin(), initial.end() - 1}}); }
  [[nodiscard]] double discount(std::size_t time) const { return std::pow(1 + rate, -static_cast<double>(time)); }

  std::size_t parts, life;
  double rate = 0.05, repair_cost, failure_cost, campaign_cost;
  Chances initial;
  std::vector<Chances> transitions;
  std::vector<Method> methods;

 private:
  /// For each part, the probability of each whole state together with its results so far.
  using Beliefs = std::vector<Chances>;

  static double standing(const Beliefs& beliefs) {
    double product = 1;
    for (const Chances& belief : beliefs) product *= std::accumulate(belief.begin(), belief.end(), 0.0);
    return product;
  }

  [[nodiscard]] double passing(std::size_t time, const Beliefs& beliefs) const {
    Beliefs later(parts, Chances(whole));
    for (std::size_t i = 0; i < parts; ++i) {
      for (std::size_t from = 0; from < whole; ++from) {
        for (std::size_t to = 0; to < whole; ++to) later[i][to] += beliefs[i][from] * transitions[from][to];
      }
    }
    return failure_cost * discount(time + 1) * (standing(beliefs) - standing(later)) +
           (time + 1 == life ? 0 : inspecting(time + 1, later, {}));
  }

  /// All of a campaign's inspections are chosen before any result is known. Null stands for none.
  [[nodiscard]] double inspecting(std::size_t time, const Beliefs& beliefs, std::vector<const Method*> chosen) const {
    if (chosen.size() == parts) return observing(time, beliefs, chosen, 0, false);
    chosen.push_back(nullptr);
    double least = inspecting(time, beliefs, chosen);
    for (const Method& method : methods) {
      chosen.back() = &method;
      least = std::min(least, discount(time) * standing(beliefs) * method.cost + inspecting(time, beliefs, chosen));
    }
    return least;
  }

  [[nodiscard]] double observing(std::size_t time, const Beliefs& beliefs, const std::vector<const Method*>& chosen,
                                 std::size_t part, bool is_visited) const {
    if (part == parts) return repairing(time, beliefs, 0, is_visited);
    if (chosen[part] == nullptr) return observing(time, beliefs, chosen, part + 1, is_visited);
    Beliefs found = beliefs, clear = beliefs;
    for (std::size_t s = 0; s < whole; ++s) clear[part][s] -= found[part][s] *= chosen[part]->finds(s);
    return observing(time, found, chosen, part + 1, true) + observing(time, clear, chosen, part + 1, true);
  }

  [[nodiscard]] double repairing(std::size_t time, const Beliefs& beliefs, std::size_t part, bool is_visited) const {
    const double paid = discount(time) * standing(beliefs);
    if (part == parts) return (is_visited ? paid * campaign_cost : 0) + passing(time, beliefs);
    Beliefs repaired = beliefs;
    for (std::size_t s = 0; s < whole; ++s) repaired[part][s] = standing({beliefs[part]}) * initial[s];
    return std::min(repairing(time, beliefs, part + 1, is_visited),
                    paid * repair_cost + repairing(time, repaired, part + 1, true));
  }
};

policy::PartModel decision_model_of(const SmallChain& chain) {
  using policy::Vectors;
  constexpr Eigen::Index states = SmallChain::whole + 1;
  Vectors matrix(states, states), initial(1, states);
  std::vector<Vectors> results(chain.methods.size(), Vectors(2, states));
  policy::PartModel model{.repair_costs = {chain.repair_cost}, .failure_cost = chain.failure_cost};
  for (Eigen::Index s = 0; s < states; ++s) {
    const auto state = static_cast<std::size_t>(s);
    initial(0, s) = static_cast<float>(chain.initial[state]);
    for (Eigen::Index to = 0; to < states; ++to)
      matrix(s, to) = static_cast<float>(chain.transitions[state][static_cast<std::size_t>(to)]);
    for (std::size_t m = 0; m < results.size(); ++m)
      results[m](0, s) = 1 - (results[m](1, s) = static_cast<float>(chain.methods[m].finds(state)));
  }
  model.initial = initial;
  model.populations.assign(2, {{chain.life, policy::Transition::of_matrix(matrix)},
                               {chain.life, results},
                               {Vectors::Ones(1, states)},
                               initial});
  for (const SmallChain::Method& method : chain.methods) model.inspection_costs.push_back(method.cost);
  for (std::size_t time = 0; time < chain.life; ++time) {
    model.epochs.push_back({time > 0, false, false, chain.discount(time), chain.discount(time + 1), time});
    model.epochs.push_back({false, time > 0, true, chain.discount(time), chain.discount(time + 1), time});
  }
  return model;
}

}  // namespace

TEST_CASE("Value iteration, its rule and the lower bound all match the whole tree of results", "[policy]") {
  std::size_t adaptive = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const SmallChain chain(seed, 1);
    const double optimum = chain.optimum();
    const policy::PartModel model = decision_model_of(chain);
    const policy::Prices prices = policy::Prices::of_part(model);
    const policy::ValueFunction values = policy::iterate_values(model, prices, model.initial, {}, RandomStream(seed));
    CHECK(values.cost(0, {}, model.initial) == near(optimum, 1e-5));
    const policy::GridRule rule = policy::rule_of(values, model.initial);
    CHECK(policy::evaluate(rule, model, prices, model.initial).total() == near(optimum, 1e-5));
    CHECK(policy::lower_bound(values, model.initial, {false, false}, 100'000) == near(optimum, 1e-4));
    CHECK(policy::lower_bound(values, model.initial, {false, false}, 4) < optimum * (1 + 1e-5));
    adaptive += rule.steps().size() > 3 ? 1 : 0;
  }
  CHECK(adaptive > 20);
}

TEST_CASE("A chain's policy has the least cost in the whole tree of results", "[policy]") {
  const SmallChain chain(GENERATE(1U, 2U, 3U, 4U), 1);
  CAPTURE(chain.study());
  Context context;
  const PolicyResult result = find_policy(study_of(chain.study()), {}, context);
  CHECK(result.shortfall.empty());
  CHECK(result.cost.relative_error() < 0.02);
  CHECK(errors_apart(result.cost, chain.optimum()) < 4);
  CHECK(errors_apart(result.lower_bound.value(), chain.optimum()) < 4);
}

TEST_CASE("A structure's policy comes within 2% of the least cost in the whole tree of results", "[policy]") {
  const SmallChain chain(GENERATE(1U, 2U, 3U, 4U), 2);
  CAPTURE(chain.study());
  Context context;
  const PolicyResult result = find_policy(study_of(chain.study(), {"accuracy.error=0.03"}), {}, context);
  const double optimum = chain.optimum();
  CAPTURE(result.cost.value, optimum, result.fixed_plan.cost.value().value);
  CHECK(errors_apart(result.cost, std::clamp(result.cost.value, optimum, 1.02 * optimum)) < 4);
  CHECK(result.cost.low < result.fixed_plan.cost.value().high);
}
