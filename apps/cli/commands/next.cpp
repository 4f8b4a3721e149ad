#include "apps/cli/planning_options.hpp"
#include "apps/cli/table_options.hpp"
#include "rbmo/analysis/policy.hpp"
#include "rbmo/io/load_study.hpp"

namespace rbmo::cli {
namespace {

Study study_with_log(Invocation& call) {
  const std::optional<std::string> file = call.text("log");
  if (!file) {
    call.refuse({"sheet", "column"}, "goes with --log");
    return call.study();
  }
  const io::TableSource source = table_source(call, "--log", *file);
  return with_log(call.study(), source.file, source.sheet, source.columns);
}

Report run_next(Invocation& call) {
  const Study study = study_with_log(call);
  const NextOptions options{
      .methods = names_in(call, "method"), .repair = call.text("repair"), .storage = call.storage()};
  return call.report(advise(study, options, call.context));
}

const Registration next_entry{Command{
    .name = "next",
    .purpose = "say what to do now and when to inspect next, given what has been done and found",
    .example = "rbmo next data/plate.toml --log log.csv --now 5 --set plan.step=1",
    .options = policy_options(
        {{"log", "FILE", "a table of location, time, method, found, size and repair, beside the study's own evidence"},
         sheet_option(),
         column_option()}),
    .run = run_next}};

}  // namespace
}  // namespace rbmo::cli
