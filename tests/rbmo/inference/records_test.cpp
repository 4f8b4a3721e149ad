// Histories of inspections and repairs, against quadrature over a part's two variables.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <functional>

#include "libcore/normal.hpp"
#include "rbmo/analysis/detail/plan_start.hpp"
#include "rbmo/analysis/detail/updating_problem.hpp"
#include "rbmo/analysis/prognose.hpp"
#include "rbmo/analysis/update.hpp"
#include "rbmo/inference/fleet_likelihood.hpp"
#include "rbmo/inference/moments.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {
namespace {

// ln size is x + exp(r) t, and a part fails when that reaches 3.
const std::string recorded_study = R"toml(
parameters.flaw = { distribution = "normal", mean = -1, sd = 0.4 }
variables.x = { distribution = "normal", mean = "flaw", sd = 0.6 }
variables.r = { distribution = "normal", mean = -1.8, sd = 0.3 }
model = { kind = "formula", life = "(3 - x) / exp(r)", size = "exp(x + exp(r) * t)" }
service.life = 18
[methods]
eddy = { pod = { curve = "lognormal", median = 1.5, log_sd = 0.5 }, sizing = { log_sd = 0.15 } }
eye = { pod = { curve = "exponential", mean = 6, ceiling = 0.8 }, sizing = { sd = 0.4 }, false_call = 0.1, performed = 0.5 }
gauge = { pod = { curve = "table", table = [[2, 1], [3, 1]] } }
[repairs]
grind = { variables.x = { distribution = "normal", mean = -0.5, sd = 0.4 }, keep = ["r"] }
weld = { variables.r = { distribution = "normal", mean = -1.5, sd = 0.2 } }
)toml";

/// The same model, with a strength that falls as the crack grows.
class WeakeningModel : public damage::DamageModel {
 public:
  using DamageModel::DamageModel;
  [[nodiscard]] damage::ModelTraits traits() const override { return {.has_strength = true}; }

 private:
  struct Weakening : damage::Growth {
    Weakening(double start, double own_rate) : x(start), rate(own_rate) {}
    [[nodiscard]] double life() const override { return (3 - x) / rate; }
    [[nodiscard]] double size(double age) const override { return std::exp(x + rate * age); }
    [[nodiscard]] double strength(double age) const override { return 300 - 50 * (x + rate * age); }
    double x, rate;
  };
  [[nodiscard]] std::unique_ptr<damage::Growth> run(std::span<const double> inputs) const override {
    return std::make_unique<Weakening>(inputs[1], std::exp(inputs[2]));
  }
};

Study with_peak_loads(Study study) {
  study.model = std::make_shared<WeakeningModel>(study.inputs.names());
  study.service->flight = 1;
  study.service->peak_load = DistributionSpec(Distribution("normal", {{"mean", 170}, {"sd", 30}}));
  return study;
}

/// A row of a log. A size of 0 stands for none.
struct Seen {
  double time;
  std::string method, result;
  double size = 0;
  std::string repair;
};
using Log = std::vector<Seen>;

std::string rows_of(const Log& log, const std::string& part) {
  std::string rows;
  for (const auto& [time, method, result, size, repair] : log) {
    rows +=
        fmt::format("{},{},{},{},{},{}\n", part, time, method, result, size > 0 ? fmt::format("{}", size) : "", repair);
  }
  return rows;
}

Study study_with_log(const std::string& list, const std::string& rows, Words keys = {}) {
  const Scratch folder;
  keys.push_back(fmt::format("{}=[{{ file = '{}' }}]", list,
                             folder.write("log.csv", "part,time,method,result,size,repair\n" + rows)));
  return study_of(recorded_study, keys);
}

double bell(double x, double mean, double sd) { return std::exp(normal_log_pdf((x - mean) / sd)) / sd; }

/// States the study's rules again, and integrates over x and r by the midpoint rule.
struct Reference {
  /// Something of the last part.
  using Ending = std::function<double(double x, double rate, double renewed_at)>;

  double flaw = -1, rho = 0;
  bool has_peaks = false;
  int steps = 600;  // Over x. There are a tenth as many over r.

  [[nodiscard]] double whole(double x, double rate, double age) const {
    if (x + rate * age >= 3) return 0;
    double hazard = 0;
    for (int i = 0; has_peaks && i < 12; ++i) {
      for (const double point : {0.2113248654, 0.7886751346}) {
        hazard -= age / 24 * normal_log_cdf((130 - 50 * (x + rate * age * (i + point) / 12)) / 30);
      }
    }
    return std::exp(-hazard);
  }

  /// A size has its density for each unit of its logarithm.
  [[nodiscard]] static double chance(const Seen& seen, double log_size) {
    const double size = std::exp(log_size);
    const double pod = seen.method == "eddy"  ? normal_cdf((log_size - std::log(1.5)) / 0.5)
                       : seen.method == "eye" ? -0.8 * std::expm1(-size / 6)
                                              : (size >= 2 ? 1 : 0);
    const double outcome = seen.result == "found" ? pod : 1 - pod;
    if (seen.size == 0) return outcome + (seen.result == "found" && seen.method == "eye" ? 0.1 * (1 - pod) : 0);
    return outcome *
           (seen.method == "eddy" ? bell(std::log(seen.size), log_size, 0.15) : seen.size * bell(seen.size, size, 0.4));
  }

  /// The likelihood of the rows from `first` on, of a part that was renewed at `from`, times the mean of `ending`.
  [[nodiscard]] double of(const Log& log, const Ending& ending = {}, std::size_t first = 0, double from = 0,
                          bool is_welded = false) const {
    double sum = 0;
    std::size_t next = first;
    double renewed_at = from;
    const double step = 120.0 / steps;
    for (double z = -6 + step / 2; z < 6; z += step) {
      const double rate = std::exp(is_welded ? -1.5 + 0.2 * z : -1.8 + 0.3 * z);
      double product = step * bell(z, 0, 1);
      next = first;
      renewed_at = from;
      for (bool is_ground = false;; is_ground = true) {
        std::size_t end = next;
        while (end < log.size() && log[end++].repair.empty()) continue;
        const bool is_repaired = end > next && !log[end - 1].repair.empty();
        product *=
            period({log.data() + next, end - next}, renewed_at, rate, z, is_ground, is_repaired ? Ending() : ending);
        if (is_repaired) renewed_at = log[end - 1].time;
        next = end;
        if (!is_repaired) next = log.size() + 1;
        if (!is_repaired || log[end - 1].repair != "grind") break;
      }
      sum += product;
    }
    if (next > log.size() || log[next - 1].repair == "ideal") return sum;
    return sum * of(log, ending, next, renewed_at, log[next - 1].repair == "weld");
  }

  [[nodiscard]] double period(std::span<const Seen> rows, double from, double rate, double z, bool is_ground,
                              const Ending& ending) const {
    if (rows.empty() && !ending) return 1;
    const double step = 12.0 / steps;
    double sum = 0;
    // The points are staggered from one rate to the next, so that the errors at a step in the integrand cancel.
    for (double v = -6 + step * std::fmod(100 + z * 7.31, 1.0); v < 6; v += step) {
      const double score = rho * z + std::sqrt(1 - rho * rho) * v,
                   x = is_ground ? -0.5 + 0.4 * score : flaw + 0.6 * score;
      double product = step * bell(v, 0, 1), age = 0, failed = 0;
      for (const Seen& seen : rows) {
        if (seen.result == "broken") {
          failed = whole(x, rate, seen.time - from);
          break;
        }
        age = seen.time - from;
        if (!seen.result.empty()) product *= chance(seen, x + rate * age);
      }
      if (product > 1e-30) sum += product * (whole(x, rate, age) - failed) * (ending ? ending(x, rate, from) : 1);
    }
    return sum;
  }
};

double fails_in_service(double x, double rate, double renewed_at) {
  // The step is smoothed over a few points of the quadrature, which moves these risks by under 0.5%.
  return normal_cdf((x + rate * (18 - renewed_at) - 3) / 0.02);
}

double log_likelihood_of(const Study& study, double flaw, std::size_t lines = 512) {
  const inference::UpdatingProblem problem = analysis::updating_problem(study);
  inference::FleetLikelihood likelihood(problem, RandomStream(1));
  likelihood.set_lines(lines);
  return likelihood.log_likelihood(std::vector{(flaw + 1) / 0.4});
}

const std::vector<Log> sample_logs = {
    {{3, "eddy", "clear"}, {6, "eddy", "clear"}, {9, "eddy", "clear"}},
    {{6, "eddy", "clear"}, {6, "eye", "clear"}, {15, "eye", "clear"}},
    {{3, "gauge", "clear"}, {9, "gauge", "clear"}},
    {{3, "eddy", "clear"}, {6, "eddy", "found", 1.4}},
    {{3, "eddy", "found", 0.9}, {6, "eddy", "clear"}, {9, "eddy", "found", 2.6}, {12, "eye", "found", 5}},
    {{4, "eye", "found", 0.5}, {8, "eye", "clear"}},
    {{4, "eddy", "found", 2}, {14, "eddy", "found", 21}},
    {{4, "eye", "found"}, {8, "eddy", "clear"}},
    {{4, "eddy", "clear"}, {8, "eddy", "miss", 1.1}},
    {{5, "eye", "clear"}, {10, "eye", "clear"}, {15, "", "broken"}},
    {{5, "eddy", "found", 2}, {12, "", "broken", 0, "grind"}, {16, "eddy", "found", 2.5}},
    {{6, "eddy", "found", 4, "grind"}, {9, "eddy", "clear"}, {12, "eddy", "found", 3}},
    {{6, "eddy", "found", 4, "grind"}, {11, "eddy", "found", 2.5, "grind"}, {15, "eddy", "clear"}},
    {{6, "eddy", "found", 4, "weld"}, {10, "eddy", "found", 2.5, "grind"}, {12, "eddy", "found", 2}},
    {{6, "eddy", "found", 2}, {7, "", "", 0, "as-new"}, {12, "eddy", "clear"}},
    {{6, "eddy", "found", 4, "ideal"}, {12, "eddy", "clear"}},
};

}  // namespace

TEST_CASE("The likelihood of a history is the mean of the product of its results", "[records]") {
  const Log& log = sample_logs[GENERATE(range(std::size_t{0}, sample_logs.size()))];
  const double flaw = GENERATE(-1.3, -0.6), rho = flaw < -1 ? 0 : 0.5;
  CAPTURE(rows_of(log, "A"), flaw);
  const Study study = study_with_log("findings", rows_of(log, "A"),
                                     {fmt::format("correlations=[{{ between = ['x', 'r'], rho = {} }}]", rho)});
  CHECK(log_likelihood_of(study, flaw) == Approx(std::log(Reference{flaw, rho, false, 1000}.of(log))).margin(0.01));
}

TEST_CASE("A history allows for the peak loads that a part survived, or did not", "[records]") {
  const Log& log = sample_logs[GENERATE(1U, 4U, 9U, 11U)];
  CAPTURE(rows_of(log, "A"));
  const double exact = std::log(Reference{-1, 0, true, 300}.of(log));
  CHECK(log_likelihood_of(with_peak_loads(study_with_log("findings", rows_of(log, "A"))), -1, 128) ==
        Approx(exact).margin(0.01));
  CHECK(std::abs(exact - std::log(Reference().of(log))) > 0.02);
}

TEST_CASE("Under peak loads a part that was seen once is a history too", "[records]") {
  const Words keys = {
      "model={kind='curve', growth=[[0,0.001],[30,10]], initial_size='a0', critical_size=10, toughness=60}",
      "model.stress_intensity=[[0,1],[10,11]]",
      "service={life=8, peak_load=7}",
      "parameters.m={distribution='lognormal',median=0.3,log_sd=0.3}",
      "variables.a0.median='m'",
      "findings=[{time=6, method='fine', clear=20, failed=1}]"};
  const inference::Evidence evidence = study_of(simple_crack, keys).evidence.get();
  CHECK(evidence.findings.empty());
  CHECK(evidence.histories.size() == 2);
  CHECK(evidence.fleet_counts().parts() == 21);
}

TEST_CASE("An exact size after misses has the density of its crossing", "[records]") {
  const double y = std::log(2.5);
  double exact = 0;
  for (double z = -6; z < 6; z += 0.01) {
    const double rate = std::exp(-1.8 + 0.3 * z), x = y - 9 * rate;
    exact += 0.01 * bell(z, 0, 1) * bell(x, -1, 0.6) * Reference::chance({3, "eddy", "clear"}, x + 3 * rate) *
             Reference::chance({6, "eddy", "clear"}, x + 6 * rate) * Reference::chance({9, "eddy", "found"}, y);
  }
  const Study study =
      study_of(recorded_study, {"findings=[{ time = 9, method = 'eddy', found = [2.5], sd = 0, clear_at = [6, 3] }]"});
  CHECK(log_likelihood_of(study, -1) == Approx(std::log(exact)).margin(0.003));
}

TEST_CASE("A finding takes its method's sizing, and is the same as a history of one result", "[records]") {
  const double exact = std::log(Reference().of({{6, "eddy", "found", 1.4}}));
  const Study finding = study_with_log("findings", "A,6,eddy,found,1.4,\n"),
              history = study_with_log("findings", "A,6,eddy,found,1.4,grind\n");
  REQUIRE(finding.evidence.get().findings.size() == 1);
  REQUIRE(history.evidence.get().histories.size() == 1);
  CHECK(log_likelihood_of(finding, -1) == Approx(exact).margin(0.005));
  CHECK(log_likelihood_of(history, -1) == Approx(exact).margin(0.005));
}

TEST_CASE("Histories at hundreds of different times are interpolated without loss", "[records]") {
  RandomStream random(3);
  std::string rows;
  double low = 0, high = 0;
  for (int part = 0; part < 64; ++part) {
    Log log = sample_logs[static_cast<std::size_t>(part) % sample_logs.size()];
    for (Seen& seen : log) seen.time += 0.5 * random.uniform();
    rows += rows_of(log, std::to_string(part));
    low += std::log(Reference{.flaw = -1, .steps = 400}.of(log));
    high += std::log(Reference{.flaw = -0.91, .steps = 400}.of(log));
  }
  // The step is a whole number of the reference's own. It is about one sd of the posterior, so the second margin is a
  // twentieth of that in its mean.
  const Study study = study_with_log("findings", rows);
  const double at_low = log_likelihood_of(study, -1);
  CHECK(at_low == Approx(low).margin(0.15));
  CHECK(log_likelihood_of(study, -0.91) - at_low == Approx(high - low).margin(0.05));
}

TEST_CASE("The interval of a risk from a log holds the true risk, and is no wider than asked", "[records]") {
  std::string rows;
  const std::vector<std::pair<std::size_t, int>> kinds = {{0, 40}, {3, 2}, {4, 1}, {11, 1}};
  for (const auto& [kind, count] : kinds) {
    for (int i = 0; i < count; ++i) rows += rows_of(sample_logs[kind], fmt::format("{}-{}", kind, i));
  }
  double mass = 0, risk = 0;
  for (double flaw = -2.6; flaw < -0.6; flaw += 0.08) {
    double density = bell(flaw, -1, 0.4);
    for (const auto& [kind, count] : kinds)
      density *= std::pow(Reference{.flaw = flaw, .steps = 300}.of(sample_logs[kind]), count);
    mass += density;
    risk +=
        density * Reference{flaw}.of({}, [](double x, double rate, double) { return fails_in_service(x, rate, 8); });
  }
  Study study = study_with_log("findings", rows, {"service.life=10", "accuracy.error=0.1", "update.times=[10]"});
  int held = 0;
  for (study.seed = 1; study.seed <= 16; ++study.seed) {
    Context context;
    const Estimate pof = *update(study, {}, context).pof;
    held += pof.low <= risk / mass && risk / mass <= pof.high ? 1 : 0;
    CHECK(pof.relative_error() <= 0.1);
  }
  CHECK(held >= 13);  // Honest intervals fail this in 1 run of 140.
}

TEST_CASE("Every method gives the posterior of a log, and so does a budget", "[records]") {
  std::string rows = rows_of(sample_logs[12], "ground");
  for (int i = 0; i < 30; ++i) rows += rows_of(sample_logs[0], std::to_string(i));
  double mass = 0, sum = 0;
  for (double flaw = -3.2; flaw < -0.6; flaw += 0.1) {
    const Reference reference{.flaw = flaw, .steps = 300};
    const double density =
        bell(flaw, -1, 0.4) * reference.of(sample_logs[12]) * std::pow(reference.of(sample_logs[0]), 30);
    mass += density;
    sum += density * flaw;
  }
  for (const std::string key : {"update.method=laplace", "update.method=mcmc", "accuracy.max_model_runs=60000"}) {
    CAPTURE(key);
    Context context;
    const UpdateResult result = update(study_with_log("findings", rows, {key, "accuracy.error=0.2"}), {}, context);
    CHECK(result.posterior[0].value.mean ==
          Approx(sum / mass).margin((0.1 + 2 * result.fleet->line_error) * result.posterior[0].value.sd));
    CHECK(result.fleet->line_error < 0.3);
    CHECK(result.findings->parts() == 31);
    CHECK(result.findings->inspections == 93);
  }
}

TEST_CASE("Cracks that were each measured precisely three times give the posterior of their initial sizes",
          "[records]") {
  RandomStream random(2);
  std::string rows;
  double sum = 0;
  for (int part = 0; part < 50; ++part) {
    const double x = -0.8 + 0.6 * random.normal(), rate = std::exp(-1.8 + 0.3 * random.normal());
    for (const double time : {0.5, 3.0, 6.0})
      rows += rows_of({{time, "eddy", "found", std::exp(x + rate * time)}}, std::to_string(part));
    sum += x;
  }
  const double precision = 1 / 0.16 + 50 / 0.36, mean = (-1 / 0.16 + sum / 0.36) / precision;
  Study study = study_with_log(
      "findings", rows, {"methods.eddy={ pod.curve = 'perfect', sizing.log_sd = 0.02 }", "update.method=laplace"});
  study.service.reset();
  for (study.seed = 1; study.seed <= 3; ++study.seed) {
    Context context;
    const UpdateResult::Marginal flaw = update(study, {}, context).posterior[0].value;
    CHECK(flaw.mean == Approx(mean).margin(0.1 * flaw.sd));
    CHECK(flaw.sd == near(1 / std::sqrt(precision), 0.03));
  }
}

TEST_CASE("A history that no part could have is named", "[records]") {
  Context context;
  const Study study = study_with_log(
      "findings", rows_of(sample_logs[4], "A") + "B,3,gauge,found,8,\nB,4,gauge,clear,,\n", {"update.method=laplace"});
  CHECK_THAT(fmt::format("{}", fmt::join(update(study, {}, context).warnings, "\n")),
             says("history of part 'B'") && !says("part 'A'"));
}

TEST_CASE("The risk of a repaired part allows for what its repairs kept", "[records]") {
  const Log& log = sample_logs[GENERATE(7U, 11U, 12U, 13U, 14U)];
  CAPTURE(rows_of(log, "A"));
  const Reference reference{.rho = 0.4};
  Context context;
  const UpdateResult result = update(
      study_with_log("observations", rows_of(log, "A"),
                     {"parameters.flaw=-1", "correlations=[{ between = ['x', 'r'], rho = 0.4 }]", "service.life=18"}),
      {}, context);
  const double likelihood = reference.of(log);
  CHECK(result.pof->value ==
        near(reference.of(log, fails_in_service) / likelihood, 2.5 * result.pof->relative_error() + 0.01));
  CHECK(result.prior_pof->value == near(reference.of({}, fails_in_service), 2.5 * result.prior_pof->relative_error()));
  const double life =
      reference.of(log, [](double x, double rate, double from) { return from + (3 - x) / rate; }) / likelihood;
  CHECK(result.predictions[0].value.mean == Approx(life).margin(0.08 * result.predictions[0].value.sd));
  CHECK(result.shortfall.empty());
}

TEST_CASE("A plan after a repair gets weighted draws of the part in service alone", "[records]") {
  const bool has_peaks = GENERATE(false, true);
  const Log log = {{6, "eddy", "found", 4, "grind"}, {11, "eddy", "found", 2.5, "grind"}};
  const Study study = study_with_log("observations", rows_of(log, "A"), {"parameters.flaw=-1"});
  Context context;
  const analysis::PlanStart start = analysis::plan_start(has_peaks ? with_peak_loads(study) : study, context);
  CHECK(start.now == 11);
  CHECK(start.repaired_at == 11);
  REQUIRE(start.inputs->dimension() == 2);
  constexpr std::size_t count = 20'000;
  std::vector<double> weights;
  double mass = 0, rates = 0, flaws = 0;
  for (std::size_t i = 0; i < count; ++i) {
    std::vector<double> u = RandomStream(5).child(i).normals(2);
    const double weight = weights.emplace_back(start.evidence(u));
    const std::vector<double> values = start.inputs->values(u);
    mass += weight;
    flaws += weight * values[1];
    rates += weight * values[2];
  }
  const Reference reference{.has_peaks = has_peaks, .steps = 300};
  const double rate = reference.of(log, [](double, double own, double) { return std::log(own); }) / reference.of(log);
  CHECK(mass / count == near(1, 0.03));
  CHECK(inference::standard_deviation(weights) < 0.6);
  // These are five standard errors.
  CHECK(flaws / mass == Approx(-0.5).margin(0.016));
  CHECK(rates / mass == Approx(rate).margin(0.008));
}

TEST_CASE("A repaired part and the fleet's histories teach one parameter together", "[records]") {
  const Log own = {{6, "eddy", "found", 4, "as-new"}};
  double mass = 0, risk = 0;
  for (double flaw = -2.6; flaw < 0.2; flaw += 0.1) {
    const Reference reference{.flaw = flaw, .steps = 400};
    const double density = bell(flaw, -1, 0.4) * std::pow(reference.of(sample_logs[0]), 10);
    mass += density * reference.of(own);
    risk += density * reference.of(own, fails_in_service);
  }
  const Study study =
      study_of(recorded_study, {"observations=[{ time = 6, method = 'eddy', value = 4, repair = 'as-new' }]",
                                "findings=[{ time = 9, method = 'eddy', clear = 10, clear_at = [3, 6] }]"});
  Context context;
  const Estimate pof = *update(study, {}, context).pof;
  CHECK(pof.value == near(risk / mass, 2.5 * pof.relative_error()));
}

TEST_CASE("A prognosis starts again at a repair, on the location's clock", "[records]") {
  const Log& log = sample_logs[11];
  Context context;
  const PrognoseResult result = prognose(
      study_with_log("observations", rows_of(log, "A"), {"parameters.flaw=-1", "prognosis.true_life=20"}), {}, context);
  REQUIRE(result.steps.size() == 3);
  CHECK(std::isnan(result.steps[0].size));
  for (const std::ptrdiff_t count : {1, 3}) {
    const Log known(log.begin(), log.begin() + count);
    const PrognoseResult::Step& step = result.steps[static_cast<std::size_t>(count - 1)];
    const auto has_failed = [&](double x, double rate, double from) {
      return fails_in_service(x, rate, 18 + from - step.time - step.remaining_life.value);
    };
    CHECK(Reference().of(known, has_failed) / Reference().of(known) == Approx(0.5).margin(0.03));
  }
}

TEST_CASE("After the ideal repair there is no risk, and nothing to plan or to forecast", "[records]") {
  const Study study = study_with_log("observations", rows_of(sample_logs[15], "A"));
  Context context;
  const UpdateResult result = update(study, {}, context);
  CHECK(result.pof->high == 0);
  CHECK(result.repaired_at == 6);
  CHECK(result.posterior[0].value.mean > -0.8);
  CHECK_THROWS_WITH(analysis::plan_start(study, context), says("ideal repair"));
  CHECK_THROWS_WITH(prognose(study, {}, context), says("ideal repair"));
}

}  // namespace rbmo::test
