#include "apps/cli/planning_options.hpp"

#include <algorithm>

#include "apps/cli/table_options.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/load_study.hpp"

namespace rbmo::cli {

std::vector<Option> planning_options(std::initializer_list<std::string> names, const std::vector<Option>& more) {
  const std::vector<Option> all = {
      {"at", "T[,T...]", "the times of the inspections, or 'none'"},
      {"plan", "FILE", "for a structure, in place of --at: a table of location, time and method, such as plan.csv"},
      sheet_option(),
      column_option(),
      {"inspections", "N", "how many inspections to place; in a structure, how many campaigns"},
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

std::vector<Option> policy_options(std::vector<Option> own) {
  own.push_back({"method", "M[,M...]", "the methods to choose from (default: those of the study's plan)"});
  own.push_back({"repair", "R", "the repair that may be made: ideal, as-new or one of the study's"});
  return planning_options({"now", "fresh"}, own);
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
  if (call.has("plan")) return {};
  throw InputError(
      "--at is missing: give the times of the inspections, as in --at 3,6, or --at none; or a structure's --plan");
}

std::optional<PlanTable> given_plan(Invocation& call) {
  const std::optional<std::string> file = call.text("plan");
  if (!file) {
    call.refuse({"sheet", "column"}, "goes with --plan");
    return {};
  }
  call.refuse({"at", "inspections", "search"}, "has nothing to do, since --plan gives the plan");
  const io::TableSource source = table_source(call, "--plan", *file);
  return read_plan_table(call.study(), source.file, source.sheet, source.columns);
}

std::optional<std::size_t> given_inspections(const Invocation& call) {
  return call.whole("inspections", 0, planning::most_inspections);
}

std::optional<planning::SearchKind> given_search(const Invocation& call) {
  if (!call.has("search")) return {};
  return static_cast<planning::SearchKind>(call.choice("search", planning::search_names));
}

}  // namespace rbmo::cli
