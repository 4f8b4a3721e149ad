#include "rbmo/jobs/simulate.hpp"
#include "apps/cli/planning_options.hpp"

namespace rbmo::cli {
namespace {

Outcome run(Invocation& call) {
  return jobs::simulate(call.study(), read_given_plan(call), call.whole("parts", 1, 100'000'000'000), call.context);
}

const Registration simulate{
    Command{.name = "simulate",
            .purpose = "check a plan's figures by plain event simulation",
            .example = "rbmo simulate data/plate.toml --at 3,6 --parts 1000000",
            .options = planning_options(
                {"at", "method", "repair", "now", "safe-stays-safe"},
                {{"parts", "N", "how many parts to simulate (default: what the accuracy needs, up to 50 million)"}}),
            .run = run}};

}  // namespace
}  // namespace rbmo::cli
