#include "apps/cli/planning_options.hpp"
#include "rbmo/jobs/plan.hpp"

namespace rbmo::cli {
namespace {

Command searching(const std::string& name, const std::string& purpose, const std::string& example) {
  return {.name = name,
          .purpose = purpose,
          .example = example,
          .options = planning_options(
              {"inspections", "search", "method", "repair", "now", "safe-stays-safe", "no-certify", "fresh"}),
          .run = [](Invocation& call) { return jobs::plan(call.study(), read_plan_request(call), call.context); }};
}

const Registration run{
    searching("run", "do the whole job: sample, find the best plan and certify its risk", "rbmo run data/plate.toml")};

const Registration optimize{searching("optimize", "find the best plan and certify its risk, reusing the samples",
                                      "rbmo optimize data/plate.toml --inspections 3 --repair poor --search exact")};

}  // namespace
}  // namespace rbmo::cli
