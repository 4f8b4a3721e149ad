#include "apps/cli/planning_options.hpp"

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
      {"now", "T", "the time in service, from which the rest of it is planned (default: its last observation)"},
      {"safe-stays-safe", "", "follow only the parts that would fail without inspection; this understates the risk"},
      {"no-certify", "", "give the quick figure from the stored samples, which may be far too low"},
      {"fresh", "", "replace samples.h5, whatever it holds"},
  };
  std::vector<Option> options = more;
  for (const std::string& name : names) options.push_back(*std::ranges::find(all, name, &Option::name));
  return options;
}

std::vector<std::string> names_in(const Invocation& call, const std::string& option) {
  const std::optional<std::string> names = call.text(option);
  return names ? split(*names, ',') : std::vector<std::string>();
}

std::optional<std::vector<double>> given_times(const Invocation& call) {
  if (!call.has("at")) return {};
  call.refuse({"inspections", "search"}, "has nothing to do, since --at gives the plan");
  return call.text("at") == "none" ? std::vector<double>() : call.numbers("at");
}

std::vector<double> required_times(const Invocation& call) {
  if (const auto times = given_times(call)) return *times;
  throw InputError("--at is missing: give the times of the inspections, as in --at 3,6, or --at none");
}

std::optional<std::size_t> given_inspections(const Invocation& call) {
  return call.whole("inspections", 0, planning::most_inspections);
}

std::optional<planning::SearchKind> given_search(const Invocation& call) {
  if (!call.has("search")) return {};
  return static_cast<planning::SearchKind>(call.choice("search", planning::search_names));
}

}  // namespace rbmo::cli
