#include "rbmo/analysis/exceedance.hpp"
#include "apps/cli/planning_options.hpp"

namespace rbmo::cli {
namespace {

Report run_exceedance(Invocation& call) {
  const Study& study = call.study();
  ExceedanceOptions options{.at = given_times(call),
                            .inspections = given_inspections(call),
                            .search = given_search(call),
                            .methods = names_in(call, "method"),
                            .repair = call.text("repair"),
                            .safe_stays_safe = call.has("safe-stays-safe"),
                            .storage = call.storage(),
                            .plan = given_plan(call)};
  if (const auto draws = call.whole("draws", ExceedanceOptions::least_draws, ExceedanceOptions::most_draws)) {
    options.draws = *draws;
  }
  return call.report(exceedance(study, options, call.context));
}

const Registration exceedance_entry{
    Command{.name = "exceedance",
            .purpose = "show how far a plan's risk may lie from its mean, given the uncertainty of the parameters",
            .example = "rbmo exceedance data/plate_uncertain_pod.toml --at 4,7",
            .options = planning_options({"at", "plan", "sheet", "column", "inspections", "search", "method", "repair",
                                         "now", "safe-stays-safe", "fresh"},
                                        {{"draws", "N", "how many draws of the parameters to verify (default: 256)"}}),
            .run = run_exceedance}};

}  // namespace
}  // namespace rbmo::cli
