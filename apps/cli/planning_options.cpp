#include "apps/cli/planning_options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libcore/text.hpp"

namespace rbmo::cli {

std::vector<Option> planning_options(std::initializer_list<std::string> names, const std::vector<Option>& more) {
  const std::vector<Option> all = {
      {"at", "T[,T...]", "the times of the inspections, or 'none'"},
      {"inspections", "N", "how many inspections to place"},
      {"search", "S", "auto, random, or exact, which proves the best plan on the grid", false, planning::search_names},
      {"method", "M[,M...]", "with --at, one method for all inspections or one for each; else those to choose from"},
      {"repair", "R", "what happens to a crack that is found: ideal, as-new or one of the study's"},
      {"now", "T",
       "the age of the part, from which the rest of its service is planned (default: its last observation)"},
      {"safe-stays-safe", "", "follow only the parts that would fail without inspection; this understates the risk"},
      {"no-certify", "", "give the quick figure from the stored samples, which may be far too low"},
      {"fresh", "", "replace samples.h5, whatever it holds"},
  };
  std::vector<Option> options = more;
  for (const std::string& name : names) options.push_back(*std::ranges::find(all, name, &Option::name));
  return options;
}

std::vector<std::string> names_in(const Invocation& call, const std::string& option,
                                  const std::vector<std::string>& known) {
  if (!call.has(option)) return {};
  std::vector<std::string> names = split(*call.text(option), ',');
  for (const std::string& name : names) {
    if (std::ranges::count(known, name) > 0) continue;
    throw InputError(
        fmt::format("--{} has '{}', which the study does not know: {}", option, name, suggest(name, known)));
  }
  return names;
}

std::optional<std::vector<double>> given_times(const Invocation& call) {
  if (!call.has("at")) return {};
  call.refuse({"inspections", "search"}, "has nothing to do, since --at gives the plan");
  return call.text("at") == "none" ? std::vector<double>() : call.numbers("at");
}

void apply_search_options(Invocation& call) {
  planning::PlanOptions& plan = call.study().plan;
  if (const auto count = call.whole("inspections", 0, planning::most_inspections))
    plan.least_count = plan.most_count = *count;
  if (call.has("search"))
    plan.search = static_cast<planning::SearchKind>(call.choice("search", planning::search_names));
  plan.safe_stays_safe = plan.safe_stays_safe || call.has("safe-stays-safe");
}

jobs::PlanRequest read_plan_request(Invocation& call) {
  study::Study& study = call.study();
  apply_search_options(call);
  if (call.has("repair")) study.plan.repair = study.repair_names()[call.choice("repair", study.repair_names())];
  jobs::PlanRequest request{.times = given_times(call),
                            .methods = names_in(call, "method", study.method_names()),
                            .verify = !call.has("no-certify"),
                            .fresh = call.has("fresh")};
  if (!request.times && !request.methods.empty()) {
    study.plan.methods = study.method_names();
    std::erase_if(study.plan.methods,
                  [&](const std::string& name) { return std::ranges::count(request.methods, name) == 0; });
  }
  return request;
}

jobs::PlanRequest read_given_plan(Invocation& call) {
  if (!call.has("at"))
    throw InputError("--at is missing: give the times of the inspections, as in --at 3,6, or --at none");
  return read_plan_request(call);
}

}  // namespace rbmo::cli
