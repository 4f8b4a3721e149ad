#include "rbmo/analysis/policy.hpp"

#include "apps/cli/planning_options.hpp"

namespace rbmo::cli {
namespace {

constexpr std::size_t most_printed_steps = 10'000;

Report run_policy(Invocation& call) {
  const Study& study = call.study();
  const PolicyOptions options{.methods = names_in(call, "method"),
                              .repair = call.text("repair"),
                              .storage = call.storage(),
                              .steps = call.whole("steps", 1, most_printed_steps)};
  return call.report(find_policy(study, options, call.context));
}

const Registration policy_entry{Command{
    .name = "policy",
    .purpose = "find the rule of least cost that adapts to what inspections find, and verify it",
    .example = "rbmo policy data/plate.toml --set plan.step=1",
    .options =
        policy_options({{"steps", "N", "the most steps of the printed rule (default: 30, or 5 for each location's)"}}),
    .run = run_policy}};

}  // namespace
}  // namespace rbmo::cli
