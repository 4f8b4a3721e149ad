#include "rbmo/analysis/sample.hpp"
#include "apps/cli/planning_options.hpp"

namespace rbmo::cli {
namespace {

Report run_sample(Invocation& call) {
  return call.report(sample(call.study(), {.storage = call.storage()}, call.context));
}

const Registration sample_entry{
    Command{.name = "sample",
            .purpose = "draw and store the samples of the part and of each repair (stage 1 alone)",
            .example = "rbmo sample data/plate.toml",
            .options = planning_options({"fresh"}),
            .run = run_sample}};

}  // namespace
}  // namespace rbmo::cli
