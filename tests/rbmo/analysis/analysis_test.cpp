// The typed API, through its public header.

#include <atomic>
#include <cmath>
#include <future>
#include <latch>

#include "apps/api/analyses.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

namespace {

/// The crack of `simple_crack`, as a model in code.
class ExponentialCrack : public damage::DamageModel {
 public:
  explicit ExponentialCrack(double rate = 0.3, std::function<void()> on_run = {})
      : DamageModel({"a0"}), rate_(rate), on_run_(std::move(on_run)) {}

 private:
  struct History : damage::Growth {
    History(double initial, double rate) : initial(initial), rate(rate) {}
    [[nodiscard]] double life() const override { return std::log(10 / initial) / rate; }
    [[nodiscard]] double size(double age) const override { return initial * std::exp(rate * age); }
    double initial, rate;
  };

  [[nodiscard]] std::unique_ptr<damage::Growth> run(std::span<const double> inputs) const override {
    if (on_run_) on_run_();
    return std::make_unique<History>(inputs[0], rate_);
  }

  double rate_;
  std::function<void()> on_run_;
};

Joint lognormal_flaw(double median) {
  return Joint({{"a0", Distribution("lognormal", Keys({{"median", median}, {"log_sd", 0.6}}))}});
}

Study study_in_code() {
  Study study;
  study.inputs = lognormal_flaw(0.3);
  study.model = std::make_shared<ExponentialCrack>();
  study.service = maintenance::Service{.life = 8};
  study.methods = {{"perfect"}};
  return study;
}

/// The chance that such a crack has failed by this age.
double failed_by(double age, double median = 0.3) {
  return normal_cdf(-std::log(10 * std::exp(-0.3 * age) / median) / 0.6);
}

template <class Exception, class Work>
Exception thrown_by(const Work& work) {
  try {
    static_cast<void>(work());
  } catch (const Exception& error) {
    return error;
  }
  throw std::logic_error("nothing was thrown");
}

}  // namespace

TEST_CASE("A study built in code has the risk of its closed form", "[api]") {
  Context context;
  const PlanResult result = evaluate(study_in_code(), {.at = {4}, .repair = "ideal"}, context);
  CHECK(result.shortfall.empty());
  CHECK(result.plan == Plan{{4}, {"perfect"}, "ideal"});
  CHECK(errors_apart(result.pof, failed_by(4)) < 4);  // A perfect inspection leaves only the earlier failures.
  CHECK(errors_apart(result.pof_without_inspection, failed_by(8)) < 4);
  CHECK(result.pof.relative_error() <= 0.05);
  CHECK(result.pof_without_inspection.relative_error() <= 0.05);
  CHECK_THAT(describe(result).text(), says("1 inspection at 4 by perfect"));
  CHECK_THAT(describe(result).html(), says("</html>"));
}

TEST_CASE("A repair that is as new follows inputs that code has changed", "[api]") {
  Context context;
  Study changed = study_of(simple_crack);
  changed.inputs = study_of(simple_crack, {"variables.a0.median=0.6"}).inputs;
  const EvaluateOptions options{.at = {2}, .methods = {"fine"}, .repair = "as-new"};
  CHECK(evaluate(changed, options, context).pof.value ==
        evaluate(study_of(simple_crack, {"variables.a0.median=0.6"}), options, context).pof.value);
}

TEST_CASE("An analysis has the digits of its command, and writes nothing until it is asked", "[api]") {
  const Scratch folder;
  const std::string file = folder.write("s.toml", simple_crack);
  const std::filesystem::path before = std::filesystem::current_path();
  std::filesystem::current_path(folder.path());
  Context context;
  const PlanResult result = optimize(load_study(file), {.inspections = 2, .methods = {"fine"}}, context);
  std::filesystem::current_path(before);
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);

  const Run command = run_json({"optimize", file, "--inspections", "2", "--method", "fine"});
  CHECK(result.plan.times == command.numbers("plan.times"));
  CHECK(result.pof.value == command.number("pof.value"));
  CHECK(result.pof.high == command.number("pof.high"));
  CHECK(static_cast<double>(result.model_runs) == command.number("model_runs"));
  describe(result).write(folder.path() / "out");
  for (const char* name : {"results.json", "report.html", "risk.csv", "plans.csv"}) {
    CHECK(std::filesystem::exists(folder.path() / "out" / name));
  }
}

TEST_CASE("Samples serve other PODs, in memory and from a file, and are never changed", "[api]") {
  Context context;
  const Study study = study_of(simple_crack), other = study_of(simple_crack, {"methods.fine.pod.a90=4"});
  const Samples drawn = evaluate(study, {}, context).samples;
  const std::size_t count = drawn.size();
  EvaluateOptions options{.at = {3, 6}, .methods = {"fine"}, .repair = "as-new"};
  const PlanResult alone = evaluate(other, options, context);

  const Scratch folder;
  drawn.save(folder.path() / "samples.h5");
  for (const Samples& given : {drawn, Samples::load(folder.path() / "samples.h5")}) {
    options.samples = given;
    const PlanResult shared = evaluate(other, options, context);
    CHECK(shared.store.reused);
    CHECK(shared.pof.value == alone.pof.value);
    CHECK(shared.model_runs + count <= alone.model_runs);
  }

  options.samples = drawn;
  options.repair = "poor";
  CHECK(evaluate(study, options, context).store.repairs.size() == 1);
  CHECK(evaluate(study, {.samples = drawn}, context).store.repairs.empty());
  CHECK(drawn.size() == count);
}

TEST_CASE("Samples of another study are refused, also where code has made the change", "[api]") {
  Context context;
  const auto refuses = [&](const Study& study, const Samples& given) {
    return thrown_by<OptionError>([&] { return evaluate(study, {.samples = given}, context); }).option() == "samples";
  };
  const Samples of_file = sample(study_of(simple_crack), {}, context).samples;
  CHECK(refuses(study_of(simple_crack, {"variables.a0.median=0.31"}), of_file));
  Study longer = study_of(simple_crack);
  longer.service->life = 9;
  CHECK(refuses(longer, of_file));

  const Samples of_code = sample(study_in_code(), {}, context).samples;
  CHECK(evaluate(study_in_code(), {.samples = of_code}, context).store.reused);
  Study faster = study_in_code(), larger = study_in_code();
  faster.model = std::make_shared<ExponentialCrack>(0.31);
  larger.inputs = lognormal_flaw(0.31);
  CHECK(refuses(faster, of_code));
  CHECK(refuses(larger, of_code));
  CHECK_FALSE(evaluate(faster, {.storage = {.load = [&] { return Samples(of_code); }}}, context).store.reused);
}

TEST_CASE("Samples that cannot serve a part in service get a warning", "[api]") {
  Context context;
  Study study = study_in_code();
  const Samples drawn = sample(study, {}, context).samples;
  study.plan.now = 5;
  const PlanResult result = evaluate(study, {.samples = drawn}, context);
  REQUIRE(result.warnings.size() == 1);
  CHECK_THAT(result.warnings[0], says("samples are not used"));
  CHECK(result.samples.empty());
  CHECK(errors_apart(result.pof, (failed_by(8) - failed_by(5)) / (1 - failed_by(5))) < 4);
  CHECK(result.pof.relative_error() <= 0.05);
}

TEST_CASE("Two analyses in one process are cancelled separately", "[api]") {
  Context undisturbed, kept, cancelled;
  const EvaluateOptions options{.at = {4}};
  const PlanResult alone = evaluate(study_in_code(), options, undisturbed);

  // Each model waits in its first run for the other's, so that both are under way when one is cancelled.
  std::latch both_running(2);
  const auto start = [&](Context& context, bool cancels) {
    return std::async(std::launch::async, [&, cancels, own = &context] {
      std::atomic<bool> has_run = false;
      Study study = study_in_code();
      study.model = std::make_shared<ExponentialCrack>(0.3, [&] {
        if (has_run.exchange(true)) return;
        if (cancels) own->cancel();
        both_running.arrive_and_wait();
      });
      return evaluate(study, options, *own);
    });
  };
  auto first = start(kept, false), second = start(cancelled, true);
  CHECK_THROWS_AS(second.get(), Interrupted);
  const PlanResult beside = first.get();
  CHECK(beside.pof.value == alone.pof.value);
  CHECK(beside.model_runs == alone.model_runs);
}

TEST_CASE("Each analysis of a study counts its own runs, within the context's budget", "[api]") {
  std::atomic<std::size_t> calls = 0;
  Study study = study_in_code();
  study.model = std::make_shared<ExponentialCrack>(0.3, [&] { ++calls; });
  Context context;
  context.max_model_runs = 80;
  for (int turn = 0; turn < 2; ++turn) {
    calls = 0;
    const PlanResult result = evaluate(study, {}, context);
    CHECK(result.model_runs == calls);
    CHECK(calls <= 80);
    CHECK(result.surrogate.has_value());
    CHECK(errors_apart(result.pof, failed_by(8)) < 4);
    CHECK(result.pof.relative_error() <= 0.05);
  }
}

TEST_CASE("A wrong option or value in code is refused by its name", "[api]") {
  Context context;
  const Study study = study_of(simple_crack);
  const auto blamed = [](const auto& work) { return thrown_by<OptionError>(work).option(); };
  CHECK(blamed([&] { return evaluate(study, {.at = {9}, .methods = {"fine"}}, context); }) == "at");
  CHECK(blamed([&] { return evaluate(study, {.at = {NAN}, .methods = {"fine"}}, context); }) == "at");
  CHECK(blamed([&] { return evaluate(study, {.at = {3}, .methods = {"fin"}}, context); }) == "methods");
  CHECK(blamed([&] { return evaluate(study, {.at = {3}, .methods = {"fine", "fine"}}, context); }) == "methods");
  CHECK(blamed([&] { return optimize(study, {.repair = "weld"}, context); }) == "repair");
  CHECK(blamed([&] { return optimize(study, {.inspections = 201}, context); }) == "inspections");
  CHECK(blamed([&] { return simulate(study, {.parts = 0}, context); }) == "parts");
  CHECK(blamed([&] { return exceedance(study, {.draws = 1}, context); }) == "draws");
  CHECK(blamed([&] { return tradeoff(study, {.repairs = {"weld"}}, context); }) == "repairs");

  const auto blamed_key = [&](const std::function<void(Study&)>& spoil) {
    Study spoilt = study_in_code();
    spoil(spoilt);
    return thrown_by<KeyError>([&] { return optimize(spoilt, {}, context); }).key();
  };
  CHECK(blamed_key([](Study& s) { s.service->life = NAN; }) == "service.life");
  CHECK(blamed_key([](Study& s) { s.service.reset(); }) == "service.life");
  CHECK(blamed_key([](Study& s) { s.accuracy.error = 0; }) == "accuracy.error");
  CHECK(blamed_key([](Study& s) { s.plan.repair = "weld"; }) == "plan.repair");
  CHECK(blamed_key([](Study& s) { s.plan.methods = {"eddy"}; }) == "plan.method");
  CHECK(blamed_key([](Study& s) { s.plan.least_count = 3; }) == "plan.inspections");
  CHECK(blamed_key([](Study& s) { s.plan.max_sfpof = 1e-7; }) == "plan.max_sfpof");
  CHECK(blamed_key([](Study& s) { s.service->peak_load = Distribution(100.0); }) == "service.peak_load");
  CHECK(blamed_key([](Study& s) { s.model.reset(); }) == "model");
}

TEST_CASE("Quick figures are the same without their details, and samples that sufficed still grow when they must",
          "[analysis]") {
  Context context;
  const Study study = load_study(example("plate.toml"), {{"accuracy.error=0.2"}});
  EvaluateOptions options{.at = {3, 6}, .verify = false};
  options.samples = evaluate(study, options, context).samples;
  const std::size_t few = options.samples.size();
  for (const std::string change :
       {"plan.repair=ideal", "plan.repair=poor", "repairs.as-new.keep=['lnA']", "accuracy.error=0.02"}) {
    CAPTURE(change);
    const Study changed = with_overrides(study, {change});
    options.with_details = true;
    const PlanResult whole = evaluate(changed, options, context);
    options.with_details = false;
    const PlanResult quick = evaluate(changed, options, context);
    CHECK(quick.pof.value == whole.pof.value);
    CHECK(quick.cost->high == whole.cost->high);
    CHECK((quick.slip_windows.empty() && whole.slip_windows.size() == 2));
    CHECK(quick.store.reused == (change == "plan.repair=ideal" || change.starts_with("repairs")));
    CHECK((quick.samples.size() > few) == change.starts_with("accuracy"));
  }
}
