#include "rbmo/jobs/check.hpp"
#include "apps/cli/command.hpp"

namespace rbmo::cli {
namespace {

const Registration check{Command{.name = "check",
                                 .purpose = "check a study and show what was understood",
                                 .example = "rbmo check data/plate.toml",
                                 .run = [](Invocation& call) { return jobs::check(call.study()); },
                                 .writes_results = false}};

}  // namespace
}  // namespace rbmo::cli
