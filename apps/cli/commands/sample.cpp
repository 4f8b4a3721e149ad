#include "rbmo/jobs/sample.hpp"
#include "apps/cli/planning_options.hpp"

namespace rbmo::cli {
namespace {

const Registration sample{
    Command{.name = "sample",
            .purpose = "draw and store the samples of the part and of each repair (stage 1 alone)",
            .example = "rbmo sample data/plate.toml",
            .options = planning_options({"fresh"}),
            .run = [](Invocation& call) { return jobs::sample(call.study(), call.has("fresh"), call.context); }}};

}  // namespace
}  // namespace rbmo::cli
