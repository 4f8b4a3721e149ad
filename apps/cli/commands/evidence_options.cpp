#include "apps/cli/commands/evidence_options.hpp"

#include <fmt/format.h>

#include "apps/cli/table_options.hpp"

namespace rbmo::cli {

std::vector<Option> evidence_options(const std::vector<Option>& own) {
  std::vector<Option> options = {
      {"method", "METHOD", "auto (the default), laplace, mcmc or grid", false, inference::method_names},
      {"observations", "FILE", "a table of times and sizes, in place of the study's observations"},
      {"sd", "X", "with --observations: the error of a size, where the table gives none"},
      sheet_option(),
      column_option()};
  options.insert(options.end(), own.begin(), own.end());
  return options;
}

const Study& study_with_evidence(Invocation& call) {
  static_cast<void>(call.choice("method", inference::method_names));
  set_text(call, "method", "update.method");
  if (const auto file = call.text("observations")) {
    call.options["set"].push_back(
        fmt::format("observations=[{{ file = {} }}]", json_text(std::filesystem::absolute(*file).string())));
    set_number(call, "sd", "observations.0.sd");
    set_text(call, "sheet", "observations.0.sheet");
    for (const auto& [role, header] : table_source(call, "--observations", *file).columns) {
      call.options["set"].push_back(fmt::format("observations.0.columns.{}={}", role, json_text(header)));
    }
  } else {
    call.refuse({"sd", "sheet", "column"}, "goes with --observations");
  }
  return call.study();
}

void set_number(Invocation& call, const std::string& option, const std::string& key) {
  if (const auto number = call.number(option)) call.options["set"].push_back(fmt::format("{}={}", key, *number));
}

void set_text(Invocation& call, const std::string& option, const std::string& key) {
  if (const auto text = call.text(option)) call.options["set"].push_back(key + "=" + json_text(*text));
}

}  // namespace rbmo::cli
