#include "rbmo/io/schema.hpp"

#include "apps/cli/command.hpp"

namespace rbmo::cli {
namespace {

const std::vector<std::string> schema_formats = {"json", "markdown"};

Report run_schema(Invocation& call) {
  call.refuse({"set", "seed"}, "changes a study, and schema reads none");
  const std::string text = call.choice("format", schema_formats) == 0 ? json_schema() : key_reference();
  return call.report(text, {{"text", text}});
}

const Registration schema_entry{
    Command{.name = "schema",
            .purpose = "print every key of a study: as a JSON Schema for editors, or as a reference",
            .example = "rbmo schema > rbmo.schema.json",
            .options = {{"format", "FORMAT", "json (the default) or markdown", false, schema_formats}},
            .run = run_schema,
            .operand = "",
            .writes_results = false}};

}  // namespace
}  // namespace rbmo::cli
