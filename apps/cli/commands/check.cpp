#include "rbmo/analysis/check.hpp"
#include "apps/cli/command.hpp"

namespace rbmo::cli {
namespace {

Report run_check(Invocation& call) { return call.report(check(call.study(), {}, call.context)); }

const Registration check_entry{Command{.name = "check",
                                       .purpose = "check a study and show what was understood",
                                       .example = "rbmo check data/plate.toml",
                                       .run = run_check,
                                       .writes_results = false}};

}  // namespace
}  // namespace rbmo::cli
