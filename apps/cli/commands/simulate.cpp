#include "rbmo/analysis/simulate.hpp"
#include "apps/cli/planning_options.hpp"

namespace rbmo::cli {
namespace {

Report run_simulate(Invocation& call) {
  const Study& study = call.study();
  const SimulateOptions options{.at = required_times(call),
                                .methods = names_in(call, "method"),
                                .repair = call.text("repair"),
                                .safe_stays_safe = call.has("safe-stays-safe"),
                                .parts = call.whole("parts", 1, 100'000'000'000),
                                .plan = given_plan(call)};
  return call.report(simulate(study, options, call.context));
}

const Registration simulate_entry{Command{
    .name = "simulate",
    .purpose = "check a plan's figures by plain event simulation",
    .example = "rbmo simulate data/plate.toml --at 3,6 --parts 1000000",
    .options = planning_options(
        {"at", "plan", "sheet", "column", "method", "repair", "now", "safe-stays-safe"},
        {{"parts", "N",
          "how many parts or structures to simulate (default: what the accuracy needs, up to 50 million parts)"}}),
    .run = run_simulate}};

}  // namespace
}  // namespace rbmo::cli
