#include "apps/cli/planning_options.hpp"
#include "rbmo/jobs/plan.hpp"

namespace rbmo::cli {
namespace {

const Registration evaluate{
    Command{.name = "evaluate",
            .purpose = "give the certified risk and cost of a plan of your own",
            .example = "rbmo evaluate data/plate.toml --at 3,6,8 --method magnetic,eddy,magnetic --repair poor",
            .options = planning_options({"at", "method", "repair", "now", "safe-stays-safe", "no-certify", "fresh"}),
            .run = [](Invocation& call) { return jobs::plan(call.study(), read_given_plan(call), call.context); }}};

}  // namespace
}  // namespace rbmo::cli
