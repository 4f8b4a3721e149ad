#include "rbmo/analysis/grow.hpp"

#include "apps/cli/command.hpp"

namespace rbmo::cli {
namespace {

Report run_grow(Invocation& call) { return call.report(grow(call.study(), {}, call.context)); }

const Registration grow_entry{Command{
    .name = "grow",
    .purpose = "grow one crack, at the variables' medians, and say why its history ends",
    .example = "rbmo grow corner_crack.toml --set variables.a0=0.5",
    .run = run_grow,
}};

}  // namespace
}  // namespace rbmo::cli
