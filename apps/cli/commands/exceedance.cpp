#include "rbmo/jobs/exceedance.hpp"
#include "apps/cli/planning_options.hpp"

namespace rbmo::cli {
namespace {

Outcome run(Invocation& call) {
  jobs::PlanRequest request = read_plan_request(call);
  request.extras = false;
  return jobs::exceedance(call.study(), request, call.whole("draws", 16, 100'000).value_or(256), call.context);
}

const Registration exceedance{Command{
    .name = "exceedance",
    .purpose = "show how far a plan's risk may lie from its mean, given the doubt about the parameters",
    .example = "rbmo exceedance data/plate_uncertain_pod.toml --at 4,7",
    .options = planning_options({"at", "inspections", "search", "method", "repair", "now", "safe-stays-safe", "fresh"},
                                {{"draws", "N", "how many draws of the parameters to certify (default: 256)"}}),
    .run = run}};

}  // namespace
}  // namespace rbmo::cli
