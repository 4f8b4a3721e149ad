#include "apps/cli/planning_options.hpp"
#include "rbmo/analysis/plan.hpp"

namespace rbmo::cli {
namespace {

Report run_evaluate(Invocation& call) {
  const Study& study = call.study();
  const EvaluateOptions options{.at = required_times(call),
                                .methods = names_in(call, "method"),
                                .repair = call.text("repair"),
                                .safe_stays_safe = call.has("safe-stays-safe"),
                                .verify = !call.has("no-certify"),
                                .storage = call.storage(),
                                .plan = given_plan(call),
                                .with_details = call.with_details};
  return call.report(evaluate(study, options, call.context));
}

const Registration evaluate_entry{
    Command{.name = "evaluate",
            .purpose = "give the risk and cost of a plan of your own, verified on fresh samples",
            .example = "rbmo evaluate data/plate.toml --at 3,6,8 --method magnetic,eddy,magnetic --repair poor",
            .options = planning_options(
                {"at", "plan", "sheet", "column", "method", "repair", "now", "safe-stays-safe", "no-certify", "fresh"}),
            .run = run_evaluate}};

}  // namespace
}  // namespace rbmo::cli
