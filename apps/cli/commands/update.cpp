#include "rbmo/analysis/update.hpp"

#include "apps/cli/commands/evidence_options.hpp"

namespace rbmo::cli {
namespace {

Report run_update(Invocation& call) { return call.report(update(study_with_evidence(call), {}, call.context)); }

const Registration update_entry{
    Command{.name = "update",
            .purpose = "learn from measurements of one part or findings of a fleet, and give the new risk",
            .example = "rbmo update data/panel.toml --method laplace",
            .options = evidence_options(),
            .run = run_update}};

}  // namespace
}  // namespace rbmo::cli
