#include "rbmo/analysis/reliability.hpp"

#include "apps/cli/command.hpp"

namespace rbmo::cli {
namespace {

Report run_reliability(Invocation& call) {
  const auto method = static_cast<ReliabilityMethod>(call.choice("method", reliability_method_names));
  return call.report(reliability(call.study(), {method}, call.context));
}

const Registration reliability_entry{Command{
    .name = "reliability",
    .purpose = "the probability of failure of a limit state, or of a part that is never inspected",
    .example = "rbmo reliability data/bracket.toml --method form",
    .options = {{"method", "METHOD", "auto (the default), form, sorm, monte-carlo, importance, subset, asis or kriging",
                 false, reliability_method_names}},
    .run = run_reliability}};

}  // namespace
}  // namespace rbmo::cli
