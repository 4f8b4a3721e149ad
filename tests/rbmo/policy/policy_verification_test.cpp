// A policy's verified figures against quadrature, and against dice.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/analysis/detail/policy_case.hpp"
#include "rbmo/analysis/simulate.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/plain_structure.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;
using policy::Action;

namespace {

const Words every_second_year = {"plan.step=2", "plan.objective=cost"};

/// One crack of a `PlainStructure` with a rate of 0.25, as a single part. Its load is a variable that a repair keeps.
const std::string loaded_crack = R"toml(
variables.a0 = { distribution = "lognormal", median = 0.3, log_sd = 0.6 }
variables.load = { distribution = "lognormal", median = 1, log_sd = 0.2 }
model = { kind = "formula", life = "ln(10 / a0) / (0.25 * load)", size = "a0 * exp(0.25 * load * t)" }
service = { life = 8, failure_cost = 2000, discount_rate = 0.03 }
methods.fine = { pod = { curve = "lognormal", a50 = 1, a90 = 2.5 }, cost = 1 }
repairs.kept = { keep = ["load"], cost = 5 }
plan = { repair = "kept", step = 2, objective = "cost" }
)toml";

/// Inspects every part at the times 2 and 4, and repairs what it finds.
struct TwoCampaigns final : policy::Policy, policy::Decider {
  [[nodiscard]] std::unique_ptr<Decider> start() const override { return std::make_unique<TwoCampaigns>(); }
  void decide(std::span<Action> actions) override {
    for (std::size_t i = 0; i < actions.size(); ++i) {
      const bool is_found = i < found.size() && found[i] == policy::ResultClasses::first_find;
      actions[i] = {epoch == 2 || epoch == 4 ? Action::Kind::inspect
                    : is_found               ? Action::Kind::repair
                                             : Action::Kind::none};
    }
  }
  void observe(std::span<const Action> actions, std::span<const std::size_t> results) override {
    found.assign(results.begin(), actions[0].inspects() ? results.end() : results.begin());
    ++epoch;
  }

  std::size_t epoch = 0;
  std::vector<std::size_t> found;
};

/// The study's problem on its grid.
struct Prepared {
  explicit Prepared(const Study& study) : run(study, context), planned(run, {}) {}

  Context context;
  analysis::AnalysisRun run;
  analysis::PolicyCase planned;
};

/// The mean of some figure of a life, with its 95% interval.
struct DiceMean {
  void add(double value) {
    sum += value;
    squares += value * value;
    ++count;
  }
  [[nodiscard]] Estimate estimate() const {
    const double mean = sum / count, reach = 1.96 * std::sqrt((squares / count - mean * mean) / count);
    return {mean, mean - reach, mean + reach};
  }

  double sum = 0, squares = 0, count = 0;
};

/// One life of a `PlainStructure` on a grid of 2, in which every crack and result is drawn.
class DiceLife {
 public:
  DiceLife(const PlainStructure& structure, bool is_fleet, policy::Decider& decider, RandomStream random)
      : structure_(structure), is_fleet_(is_fleet), decider_(decider), random_(random) {
    const double load = std::exp(structure.load_sd * random_.normal());
    for (const PlainLocation& location : structure.locations) {
      for (std::size_t k = 0; k < location.count; ++k) renew(cracks_.emplace_back(Crack{location.rate * load}), 0);
    }
    for (int step = 0; 2 * step < structure.life && (is_fleet || !has_failed); ++step) {
      visit(2.0 * step);
      pass_until(2.0 * step + 2);
    }
  }

  double cost = 0, repairs = 0;
  bool has_failed = false;

 private:
  struct Crack {
    double rate, fails_at = 0;
    bool is_retired = false;
  };

  void renew(Crack& crack, double time) {
    crack.fails_at = time + (std::log(10 / 0.3) - 0.6 * random_.normal()) / crack.rate;
  }

  void visit(double time) {
    std::vector<Action> inspections(cracks_.size()), mends(cracks_.size());
    std::vector<std::size_t> results(cracks_.size());
    const policy::ResultClasses classes;
    decider_.decide(inspections);
    double work = 0;
    for (std::size_t i = 0; i < cracks_.size(); ++i) {
      if (!inspections[i].inspects()) continue;
      const double log_size = std::log(10) - cracks_[i].rate * (cracks_[i].fails_at - time);
      const bool is_found = random_.uniform() < normal_cdf(log_size * normal_quantile(0.9) / std::log(2.5));
      results[i] = cracks_[i].fails_at <= time ? classes.failed() : is_found ? 1 : 0;
      work += 1;
    }
    decider_.observe(inspections, results);
    decider_.decide(mends);
    for (std::size_t i = 0; i < cracks_.size(); ++i) {
      if (results[i] == classes.failed()) mends[i] = {Action::Kind::repair};
      if (!mends[i].repairs()) continue;
      renew(cracks_[i], time);
      work += 5;
      repairs += 1;
    }
    decider_.observe(mends, results);
    if (work > 0) cost += (4 + work) * std::pow(1.03, -time);
  }

  void pass_until(double time) {
    std::vector<double> failures;
    for (std::size_t i = 0; i < cracks_.size(); ++i) {
      if (cracks_[i].fails_at > time || cracks_[i].is_retired) continue;
      failures.push_back(cracks_[i].fails_at);
      cracks_[i].is_retired = is_fleet_;
      if (is_fleet_) decider_.retire(i);
    }
    std::ranges::sort(failures);
    for (std::size_t k = structure_.spares; k < failures.size() && (is_fleet_ || !has_failed); ++k) {
      cost += 2000 * std::pow(1.03, -failures[k]);
      has_failed = true;
    }
  }

  const PlainStructure& structure_;
  bool is_fleet_;
  policy::Decider& decider_;
  RandomStream random_;
  std::vector<Crack> cracks_;
};

/// Does what `advise` says for the log so far, as a user of a structure with one part at each location would.
class AsksNext final : public policy::Decider {
 public:
  using Answers = std::map<std::pair<double, std::string>, NextResult>;
  AsksNext(const Study& study, Answers& answers) : study_(study), answers_(answers) {}

  void decide(std::span<Action> actions) override {
    std::ranges::fill(actions, Action());
    const NextResult& advice = asked();
    const PlannedVisit& visit = advice.now.time == time() || !advice.next_visit ? advice.now : *advice.next_visit;
    for (const WorkOrder& order : visit.time == time() ? visit.work : std::vector<WorkOrder>()) {
      if (order.method.empty() == (epoch_ % 2 == 1))
        actions[std::stoul(order.location.substr(1))] = {order.method.empty() ? Action::Kind::repair
                                                                              : Action::Kind::inspect};
    }
  }

  void observe(std::span<const Action> actions, std::span<const std::size_t> results) override {
    for (std::size_t i = 0; i < actions.size(); ++i) {
      if (actions[i].inspects()) log_ += fmt::format("w{},{},fine,{},\n", i, time(), results[i] == 0 ? "no" : "yes");
      if (actions[i].repairs()) log_ += fmt::format("w{},{},,,as-new\n", i, time());
      if (actions[i].inspects()) question_ = {time(), log_};
    }
    ++epoch_;
  }

 private:
  [[nodiscard]] double time() const { return static_cast<double>(epoch_ - epoch_ % 2); }

  const NextResult& asked() {
    if (const auto known = answers_.find(question_); known != answers_.end()) return known->second;
    const Scratch folder;
    Context context;
    const Study logged =
        with_log(study_, folder.write("log.csv", "location,time,method,found,repair\n" + question_.second));
    return answers_[question_] = advise(logged, {}, context);
  }

  const Study& study_;
  Answers& answers_;
  std::string log_;
  std::pair<double, std::string> question_;
  std::size_t epoch_ = 0;
};

}  // namespace

TEST_CASE("A policy's interval holds over many seeds", "[policy][coverage]") {
  const auto [parts, spares] =
      GENERATE(std::pair<std::size_t, std::size_t>{1, 0}, std::pair<std::size_t, std::size_t>{3, 0},
               std::pair<std::size_t, std::size_t>{4, 1});
  const PlainStructure structure{{{parts, 0.25, {2, 4}}}, spares, 0.2};
  const double exact = structure.pof();
  Prepared prepared(parts == 1 ? study_of(loaded_crack) : study_of(structure.study(), every_second_year));
  const TwoCampaigns fixed;
  constexpr int seeds = 60;
  int held = 0;
  DiceMean mean, width;
  for (int seed = 0; seed < seeds; ++seed) {
    const Estimate pof =
        policy::verify(prepared.planned.problem(), {&fixed}, {.lives = 2048}, RandomStream(seed), prepared.context)
            .metrics[0]
            .pof;
    held += pof.low <= exact && exact <= pof.high ? 1 : 0;
    mean.add(pof.value);
    width.add(pof.relative_error());
  }
  CAPTURE(parts, exact, mean.estimate().value);
  CHECK(held >= 51);  // An interval of 95% does worse once in a thousand times.
  CHECK(errors_apart(mean.estimate(), exact) < 4);
  CHECK(width.estimate().value < 0.2);
}

TEST_CASE("simulate agrees with the verified figures of policies over many seeds", "[policy][coverage]") {
  constexpr int seeds = 12;
  std::map<std::string, DiceMean> scores;
  for (int seed = 1; seed <= seeds; ++seed) {
    const Study study =
        study_of(loaded_crack, {fmt::format("seed={}", seed), "variables.load.median=1.5", "service.failure_cost=400",
                                "repairs.kept.cost=20", "methods.fine.sizing.log_sd=0.3",
                                "methods.fine.false_call=0.03", "accuracy.error=0.1"});
    Context context;
    const PolicyResult found = find_policy(study, {}, context);
    const SimulateResult dice = simulate(study, {.parts = 100'000, .policy = found.policy}, context);
    const auto add = [&](const std::string& name, const Estimate& verified, const Estimate& simulated) {
      scores[name].add(std::copysign(errors_apart(verified, simulated), verified.value - simulated.value));
    };
    add("cost", found.cost, dice.cost.value());
    add("pof", found.pof, dice.pof);
    add("repairs", found.expected_repairs, dice.expected_repairs);
    add("inspections", found.expected_inspections, dice.expected_inspections.value());
  }
  for (const auto& [name, score] : scores) {
    CAPTURE(name);
    CHECK(std::abs(score.sum) < 3.5 * std::sqrt(seeds));
    CHECK(score.squares < 36);  // The chi-squared distribution passes it three times in 10,000.
  }
}

TEST_CASE("A structure's policy has its verified figures when it is followed with dice", "[policy]") {
  const std::string needed = GENERATE("4", "3", "'each'");
  const PlainStructure structure{{{3, 0.3, {}}, {1, 0.4, {}}}, needed == "3" ? 1U : 0U, 0.2};
  Words overrides = every_second_year;
  overrides.push_back("structure.needed=" + needed);
  const Prepared prepared(study_of(structure.study(), overrides));
  const policy::JointSearchResult found = prepared.planned.search_joint_policy();
  DiceMean cost, pof, repairs;
  for (std::size_t k = 0; k < 60'000; ++k) {
    const DiceLife life(structure, needed == "'each'", *found.policy.start(), RandomStream(1).child(k));
    cost.add(life.cost);
    pof.add(life.has_failed ? 1 : 0);
    repairs.add(life.repairs);
  }
  const policy::PolicyMetrics& verified = found.verified.metrics[0];
  CAPTURE(needed, cost.estimate().value, pof.estimate().value);
  CHECK(cost.estimate().relative_error() < 0.1);
  CHECK(errors_apart(verified.cost.value().total, cost.estimate()) < 4);
  CHECK(errors_apart(verified.pof, pof.estimate()) < 4);
  CHECK(errors_apart(verified.expected_repairs, repairs.estimate()) < 4);
}

TEST_CASE("Kept lives give a policy the figures of lives that are drawn anew, and run the model less", "[policy]") {
  const PlainStructure structure{{{3, 0.3, {}}, {1, 0.4, {}}}, 0, 0.2};
  Prepared prepared(study_of(structure.study(), every_second_year));
  const policy::PolicyProblem& problem = prepared.planned.problem();
  const TwoCampaigns fixed;
  policy::KeptLives kept(problem);
  const auto cost_and_runs = [&](policy::KeptLives* lives) {
    const std::size_t before = problem.kinds[0].problem->model->runs();
    const auto verified =
        policy::verify(problem, {&fixed}, {.lives = 256, .kept = lives}, RandomStream(1), prepared.context);
    return std::pair(verified.metrics[0].cost.value().total.value, problem.kinds[0].problem->model->runs() - before);
  };
  const auto anew = cost_and_runs(nullptr), first = cost_and_runs(&kept), again = cost_and_runs(&kept);
  CHECK(first.first == near(anew.first, 0.002));
  CHECK(again.first == first.first);
  CHECK(again.second < first.second);
}

TEST_CASE("Asking 'next' after every campaign costs what the structure's policy says", "[policy]") {
  const PlainStructure structure{{{1, 0.35, {}}, {1, 0.45, {}}}, 0, 0.2, 6};
  const Study study = study_of(structure.study(),
                               {"plan.step=2", "plan.objective=cost", "repairs.as-new.cost=5", "accuracy.error=0.15"});
  Context context;
  const PolicyResult found = find_policy(with_overrides(study, {"accuracy.error=0.05"}), {}, context);
  AsksNext::Answers answers;
  DiceMean cost;
  for (std::size_t k = 0; k < 200'000; ++k) {
    AsksNext user(study, answers);
    cost.add(DiceLife(structure, false, user, RandomStream(1).child(k)).cost);
  }
  CAPTURE(answers.size(), cost.estimate().value, found.cost.value);
  CHECK(answers.size() > 2);
  CHECK(cost.estimate().relative_error() < 0.04);
  CHECK(errors_apart(found.cost, cost.estimate()) < 4);
}
