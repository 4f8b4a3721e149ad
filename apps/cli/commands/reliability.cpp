#include "rbmo/jobs/reliability.hpp"

#include "apps/cli/command.hpp"

namespace rbmo::cli {
namespace {

Outcome run(Invocation& call) {
  const auto method = static_cast<jobs::ReliabilityMethod>(call.choice("method", jobs::reliability_method_names));
  return jobs::reliability(call.study(), method, call.context);
}

const Registration reliability{Command{
    .name = "reliability",
    .purpose = "the probability of failure of a limit state, or of a part that is never inspected",
    .example = "rbmo reliability data/bracket.toml --method form",
    .options = {{"method", "METHOD", "auto (the default), form, sorm, monte-carlo, importance, subset, asis or kriging",
                 false, jobs::reliability_method_names}},
    .run = run}};

}  // namespace
}  // namespace rbmo::cli
