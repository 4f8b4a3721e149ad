#include "rbmo/study/read_evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/text.hpp"
#include "rbmo/study/read_model_error.hpp"
#include "rbmo/study/read_record.hpp"

namespace rbmo::study {
namespace {

using inference::Quantity;

constexpr std::size_t most_observations = 10'000, most_findings = 100'000, most_constraints = 20,
                      most_predictions = 100;

/// Throws `KeyError`, with an empty key.
Quantity quantity_of(const std::string& text, const Study& study) {
  std::vector<std::string> names = study.definitions.names();
  const bool has_size = study.model && study.model->traits().has_size;
  if (text == "size" && has_size) return {Quantity::Kind::size, text};
  if (text == "life" && study.model) return {};
  if ((text == "size" || text == "life") && std::ranges::count(names, text) == 0) {
    throw KeyError("", fmt::format("is '{0}', but the study has no model that gives a {0}", text));
  }
  if (study.model && std::ranges::count(names, "life") == 0) names.emplace_back("life");
  return {Quantity::Kind::formula, text, 0, Formula(text, names)};
}

inspection::Method method_of(const Record& record, const Study& study) {
  if (study.methods.empty()) record.fail("method", "needs a table [methods.NAME] with the POD curve of the inspection");
  if (!record.has("method") && study.methods.size() == 1) return study.methods[0];
  const std::string name = record.text("method");
  const auto found = std::ranges::find(study.methods, name, &inspection::Method::name);
  if (found == study.methods.end()) {
    record.fail("method", fmt::format("is '{}', which is not known: {}", name, suggest(name, study.method_names())));
  }
  return *found;
}

inference::Observation read_observation(const Record& record, const Study& study, double size_scatter) {
  inference::Observation observation{.label = record.label()};
  const bool all_are_timed = record.has_column("time") && !record.has_column("of");
  const bool is_size = !record.has("of") && (record.has("time") || record.has("found") || all_are_timed);
  try {
    observation.of = quantity_of(is_size ? "size" : record.text("of"), study);
  } catch (const KeyError& error) {
    record.fail("of", error.problem());
  }
  if (!observation.is_timed()) {
    for (const std::string key : {"time", "method", "found"}) {
      if (record.has(key)) record.fail(key, "goes only with of = \"size\"");
    }
    observation.value = observation.of.kind == Quantity::Kind::life ? record.positive("value") : record.number("value");
    observation.sd = record.positive("sd");
    return observation;
  }
  observation.of.at = record.non_negative("time");
  const std::optional<io::InspectionResult> result = record.result("value");
  if (result == io::InspectionResult::failed)
    record.fail("found", "says that the part broke; give that as of = \"life\"");
  const bool has_result = result || record.entry()["found"];
  if (has_result)
    observation.found = result ? result == io::InspectionResult::found : record.entry()["found"].boolean();
  if (has_result || record.has("method")) observation.method = method_of(record, study);
  if (!observation.found && record.has("value")) record.fail("value", "is given, but the inspection found nothing");
  if (has_result && !record.has("value")) return observation;
  observation.value = record.non_negative("value");
  const double own = size_scatter * *observation.value;
  observation.sd = std::hypot(own, own == 0 ? record.positive("sd") : record.has("sd") ? record.non_negative("sd") : 0);
  return observation;
}

std::vector<inference::Observation> read_observations(const Study& study) {
  const auto error = read_model_error(study);
  std::vector<inference::Observation> observations;
  for (const Node& entry : study.root["observations"].items()) {
    if (entry["file"] && entry["value"]) entry["value"].fail("cannot go with 'file', which holds the values");
    const io::TableKind kind =
        io::observations_table(static_cast<bool>(entry["time"]), !entry["of"] || entry["of"].text() == "size");
    for_each_record(entry, {"of", "time", "value", "sd", "method", "found"}, kind, [&](const Record& record) {
      if (observations.size() == most_observations)
        entry.fail(fmt::format("is past the limit of {} observations", most_observations));
      observations.push_back(read_observation(record, study, error ? error->size_scatter : 0));
    });
  }
  return observations;
}

/// A row of a file that gives the result for one part, or for a count of parts with the same result.
void apply_result(const Record& record, inference::Finding& finding) {
  const std::optional<io::InspectionResult> result = record.result("size");
  const double parts = record.has_column("count") ? record.count("count") : 1;
  if (record.has_column("count") && !record.has("count")) record.fail("count", "is missing: give the number of parts");
  const bool has_counts = finding.clear + finding.failed > 0;
  if (result == io::InspectionResult::failed) {
    finding.sizes.clear();
    if (!has_counts) finding.failed = parts;
  } else if (result == io::InspectionResult::clear) {
    if (has_counts && !finding.sizes.empty()) record.fail("found", "is for a row of one part, not of a count");
    finding.missed = !finding.sizes.empty();
    if (!finding.missed && !has_counts) finding.clear = parts;
  } else if (finding.sizes.empty()) {
    if (result) record.fail("size", "is missing: a crack that was found needs its size");
    const auto is_count = [&](const std::string& key) { return record.has(key) && !io::result_word(record.text(key)); };
    if (!has_counts && !is_count("clear") && !is_count("failed")) {
      record.fail(
          "size",
          "is missing: give the size found, a result such as 'clear', or the number of parts as 'clear' or 'failed'");
    }
  }
  if (finding.sizes.empty()) return;
  if (parts > most_findings) record.fail("count", fmt::format("is past the limit of {} findings", most_findings));
  finding.sizes.assign(static_cast<std::size_t>(parts), double{finding.sizes[0]});
}

/// An entry may hold both found and missed cracks, and is then read once for each.
inference::Finding read_finding(const Record& record, const Study& study, bool missed) {
  inference::Finding finding{record.label(), record.non_negative("time"), method_of(record, study)};
  for (const Node& size : record.entry()[missed ? "missed" : "found"].items()) finding.sizes.push_back(size.positive());
  if (record.has("size")) finding.sizes.push_back(record.positive("size"));
  finding.missed = missed;
  if (!missed) {
    finding.clear = record.count("clear");
    finding.failed = record.count("failed");
  }
  if (record.is_row()) {
    apply_result(record, finding);
  } else if (finding.sizes.empty() && !record.has("clear") && !record.has("failed") && !record.has("missed")) {
    record.fail("found", "is missing: give the sizes found, or the number of parts as 'clear' or 'failed'");
  }
  finding.sizing_is_log = record.has("log_sd");
  if (finding.sizing_is_log && record.has("sd")) record.fail("log_sd", "cannot go with 'sd': give one sizing error");
  if (finding.sizing_is_log || record.has("sd"))
    finding.sizing_sd = record.non_negative(finding.sizing_is_log ? "log_sd" : "sd");
  for (const double size : finding.sizes) {
    if (finding.sizing_sd > 0 && finding.sizing_sd < 1e-9 * (finding.sizing_is_log ? 1 : size)) finding.sizing_sd = 0;
  }
  return finding;
}

std::vector<inference::Finding> read_findings(const Study& study, bool has_parameters) {
  std::vector<inference::Finding> findings;
  std::size_t count = 0;
  for (const Node& entry : study.root["findings"].items()) {
    static_cast<void>(study.need_sizes());
    if (!has_parameters) {
      entry.fail(
          "can teach only [parameters], and the study has none that is uncertain. For the inspection of one "
          "part, use [[observations]] with time, method and found = false.");
    }
    for (const std::string key : {"found", "missed", "clear", "failed"}) {
      if (entry["file"] && entry[key]) entry[key].fail("cannot go with 'file'; give it an entry of its own");
    }
    const std::vector<std::string> keys = {"time", "method", "found", "missed", "clear", "failed", "sd", "log_sd"};
    for_each_record(entry, keys, io::findings_table(static_cast<bool>(entry["time"])), [&](const Record& record) {
      count += std::max<std::size_t>(findings.emplace_back(read_finding(record, study, false)).sizes.size(), 1);
      if (entry["missed"]) count += findings.emplace_back(read_finding(record, study, true)).sizes.size();
      if (count > most_findings) entry.fail(fmt::format("is past the limit of {} findings", most_findings));
    });
  }
  return findings;
}

std::vector<inference::Constraint> read_constraints(const Study& study) {
  std::vector<inference::Constraint> constraints;
  for (const Node& entry : study.root["constraints"].items()) {
    entry.allow({"of", "mean"});
    if (constraints.size() == most_constraints)
      entry.fail(fmt::format("is past the limit of {} constraints", most_constraints));
    constraints.push_back({entry["of"].text(), entry["of"].formula(study.definitions.names()), entry["mean"].number()});
    if (constraints.back().of.uses().empty()) entry["of"].fail("must be a formula of the variables or the parameters");
  }
  return constraints;
}

}  // namespace

inference::UpdatingProblem read_problem(const Study& study) {
  inference::UpdatingProblem problem{study.inputs,      study.definitions, study.model,
                                     study.limit_state, study.service,     study.accuracy};
  problem.evidence = {read_observations(study), read_findings(study, problem.inputs.parameter_dimension() > 0),
                      read_constraints(study)};
  return problem;
}

UpdateSettings read_update(const Study& study) {
  const Node node = study.root["update"];
  node.allow({"method", "chains", "steps", "times", "predict", "knockdown"});
  UpdateSettings settings;
  inference::PosteriorOptions& options = settings.options;
  if (node["method"]) options.method = static_cast<inference::Method>(node["method"].choice(inference::method_names));
  if (node["chains"]) options.mcmc.chains = node["chains"].whole(2, 128);
  if (node["steps"]) options.mcmc.least_steps = node["steps"].whole(1, 10'000'000);
  for (const std::string key : {"times", "predict"}) {
    if (node[key].items().size() > most_predictions)
      node[key].fail(fmt::format("is past the limit of {} entries", most_predictions));
  }
  for (const Node& time : node["times"].items()) {
    if (!study.model || !study.model->traits().has_size)
      time.fail("asks for a size, and the study has no model that gives one");
    settings.times.push_back(time.non_negative());
  }
  for (const Node& item : node["predict"].items()) {
    settings.predict.push_back(item.locate([&] { return quantity_of(item.text(), study); }));
    if (settings.predict.back().kind == Quantity::Kind::size) item.fail("is 'size'; list its times in update.times");
  }
  const Node knockdown = node["knockdown"];
  knockdown.allow({"tests", "cov"});
  if (knockdown["tests"]) settings.knockdown_tests = knockdown["tests"].whole(1, 1'000'000);
  if (knockdown["cov"]) settings.knockdown_cov = knockdown["cov"].positive();
  return settings;
}

}  // namespace rbmo::study
