#include <algorithm>

#include "libcore/text.hpp"
#include "rbmo/analysis/fingerprint.hpp"
#include "rbmo/io/study/readers.hpp"
#include "rbmo/io/study/sample_fingerprint.hpp"

namespace rbmo::io {

Units read_units(const Node& node) {
  node.check_keys();
  return {node["time"].text(), node["size"].text(), node["stress"].text(), node["cost"].text()};
}

std::string read_part(const Node& root, Study& study) {
  study.inputs = read_inputs(root);
  for (const char* table : {"parameters", "variables"}) {
    for (const Node& input : root[table].entries()) {
      if (input.has("label") && !input["label"].text().empty()) study.labels[input.name()] = input["label"].text();
    }
  }
  if (root["service"]) study.service = read_service(root["service"], study.inputs);
  study.accuracy = read_accuracy(root["accuracy"]);
  std::string command_files = read_model(root, study);
  study.methods = read_methods(root["methods"], study);
  study.repairs = read_repairs(root["repairs"], study.inputs);
  study.plan = read_plan(root["plan"], study);
  return command_files;
}

void record_source(const Node& root, const std::string& command_files, Study& study) {
  StudySource& source = study.source;
  for (const Input& input : study.inputs.inputs()) {
    const Node node = root[input.is_parameter ? "parameters" : "variables"][input.name];  // A chain's own have none.
    source.input_families[input.name] = !node ? "normal" : node.is_table() ? node["distribution"].text() : "fixed";
  }
  std::string values = canonical_text(root.document().root);
  for (const Location& location : study.structure ? std::span(study.structure->locations) : std::span<Location>())
    values += location.study ? location.study->source.checksum : "";  // With the files that it names.
  source.checksum = digest(values);
  source.samples.of_keys = sample_keys_digest(root, study, command_files);
  for (const maintenance::Repair& repair : study.repairs) {
    source.repair_samples[repair.name].of_keys = repair_keys_digest(root["repairs"][repair.name]);
  }
  std::string form = root["model"] ? canonical_text(*root["model"].value()) : "";
  std::erase_if(form, [](char c) { return (c >= '0' && c <= '9') || c == '.'; });
  source.model_form = digest(form);
  record_sampled_values(study);
}

}  // namespace rbmo::io
