#include "rbmo/jobs/update.hpp"

#include "apps/cli/commands/evidence_options.hpp"

namespace rbmo::cli {
namespace {

const Registration update{
    Command{.name = "update",
            .purpose = "learn from measurements of one part or findings of a fleet, and give the new risk",
            .example = "rbmo update data/panel.toml --method laplace",
            .options = evidence_options(),
            .run = [](Invocation& call) { return jobs::update(study_with_evidence(call), call.context); }}};

}  // namespace
}  // namespace rbmo::cli
