#include "rbmo/jobs/grow.hpp"

#include "apps/cli/command.hpp"

namespace rbmo::cli {
namespace {

const Registration grow{Command{
    .name = "grow",
    .purpose = "grow one crack, at the variables' medians, and say why its history ends",
    .example = "rbmo grow corner_crack.toml --set variables.a0=0.5",
    .run = [](Invocation& call) { return jobs::grow(call.study()); },
}};

}  // namespace
}  // namespace rbmo::cli
