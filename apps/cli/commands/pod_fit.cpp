#include "rbmo/jobs/pod_fit.hpp"

#include "apps/cli/command.hpp"
#include "apps/cli/table_options.hpp"
#include "libcore/text.hpp"

namespace rbmo::cli {
namespace {

io::ResultMeanings result_meanings(const Invocation& call) {
  io::ResultMeanings meanings{.syntax = "--hit-word 'WORD' or --miss-word 'WORD'"};
  for (const std::string& word : call.all("hit-word")) meanings.words[lower_case(word)] = io::InspectionResult::found;
  for (const std::string& word : call.all("miss-word")) meanings.words[lower_case(word)] = io::InspectionResult::clear;
  return meanings;
}

Outcome run(Invocation& call) {
  call.refuse({"set"}, "changes a study, and pod-fit reads none");
  const auto size = call.text("size"), hit = call.text("hit"), signal = call.text("signal");
  if (!size) throw InputError("--size is missing: name the column of crack sizes");
  if (hit.has_value() == signal.has_value()) throw InputError("name one column of responses, with --hit or --signal");
  const bool log_size = !call.has("linear-size");
  if (hit) {
    call.refuse({"threshold", "log-signal", "noise", "saturation"}, "goes with --signal, not with --hit");
  } else {
    call.refuse({"link", "hit-word", "miss-word"}, "goes with --hit, not with --signal");
    if (!call.has("threshold"))
      throw InputError("--threshold is missing: give the signal above which a crack is found");
  }
  const auto link = static_cast<inspection::Link>(call.choice("link", inspection::link_names));
  io::TableSource source = table_source(call, "TABLE", call.operands[0]);
  source.columns = {{"size", *size}, {hit ? "hit" : "signal", hit ? *hit : *signal}};
  const io::Columns columns = io::open_table(source, jobs::trials_table());
  call.tables.push_back(columns.summary());
  if (hit) return jobs::pod_from_hits(columns, result_meanings(call), {link, log_size}, call.context);
  return jobs::pod_from_signals(
      columns,
      {*call.number("threshold"), log_size, call.has("log-signal"), call.number("noise").value_or(-infinity),
       call.number("saturation").value_or(infinity)},
      call.context);
}

const Registration pod_fit{Command{
    .name = "pod-fit",
    .purpose = "fit a POD curve to hit/miss or signal data",
    .example = "rbmo pod-fit data/eddy_trials.csv --size size --hit hit",
    .options = {{"size", "COLUMN", "the column of crack sizes, by its header or its number"},
                {"hit", "COLUMN", "the column of hits (1) and misses (0)"},
                {"hit-word", "WORD", "with --hit: a word that means a hit, such as fail; may be repeated", true},
                {"miss-word", "WORD", "with --hit: a word that means a miss; may be repeated", true},
                {"link", "LINK", "with --hit: logit (the default), probit, cloglog or loglog", false,
                 inspection::link_names},
                {"linear-size", "", "fit in the size, not in its logarithm"},
                {"signal", "COLUMN", "the column of signals"},
                {"threshold", "X", "with --signal: the signal above which a crack counts as found"},
                {"log-signal", "", "with --signal: fit the logarithm of the signal"},
                {"noise", "X", "with --signal: signals at or below this are known only to be so"},
                {"saturation", "X", "with --signal: signals at or above this are known only to be so"},
                sheet_option()},
    .run = run,
    .operand = "TABLE"}};

}  // namespace
}  // namespace rbmo::cli
