#include "rbmo/jobs/tradeoff.hpp"
#include "apps/cli/planning_options.hpp"
#include "libcore/text.hpp"

namespace rbmo::cli {
namespace {

void read_sweep(const std::string& sweep, jobs::TradeoffRequest& request) {
  const std::size_t equals = sweep.find('=');
  if (equals == std::string::npos || equals == 0)
    throw InputError("--sweep must be KEY=VALUE,VALUE, as in methods.eddy.pod.mean=2,3,4");
  request.key = sweep.substr(0, equals);
  request.values = split(sweep.substr(equals + 1), ',');
  for (const char* own : {"plan.method", "plan.repair", "plan.inspections", "plan.max_inspections"}) {
    if (request.key == own)
      throw InputError("--sweep cannot take " + request.key + ": use --method, --repair or --inspections");
  }
}

Outcome run(Invocation& call) {
  const study::Study& study = call.study();
  apply_search_options(call);
  jobs::TradeoffRequest request{.methods = names_in(call, "method", study.method_names()),
                                .repairs = names_in(call, "repair", study.repair_names()),
                                .verify = !call.has("no-certify"),
                                .fresh = call.has("fresh")};
  if (call.has("inspections") || study.root["plan"]["max_inspections"])
    request.most_inspections = study.plan.most_count;
  if (call.has("sweep")) read_sweep(*call.text("sweep"), request);
  if (request.methods.empty()) request.methods = call.has("sweep") ? study.plan.methods : study.method_names();
  if (request.repairs.empty())
    request.repairs = call.has("sweep") ? std::vector{study.plan.repair} : study.repair_names();
  return jobs::tradeoff(study, request, call.context);
}

const Registration tradeoff{Command{
    .name = "tradeoff",
    .purpose = "give the best plan for each count of inspections, method and repair",
    .example = "rbmo tradeoff data/plate.toml --inspections 2 --sweep methods.magnetic.pod.mean=0.5,1,2",
    .options =
        planning_options({"search", "now", "safe-stays-safe", "no-certify", "fresh"},
                         {{"inspections", "N", "go from 0 to this many (default: plan.max_inspections, or 4)"},
                          {"method", "M[,M...]", "the methods to compare (default: all; with --sweep, the plan's)"},
                          {"repair", "R[,R...]", "the repairs to compare (default: all; with --sweep, the plan's)"},
                          {"sweep", "KEY=V[,V...]", "repeat the study for each value of a key"}}),
    .run = run}};

}  // namespace
}  // namespace rbmo::cli
