#include "rbmo/analysis/tradeoff.hpp"
#include "apps/cli/planning_options.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/load_study.hpp"

namespace rbmo::cli {
namespace {

/// Splits at the commas that are outside brackets, so that a value may be a list or a table.
std::vector<std::string> sweep_values(const std::string& text) {
  std::vector<std::string> values;
  std::ptrdiff_t depth = 0;
  for (const std::string& piece : split(text, ',')) {
    if (depth > 0) {
      values.back() += "," + piece;
    } else {
      values.push_back(piece);
    }
    for (const char c : piece) depth += c == '[' || c == '{' ? 1 : c == ']' || c == '}' ? -1 : 0;
  }
  return values;
}

std::optional<Sweep> given_sweep(Invocation& call) {
  const std::optional<std::string> sweep = call.text("sweep");
  if (!sweep) return {};
  const std::size_t equals = sweep->find('=');
  if (equals == std::string::npos || equals == 0) {
    throw InputError("--sweep must be KEY=VALUE,VALUE, as in methods.eddy.pod.mean=2,3,4");
  }
  return read_sweep(call.study(), sweep->substr(0, equals), sweep_values(sweep->substr(equals + 1)));
}

Report run_tradeoff(Invocation& call) {
  const Study& study = call.study();
  const TradeoffOptions options{.inspections = given_inspections(call),
                                .methods = names_in(call, "method"),
                                .repairs = names_in(call, "repair"),
                                .sweep = given_sweep(call),
                                .search = given_search(call),
                                .safe_stays_safe = call.has("safe-stays-safe"),
                                .verify = !call.has("no-certify"),
                                .storage = call.storage()};
  return call.report(tradeoff(study, options, call.context));
}

const Registration tradeoff_entry{Command{
    .name = "tradeoff",
    .purpose = "give the best plan for each count of inspections, method and repair",
    .example = "rbmo tradeoff data/plate.toml --inspections 2 --sweep methods.magnetic.pod.mean=0.5,1,2",
    .options =
        planning_options({"search", "now", "safe-stays-safe", "no-certify", "fresh"},
                         {{"inspections", "N", "go from 0 to this many (default: plan.max_inspections, or 4)"},
                          {"method", "M[,M...]", "the methods to compare (default: all; with --sweep, the plan's)"},
                          {"repair", "R[,R...]", "the repairs to compare (default: all; with --sweep, the plan's)"},
                          {"sweep", "KEY=V[,V...]", "repeat the study for each value of a key"}}),
    .run = run_tradeoff}};

}  // namespace
}  // namespace rbmo::cli
