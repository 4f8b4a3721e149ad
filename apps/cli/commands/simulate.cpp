#include "rbmo/analysis/simulate.hpp"
#include "apps/cli/planning_options.hpp"
#include "apps/cli/table_options.hpp"
#include "rbmo/io/load_study.hpp"

namespace rbmo::cli {
namespace {

PolicyRule given_rule(Invocation& call, const std::string& file) {
  call.refuse({"at", "plan", "method", "repair"}, "has nothing to do, since --policy says what is done and when");
  const io::TableSource source = table_source(call, "--policy", file);
  return read_rule(call.study(), source.file, source.sheet, source.columns);
}

Report run_simulate(Invocation& call) {
  const Study& study = call.study();
  SimulateOptions options{.methods = names_in(call, "method"),
                          .repair = call.text("repair"),
                          .safe_stays_safe = call.has("safe-stays-safe"),
                          .parts = call.whole("parts", 1, 100'000'000'000)};
  if (const std::optional<std::string> file = call.text("policy")) {
    options.policy = given_rule(call, *file);
  } else {
    if (!call.has("plan")) call.refuse({"sheet", "column"}, "goes with --plan or --policy");
    options.at = required_times(call);
    options.plan = given_plan(call);
  }
  return call.report(simulate(study, options, call.context));
}

const Registration simulate_entry{Command{
    .name = "simulate",
    .purpose = "check the figures of a plan or a policy by plain event simulation",
    .example = "rbmo simulate data/plate.toml --at 3,6 --parts 1000000",
    .options = planning_options(
        {"at", "plan", "sheet", "column", "method", "repair", "now", "safe-stays-safe"},
        {{"parts", "N",
          "how many parts or structures to simulate (default: what the accuracy needs, up to 50 million parts)"},
         {"policy", "FILE", "for a single part, in place of --at: a rule, such as rule.csv or policy.csv"}}),
    .run = run_simulate}};

}  // namespace
}  // namespace rbmo::cli
