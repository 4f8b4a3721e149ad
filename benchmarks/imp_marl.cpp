// The k-out-of-n settings of IMP-MARL (Leroy, Morato, Pisane, Kolios and Ernst, NeurIPS 2023), stated for the library's
// planner. A scorer starts it as
//
//     bench_imp_marl N K CORRELATED CAMPAIGN TABLES
//
// and writes "STEP SEEN" for each step, with a letter for each component: f found, c clear, - not inspected. The answer
// has i to inspect, r to repair and - for neither. docs/validation.md has the rules and the scores.

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <sstream>

#include "libcore/context.hpp"
#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/policy/joint_belief.hpp"
#include "rbmo/policy/policy_tuning.hpp"
#include "rbmo/policy/running_failure_count.hpp"

namespace {

using namespace rbmo;
using namespace rbmo::policy;

constexpr std::size_t steps = 30;
constexpr Index sizes = 30;
constexpr double discount = 0.95, failure_cost = 1e4, repair_cost = 20;
constexpr double inspection_cost = 1, inspection_cost_in_campaign = 0.2, campaign_cost = 5;
constexpr std::size_t tuning_seed = 2023, tuning_component_lives = 20'000, least_tuning_lives = 512, batches = 64;
constexpr std::chrono::minutes longest_tuning{8};  // A slow machine makes do with the best so far.
enum Result : std::size_t { clear, found };

/// A file of numbers alone, with one for each size in a row.
Vectors read_numbers(const std::string& file) {
  std::ifstream in(file);
  std::vector<float> numbers;
  for (std::string line; std::getline(in, line);) {
    std::ranges::replace(line, ',', ' ');
    std::istringstream cells(line);
    for (double number = 0; cells >> number;) numbers.push_back(static_cast<float>(number));
  }
  if (numbers.empty() || numbers.size() % sizes != 0)
    throw FileError(fmt::format("{} must have rows of {} numbers", file, sizes));
  return Eigen::Map<Vectors>(numbers.data(), std::ssize(numbers) / sizes, sizes);
}

JointProblem benchmark_problem(std::size_t count, std::size_t needed, bool is_correlated, bool has_campaigns,
                               const std::string& tables) {
  const Vectors growth = read_numbers(tables + "/growth.csv"), pod = read_numbers(tables + "/pod.csv");
  if (growth.rows() < Index(steps) * sizes) throw FileError("growth.csv must have a matrix for each step");
  Vectors results(2, sizes);
  results << 1 - pod.array(), pod;
  States original{.results = {steps + 1, {results}}, .kept_classes = {Vectors::Ones(1, sizes)}};
  for (Index age = 0; age < Index(steps); ++age)
    original.transitions.push_back(Transition::of_matrix(growth.middleRows(age * sizes, sizes)));

  // A repair takes up its step, and leaves a size that is independent of the common factor.
  States repaired = original;
  repaired.transitions.insert(repaired.transitions.begin(), Transition::of_matrix(Vectors::Identity(sizes, sizes)));
  repaired.renewed =
      read_numbers(tables + (is_correlated ? "/repaired_given_factor.csv" : "/initial.csv")).colwise().mean();

  PartModel model{.populations = {original, repaired},
                  .initial = read_numbers(tables + (is_correlated ? "/initial_given_factor.csv" : "/initial.csv")),
                  .inspection_costs = {has_campaigns ? inspection_cost_in_campaign : inspection_cost},
                  .repair_costs = {repair_cost},
                  .failure_cost = failure_cost,
                  .failure_ends_service = false};
  for (std::size_t step = 0; step < steps; ++step) {
    const double factor = std::pow(discount, step);
    model.epochs.push_back({.discount = factor, .failure_discount = factor, .campaign = step});
  }
  return {.models = {model},
          .parts = std::vector<std::size_t>(count),
          .scenarios = Eigen::VectorXd::Ones(model.initial.rows()),
          .spares = count - needed,
          .campaign_cost = has_campaigns ? campaign_cost : 0,
          .ignores_dependence = true};
}

/// For each component, the expectation of `value(belief, situation)` over the common factor.
template <class Value>
std::vector<double> of_components(const JointProblem& problem, const JointBelief& belief, const Value& value) {
  std::vector<double> values(problem.parts.size());
  for (const JointBelief::Cohort& cohort : belief.cohorts()) {
    const double mean = value(belief.scenarios().cast<float>().transpose() * cohort.beliefs, cohort.situation);
    for (const std::size_t part : cohort.parts) values[part] = mean;
  }
  return values;
}

/// One life by the benchmark's own accounting.
double cost_of_life(const JointProblem& problem, const Policy& policy, RandomStream random) {
  const PartModel& model = problem.models[0];
  const auto risk = [&](const std::vector<double>& failed) {
    RunningFailureCount count(1, problem.spares);
    Eigen::ArrayXd one(1);
    for (const double p : failed) count.add(one.setConstant(p));
    return count.beyond_spares()[0];
  };
  const auto is_failed = [](const Vectors& belief, const Situation&) { return belief(0, sizes - 1); };
  const std::unique_ptr<Decider> decider = policy.start();
  JointBelief belief(problem);
  std::vector<Action> actions(problem.parts.size());
  std::vector<std::size_t> results(actions.size());
  // A component is found when its hazard of a find has passed a level of its own. The finds then come at about the same
  // components under any policy, which makes the policies' differences less noisy.
  std::vector<double> levels(actions.size(), 1);
  std::vector<RandomStream> streams;
  for (std::size_t part = 0; part < actions.size(); ++part)
    levels[part] = streams.emplace_back(random.child(part)).uniform();
  double cost = 0;
  for (std::size_t step = 0; step < steps; ++step) {
    decider->decide(actions);
    const std::vector<double> unseen = of_components(problem, belief, [&](const Vectors& own, const Situation& at) {
      return model.advanced(step, at, own)(0, sizes - 1);
    });
    const std::vector<double> pod = of_components(problem, belief, [&](const Vectors& own, const Situation& at) {
      return model.advanced(step, at, own).row(0).dot(model.results(at, 0).row(found));
    });
    for (std::size_t part = 0; part < actions.size(); ++part) {
      if (!actions[part].inspects()) continue;
      results[part] = levels[part] < pod[part] ? found : clear;
      levels[part] = results[part] == found ? streams[part].uniform() : (levels[part] - pod[part]) / (1 - pod[part]);
    }
    const double before = risk(of_components(problem, belief, is_failed));
    belief.update(actions, results);
    decider->observe(actions, results);
    std::vector<double> failed = of_components(problem, belief, is_failed);
    for (std::size_t part = 0; part < actions.size(); ++part) {
      if (actions[part].inspects()) failed[part] = unseen[part];
      cost += model.cost(step, actions[part]);
    }
    const double after = risk(failed);
    const double access = std::ranges::any_of(actions, &Action::is_work) ? problem.campaign_cost : 0;
    cost += model.epochs[step].discount * (access + failure_cost * (after < before ? after : after - before));
  }
  return cost;
}

/// It is tuned on lives of its own, which have nothing to do with the scorer's.
JointPolicy prepared(const JointProblem& problem) {
  const RandomStream random(tuning_seed);
  const std::size_t each = std::max(least_tuning_lives, tuning_component_lives / problem.parts.size()) / batches;
  const auto deadline = std::chrono::steady_clock::now() + longest_tuning;
  const auto score = [&](const Policy& policy) {
    if (std::chrono::steady_clock::now() > deadline) return Score{infinity};
    Eigen::ArrayXd means = Eigen::ArrayXd::Zero(batches);
    parallel_for(batches, [&](std::size_t b) {
      for (std::size_t i = 0; i < each; ++i)
        means[Index(b)] += cost_of_life(problem, policy, random.child(b).child(i)) / static_cast<double>(each);
    });
    const Eigen::ArrayXd left_out = (means.sum() - means) / (batches - 1);
    return Score{means.mean(), {left_out.begin(), left_out.end()}};
  };
  return tuned_policy(problem, {.effort = {400, 400, 5}, .restarts = 4, .rounds = 2}, score, random.child("values"));
}

void answer_scorer(const Policy& policy, std::size_t count) {
  std::unique_ptr<Decider> decider;
  std::vector<Action> actions(count);
  std::vector<std::size_t> results(count);
  std::string seen;
  for (std::size_t step = 0; std::cin >> step >> seen;) {
    if (seen.size() != count || step >= steps || (step > 0 && !decider))
      throw InputError(fmt::format("'{} {}' is not a step with {} results", step, seen, count));
    std::ranges::transform(seen, results.begin(), [](char letter) { return letter == 'f' ? found : clear; });
    if (step == 0) {
      decider = policy.start();
    } else {
      decider->observe(actions, results);
    }
    decider->decide(actions);
    for (const Action& action : actions) std::cout << (action.inspects() ? 'i' : action.repairs() ? 'r' : '-');
    std::cout << std::endl;
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() != 5) throw InputError("usage: bench_imp_marl N K CORRELATED CAMPAIGN TABLES");
  const std::size_t count = std::stoul(words[0]), needed = std::stoul(words[1]);
  if (needed < 1 || needed >= count) throw InputError("K must be from 1 to N - 1");
  const JointProblem problem = benchmark_problem(count, needed, words[2] == "1", words[3] == "1", words[4]);
  answer_scorer(prepared(problem), count);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
