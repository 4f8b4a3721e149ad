#include "apps/cli/planning_options.hpp"
#include "rbmo/analysis/plan.hpp"

namespace rbmo::cli {
namespace {

Report run_optimize(Invocation& call) {
  const Study& study = call.study();
  const OptimizeOptions options{.inspections = given_inspections(call),
                                .search = given_search(call),
                                .methods = names_in(call, "method"),
                                .repair = call.text("repair"),
                                .safe_stays_safe = call.has("safe-stays-safe"),
                                .verify = !call.has("no-certify"),
                                .storage = call.storage()};
  return call.report(optimize(study, options, call.context));
}

Command searching(const std::string& name, const std::string& purpose, const std::string& example) {
  return {.name = name,
          .purpose = purpose,
          .example = example,
          .options = planning_options(
              {"inspections", "search", "method", "repair", "now", "safe-stays-safe", "no-certify", "fresh"}),
          .run = run_optimize};
}

const Registration run_entry{
    searching("run", "do the whole job: sample, find the best plan and verify its risk", "rbmo run data/plate.toml")};

const Registration optimize_entry{
    searching("optimize", "find the best plan and verify its risk, reusing the samples",
              "rbmo optimize data/plate.toml --inspections 3 --repair poor --search exact")};

}  // namespace
}  // namespace rbmo::cli
