#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/io/study/evidence_row.hpp"
#include "rbmo/io/study/readers.hpp"

namespace rbmo::io {
namespace {

// A sizing error below this share of a size is lost in the rounding of the likelihood's quadrature, so it counts as
// none.
constexpr double negligible_sizing_error = 1e-9;

/// Throws `KeyError`, with an empty key.
inference::Quantity quantity_of(const std::string& text, const Study& study) {
  std::vector<std::string> names = study.definitions.names();
  const bool has_size = study.model && study.model->traits().has_size;
  if (text == "size" && has_size) return {inference::Quantity::Kind::size, text};
  if (text == "life" && study.model) return {};
  if ((text == "size" || text == "life") && std::ranges::count(names, text) == 0) {
    throw KeyError("", fmt::format("is '{0}', but the study has no model that gives a {0}", text));
  }
  if (study.model && std::ranges::count(names, "life") == 0) names.emplace_back("life");
  return {inference::Quantity::Kind::formula, text, 0, Formula(text, names)};
}

inspection::Method method_of(const EvidenceRow& row, const Study& study) {
  if (study.methods.empty()) row.fail("method", "needs a table [methods.NAME] with the POD curve of the inspection");
  if (!row.has("method") && study.methods.size() == 1) return study.methods[0];
  const std::string name = row.text("method");
  const auto found = std::ranges::find(study.methods, name, &inspection::Method::name);
  if (found == study.methods.end()) {
    row.fail("method", fmt::format("is '{}', which is not known: {}", name, suggest(name, study.method_names())));
  }
  return *found;
}

inference::Observation read_observation(const EvidenceRow& row, const Study& study, double size_scatter) {
  inference::Observation observation{.label = row.label()};
  const bool all_are_timed = row.has_column("time") && !row.has_column("of");
  const bool is_size = !row.has("of") && (row.has("time") || row.has("found") || all_are_timed);
  try {
    observation.of = quantity_of(is_size ? "size" : row.text("of"), study);
  } catch (const KeyError& error) {
    row.fail("of", error.problem());
  }
  if (!observation.is_timed()) {
    for (const std::string key : {"time", "method", "found"}) {
      if (row.has(key)) row.fail(key, "goes only with of = \"size\"");
    }
    observation.value = observation.of.kind == inference::Quantity::Kind::life ? row.number("value", schema::positive)
                                                                               : row.number("value");
    observation.sd = row.number("sd", schema::positive);
    return observation;
  }
  observation.of.at = row.number("time");
  const std::optional<InspectionResult> result = row.result("value");
  if (result == InspectionResult::failed) row.fail("found", "says that the part broke; give that as of = \"life\"");
  const bool has_result = result || row.node()["found"];
  if (has_result) observation.found = result ? result == InspectionResult::found : row.node()["found"].boolean();
  if (has_result || row.has("method")) observation.method = method_of(row, study);
  if (!observation.found && row.has("value")) row.fail("value", "is given, but the inspection found nothing");
  if (has_result && !row.has("value")) return observation;
  observation.value = row.number("value", schema::non_negative);
  const double own = size_scatter * *observation.value;
  observation.sd = std::hypot(own, own == 0        ? row.number("sd", schema::positive)
                                   : row.has("sd") ? row.number("sd")
                                                   : 0);
  return observation;
}

std::vector<inference::Observation> read_observations(const Node& list, const Study& study) {
  const double size_scatter = study.model_error ? study.model_error->size_scatter : 0;
  std::vector<inference::Observation> observations;
  for (const Node& entry : list.items()) {
    if (entry["file"] && entry["value"]) entry["value"].fail("cannot go with 'file', which holds the values");
    const TableKind kind =
        observations_table(static_cast<bool>(entry["time"]), !entry["of"] || entry["of"].text() == "size");
    for_each_row(entry, kind, [&](const EvidenceRow& row) {
      if (observations.size() == schema::most_observations)
        entry.fail(fmt::format("is past the limit of {} observations", schema::most_observations));
      observations.push_back(read_observation(row, study, size_scatter));
    });
  }
  return observations;
}

/// A row of a file that gives the result for one part, or for a count of parts with the same result.
void apply_result(const EvidenceRow& row, inference::Finding& finding) {
  const std::optional<InspectionResult> result = row.result("size");
  const double parts = row.has_column("count") ? row.count("count") : 1;
  if (row.has_column("count") && !row.has("count")) row.fail("count", "is missing: give the number of parts");
  const bool has_counts = finding.clear + finding.failed > 0;
  if (result == InspectionResult::failed) {
    finding.sizes.clear();
    if (!has_counts) finding.failed = parts;
  } else if (result == InspectionResult::clear) {
    if (has_counts && !finding.sizes.empty()) row.fail("found", "is for a row of one part, not of a count");
    finding.missed = !finding.sizes.empty();
    if (!finding.missed && !has_counts) finding.clear = parts;
  } else if (finding.sizes.empty()) {
    if (result) row.fail("size", "is missing: a crack that was found needs its size");
    const auto is_count = [&](const std::string& key) { return row.has(key) && !result_word(row.text(key)); };
    if (!has_counts && !is_count("clear") && !is_count("failed")) {
      row.fail(
          "size",
          "is missing: give the size found, a result such as 'clear', or the number of parts as 'clear' or 'failed'");
    }
  }
  if (finding.sizes.empty()) return;
  if (parts > schema::most_findings)
    row.fail("count", fmt::format("is past the limit of {} findings", schema::most_findings));
  finding.sizes.assign(static_cast<std::size_t>(parts), double{finding.sizes[0]});
}

/// An entry may hold both found and missed cracks, and is then read once for each.
inference::Finding read_finding(const EvidenceRow& row, const Study& study, bool missed) {
  inference::Finding finding{row.label(), row.number("time"), method_of(row, study)};
  for (const Node& size : row.node()[missed ? "missed" : "found"].items()) finding.sizes.push_back(size.number());
  if (row.has("size")) finding.sizes.push_back(row.number("size", schema::positive));
  finding.missed = missed;
  if (!missed) {
    finding.clear = row.count("clear");
    finding.failed = row.count("failed");
  }
  if (row.is_in_file()) {
    apply_result(row, finding);
  } else if (finding.sizes.empty() && !row.has("clear") && !row.has("failed") && !row.has("missed")) {
    row.fail("found", "is missing: give the sizes found, or the number of parts as 'clear' or 'failed'");
  }
  finding.sizing_is_log = row.has("log_sd");
  if (finding.sizing_is_log && row.has("sd")) row.fail("log_sd", "cannot go with 'sd': give one sizing error");
  if (finding.sizing_is_log || row.has("sd")) finding.sizing_sd = row.number(finding.sizing_is_log ? "log_sd" : "sd");
  for (const double size : finding.sizes) {
    if (finding.sizing_sd > 0 && finding.sizing_sd < negligible_sizing_error * (finding.sizing_is_log ? 1 : size))
      finding.sizing_sd = 0;
  }
  return finding;
}

std::vector<inference::Finding> read_findings(const Node& list, const Study& study) {
  std::vector<inference::Finding> findings;
  std::size_t count = 0;
  for (const Node& entry : list.items()) {
    study.require_sizes();
    if (study.inputs.parameter_dimension() == 0) {
      entry.fail(
          "can teach only [parameters], and the study has none that is uncertain. For the inspection of one "
          "part, use [[observations]] with time, method and found = false.");
    }
    for (const std::string key : {"found", "missed", "clear", "failed"}) {
      if (entry["file"] && entry[key]) entry[key].fail("cannot go with 'file'; give it an entry of its own");
    }
    for_each_row(entry, findings_table(static_cast<bool>(entry["time"])), [&](const EvidenceRow& row) {
      count += std::max<std::size_t>(findings.emplace_back(read_finding(row, study, false)).sizes.size(), 1);
      if (entry["missed"]) count += findings.emplace_back(read_finding(row, study, true)).sizes.size();
      if (count > schema::most_findings)
        entry.fail(fmt::format("is past the limit of {} findings", schema::most_findings));
    });
  }
  return findings;
}

std::vector<inference::Constraint> read_constraints(const Node& list, const Study& study) {
  std::vector<inference::Constraint> constraints;
  for (const Node& entry : list.items()) {
    entry.check_keys();
    constraints.push_back({entry["of"].text(), entry["of"].formula(study.definitions.names()), entry["mean"].number()});
    if (constraints.back().of.uses().empty()) entry["of"].fail("must be a formula of the variables or the parameters");
  }
  return constraints;
}

}  // namespace

inference::Evidence read_evidence(const Node& root, const Study& study) {
  inference::Evidence evidence;
  evidence.observations = read_observations(root["observations"], study);
  evidence.findings = read_findings(root["findings"], study);
  evidence.constraints = read_constraints(root["constraints"], study);
  return evidence;
}

UpdateSettings read_update(const Node& node, const Study& study) {
  node.check_keys();
  UpdateSettings settings;
  settings.options.method = node["method"].choice<inference::Method>();
  settings.options.mcmc.chains = node["chains"].whole();
  settings.options.mcmc.least_steps = node["steps"].whole();
  for (const Node& time : node["times"].items()) {
    if (!study.model || !study.model->traits().has_size)
      time.fail("asks for a size, and the study has no model that gives one");
    settings.times.push_back(time.number());
  }
  for (const Node& item : node["predict"].items()) {
    settings.predict.push_back(item.locate([&] { return quantity_of(item.text(), study); }));
    if (settings.predict.back().kind == inference::Quantity::Kind::size)
      item.fail("is 'size'; list its times in update.times");
  }
  const Node knockdown = node["knockdown"];
  knockdown.check_keys();
  settings.knockdown_tests = knockdown["tests"].optional_whole();
  settings.knockdown_cov = knockdown["cov"].optional_number();
  return settings;
}

}  // namespace rbmo::io
