#include "rbmo/analysis/calibrate.hpp"

#include "apps/cli/commands/evidence_options.hpp"
#include "libcore/text.hpp"

namespace rbmo::cli {
namespace {

Report run_calibrate(Invocation& call) {
  for (const std::string option : {"curves", "s-n"}) {
    if (call.has(option)) call.options[option] = {std::filesystem::absolute(*call.text(option)).string()};
  }
  set_text(call, "s-n", "calibration.s_n");
  for (const std::string key : {"curves", "specimen", "time", "size", "method"})
    set_text(call, key, "calibration." + key);
  for (const std::string key : {"to", "sd", "level"}) set_number(call, key, "calibration." + key);
  const auto set = [&](const std::string& key, const Json& value) {
    call.options["set"].push_back("calibration." + key + "=" + json_text(value));
  };
  if (call.has("fit")) set("fit", split(*call.text("fit"), ','));
  if (call.has("observe")) set("observe", call.numbers("observe"));
  for (const std::string option : {"cross-validate", "observe", "to", "sd", "level", "method"}) {
    if (call.has(option)) set("cross_validate", true);
  }
  return call.report(calibrate(call.study(), {}, call.context));
}

const Registration calibrate_entry{Command{
    .name = "calibrate",
    .purpose = "fit the model to test curves, measured lives or an S-N curve, and write the calibrated study",
    .example = "rbmo calibrate data/coupons.toml --cross-validate",
    .options = {{"curves", "FILE", "the table of test curves"},
                {"specimen", "COLUMN", "in a table with a row for each point: the column of specimens"},
                {"time", "COLUMN", "the column of times; alone, each other column is a specimen's sizes"},
                {"size", "COLUMN", "the column of sizes; alone, each other column is a specimen's times"},
                {"s-n", "FILE", "the study of an S-N curve, whose reliability over time is matched"},
                {"fit", "A,B", "the variables to fit (default: all that are random), or numbers such as a0.mean"},
                {"cross-validate", "", "predict each test from the others; each option below implies this"},
                {"observe", "A,B,...", "the sizes at which the curve left out is seen"},
                {"to", "SIZE", "the size whose time is predicted"},
                {"sd", "X", "the error of a measured size, beside the curves' own scatter (default: 0)"},
                {"level", "P", "the probability between the bounds (default: 0.9)"},
                {"method", "METHOD", "of updating: laplace (the default), auto, mcmc or grid"}},
    .run = run_calibrate}};

}  // namespace
}  // namespace rbmo::cli
