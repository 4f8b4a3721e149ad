// Uses the whole public API. Its argument is the plate's study.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <rbmo/rbmo.hpp>

namespace {

namespace api = rbmo::api;

void check(bool holds, const char* fact) {
  std::printf("%s: %s\n", holds ? "ok" : "FAILED", fact);
  if (!holds) std::exit(1);
}

template <class Exception>
std::optional<Exception> thrown_by(const api::Request& request) {
  try {
    static_cast<void>(api::run(request));
  } catch (const Exception& error) {
    return error;
  }
  return {};
}

}  // namespace

int main(int /*count*/, char** words) {
  api::Request plate;
  plate.file = words[1];
  plate.arguments = {"--set", "accuracy.error=0.1"};
  const api::Results results = api::run(plate);
  check(std::abs(results.number("pof_without_inspection.value") / 0.0124756 - 1) < 0.2,
        "the plate has the risk that quadrature gives");
  check(results.numbers("plan.times").size() == 2, "its plan has two inspections");
  check(results.numbers("risk_over_time.time").back() == 10, "a path passes through a list");

  plate.arguments.insert(plate.arguments.end(), {"--set", "plan.max_pof=1e-12"});
  const auto missed = thrown_by<api::TargetError>(plate);
  check(missed && missed->results && missed->results->number("pof.value") > 1e-12,
        "a missed limit throws, with the nearest plan");
  plate.command = "rum";
  check(thrown_by<api::InputError>(plate).has_value(), "bad input throws");

  api::Request own;
  own.command = "grow";
  own.text = "variables.a0 = 2\nmodel = { kind = 'function', critical_size = 7 }";
  own.model = [](const auto& inputs) { return api::History{{0, 10}, {inputs.at("a0"), 12}}; };
  check(api::run(own).number("life") == 5, "a function serves as the model");

  own.command = "reliability";
  own.text =
      "variables.a0 = { distribution = 'normal', mean = 2, sd = 1 }\nservice.life = 1\nmodel = { kind = 'function', "
      "critical_size = 7 }";
  own.model = [](const auto&) -> api::History { throw std::domain_error("mine"); };
  check(thrown_by<std::domain_error>(own).has_value(), "its exception is passed on");
  own.model = [](const auto&) {
    api::stop();
    return api::History{{0, 10}, {1, 12}};
  };
  check(thrown_by<api::Interrupted>(own).has_value(), "stop ends a run");
  own.command = "grow";
  own.model = [](const auto&) { return api::History{{0, 10}, {1, 11}}; };
  check(api::run(own).number("life") == 6, "the next run is not stopped");
}
