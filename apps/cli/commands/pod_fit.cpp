#include "rbmo/analysis/pod_fit.hpp"

#include "apps/cli/command.hpp"
#include "apps/cli/table_options.hpp"
#include "rbmo/io/trials.hpp"

namespace rbmo::cli {
namespace {

Report run_pod_fit(Invocation& call) {
  call.refuse({"set"}, "changes a study, and pod-fit reads none");
  const auto size = call.text("size"), hit = call.text("hit"), signal = call.text("signal");
  if (!size) throw InputError("--size is missing: name the column of crack sizes");
  if (hit.has_value() == signal.has_value()) throw InputError("name one column of responses, with --hit or --signal");
  if (hit) {
    call.refuse({"threshold", "log-signal", "noise", "saturation"}, "goes with --signal, not with --hit");
  } else {
    call.refuse({"link", "hit-word", "miss-word"}, "goes with --hit, not with --signal");
    if (!call.has("threshold"))
      throw InputError("--threshold is missing: give the signal above which a crack is found");
  }
  const PodFitOptions options{.log_size = !call.has("linear-size"),
                              .link = static_cast<inspection::Link>(call.choice("link", inspection::link_names)),
                              .threshold = call.number("threshold"),
                              .log_signal = call.has("log-signal"),
                              .noise = call.number("noise").value_or(-infinity),
                              .saturation = call.number("saturation").value_or(infinity)};
  const PodTrials trials =
      read_trials(call.operands[0], {call.text("sheet").value_or(""), *size, hit.value_or(""), signal.value_or(""),
                                     call.all("hit-word"), call.all("miss-word")});
  return call.report(pod_fit(trials, options, call.context));
}

const Registration pod_fit_entry{Command{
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
    .run = run_pod_fit,
    .operand = "TABLE"}};

}  // namespace
}  // namespace rbmo::cli
