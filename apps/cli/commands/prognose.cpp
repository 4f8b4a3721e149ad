#include "rbmo/analysis/prognose.hpp"

#include "apps/cli/commands/evidence_options.hpp"

namespace rbmo::cli {
namespace {

Report run_prognose(Invocation& call) {
  set_number(call, "true-life", "prognosis.true_life");
  set_number(call, "level", "prognosis.level");
  return call.report(prognose(study_with_evidence(call), {}, call.context));
}

const Registration prognose_entry{
    Command{.name = "prognose",
            .purpose = "replay a part's measurements, and give its remaining life after each",
            .example = "rbmo prognose data/panel_five_sizes.toml",
            .options = evidence_options({{"true-life", "TIME", "when the part really failed, to score the prognosis"},
                                         {"level", "P", "the probability between the bounds (default: 0.9)"}}),
            .run = run_prognose}};

}  // namespace
}  // namespace rbmo::cli
