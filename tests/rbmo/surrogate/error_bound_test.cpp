#include "rbmo/surrogate/error_bound.hpp"

#include <cmath>
#include <memory>

#include "libcore/normal.hpp"
#include "rbmo/surrogate/adaptive_surrogate.hpp"
#include "rbmo/surrogate/fitted_model.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {
namespace {

/// With these, ln(life / service life) is 0.4 (2.5 - u), which kriging's linear trend fits exactly.
const Words log_linear_life = {"model.life='8 * exp(1) * (a0 / 0.3)^(-2 / 3)'", "model.size='a0'", "plan.repair=ideal"};

/// RPI that counts its verifications, and those among them of the true model.
class CountingEvaluator final : public risk::Evaluator {
 public:
  explicit CountingEvaluator(const damage::DamageModel* true_model) : true_model_(true_model) {}

  samples::PlanningProblem problem_to_sample(samples::PlanningProblem problem) const override { return problem; }
  risk::Verification verify(const samples::PlanningProblem& problem, const maintenance::Schedule& schedule,
                            const risk::ByPopulation<sampling::Proposal>& starts,
                            const risk::VerificationOptions& options, RandomStream random, Context& context) override {
    ++calls;
    calls_on_true_model += problem.model.get() == true_model_ ? 1 : 0;
    return risk::verify(problem, schedule, starts, options, random, context);
  }

  int calls = 0, calls_on_true_model = 0;

 private:
  const damage::DamageModel* true_model_;
};

}  // namespace

TEST_CASE("The error bound moves the ends of an interval to the risks of the shifted lives", "[surrogate]") {
  const Sampled study(simple_crack, log_linear_life);
  surrogate::TrainingRuns runs;
  for (int i = -5; i <= 5; ++i) {
    const surrogate::Inputs inputs = study.problem.inputs.values(std::vector{1.0 * i});
    runs.emplace(inputs, study.problem.model->grow(inputs));
  }
  // A coarse tolerance sets the standard deviation of ln life everywhere.
  const auto fit = std::make_shared<const surrogate::HistoryFit>(
      surrogate::FitSettings{surrogate::Coordinates({study.problem.inputs}), 8, false, 0.4}, runs);
  REQUIRE(fit->deviations({{1.3, 0.3}})[0][surrogate::Output::life] == near(0.05, 0.01));

  const samples::PlanningProblem fitted = surrogate::with_fitted_model(study.problem, fit);
  Context context;
  risk::Verification verification =
      risk::verify(fitted, {}, {study.sets.original.design}, {{.error = 0.01}}, RandomStream(1), context);
  const surrogate::SurrogateErrorBound bound(fitted, {}, verification, fit, {{2, 2, 2, 2, 2}}, 16384, RandomStream(2));
  bound.widen(verification.metrics);
  // A shift of 0.1 in ln life is one of 0.25 in u. Sampling adds 1% to each end, and scatters it by under 2%.
  CHECK(verification.metrics.pof.value == near(normal_cdf(-2.5), 0.02));
  CHECK(verification.metrics.pof.low == near(normal_cdf(-2.75), 0.08));
  CHECK(verification.metrics.pof.high == near(normal_cdf(-2.25), 0.08));
}

TEST_CASE("The bound on an error is Student's t times the measured excess over kriging's estimate", "[surrogate]") {
  std::vector<surrogate::HoldoutRun> runs;
  for (int i = 0; i < 10; ++i) {
    const double sign = i % 2 == 0 ? 1 : -1;
    runs.push_back({{0.03 * sign, 0.001 * sign, std::nan(""), 0, 0}, {0.01, 0.01, 0.01, 0.2, 0.2}, 1, 1});
  }
  surrogate::Holdout holdout;
  holdout.add_runs(runs, runs.size());
  const surrogate::ByOutput factors = holdout.bounds(0.95).factors;
  constexpr double t = 2.228;  // For 10 degrees of freedom, from a table.
  CHECK(factors[surrogate::Output::life] == near(3 * t, 1e-3));
  CHECK(factors[surrogate::Output::size] == near(t, 1e-3));  // Small errors do not narrow kriging's estimate.
  CHECK(holdout.errors().errors[surrogate::Output::life] == near(0.03, 1e-9));
  CHECK_FALSE(holdout.has_outlier());
}

TEST_CASE("A surrogate gives the evaluator that it wraps the fit and never the true model", "[surrogate]") {
  const Sampled study(simple_crack, log_linear_life);
  const auto& model = study.problem.model;
  auto wrapped = std::make_unique<CountingEvaluator>(model.get());
  const CountingEvaluator& counts = *wrapped;
  const std::size_t runs_before = model->runs();
  surrogate::AdaptiveSurrogate evaluator(std::move(wrapped), model,
                                         {{surrogate::Coordinates({study.problem.inputs}), 8, false, 5e-4}, 60, 60},
                                         RandomStream(1));
  CHECK_THROWS(evaluator.problem_to_sample(study.problem));
  Context context;
  evaluator.prepare(study.problem, false, false, context);
  const risk::Verification verification =
      evaluator.verify(study.problem, {}, {study.sets.original.design}, {{.error = 0.1}}, RandomStream(2), context);
  CHECK(verification.shortfall.empty());
  CHECK(verification.metrics.pof.relative_error() <= 0.1);
  CHECK(errors_apart(verification.metrics.pof, normal_cdf(-2.5)) < 4);
  CHECK(counts.calls > 0);
  CHECK(counts.calls_on_true_model == 0);
  CHECK(model->runs() - runs_before <= 60);
}

}  // namespace rbmo::test
