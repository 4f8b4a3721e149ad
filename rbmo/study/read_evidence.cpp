#include "rbmo/study/read_evidence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "libcore/table_columns.hpp"
#include "libcore/text.hpp"
#include "rbmo/study/read_model_error.hpp"
#include "rbmo/study/read_record.hpp"

namespace rbmo::study {
namespace {

using updating::Quantity;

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

/// The columns whose headers are these keys, and those of the time and of the measured size.
Record::Columns columns_for(const Table& table, const std::vector<std::string>& keys, const std::string& size_key) {
  Record::Columns columns;
  const auto take = [&](const std::string& key, const ColumnWords& words) {
    for (const std::string& word : words) {
      if (const auto column = table.find_column(word)) columns.emplace(key, *column);
    }
  };
  for (const std::string& key : keys) take(key, {key});
  take("time", time_words);
  take(size_key, {size_key});
  take(size_key, size_words);
  return columns;
}

void find_unnamed(Record::Columns& columns, const Table& table, const Node& entry, const std::string& size_key,
                  bool timed) {
  const bool tells = columns.contains(size_key) || columns.contains("found") || columns.contains("clear") ||
                     columns.contains("failed");
  if (tells && (!timed || entry["time"] || columns.contains("time") || columns.contains("of"))) return;
  std::vector<std::string> keys = {size_key};
  std::vector<ColumnWords> wanted = {size_words};
  if (timed && !entry["time"]) {
    keys.insert(keys.begin(), "time");
    wanted.insert(wanted.begin(), time_words);
  }
  for (const auto& [key, column] : columns) {
    if (key == "time" || key == size_key || !table.is_numeric(column)) continue;
    keys.push_back(key);
    wanted.push_back({table.headers()[column], key});
  }
  const std::vector<std::size_t> found = find_columns(table, wanted);
  for (std::size_t i = 0; i < keys.size(); ++i) columns[keys[i]] = found[i];
}

updating::Observation read_observation(const Record& record, const Study& study, double size_scatter) {
  updating::Observation observation{.label = record.label()};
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
  if (record.has("found")) observation.found = record.boolean("found");
  if (record.has("found") || record.has("method")) observation.method = method_of(record, study);
  if (!observation.found && record.has("value")) record.fail("value", "is given, but the inspection found nothing");
  if (record.has("found") && !record.has("value")) return observation;
  observation.value = record.non_negative("value");
  const double own = size_scatter * *observation.value;
  observation.sd = std::hypot(own, own == 0 ? record.positive("sd") : record.has("sd") ? record.non_negative("sd") : 0);
  return observation;
}

std::vector<updating::Observation> read_observations(const Study& study) {
  const auto error = read_model_error(study);
  std::vector<updating::Observation> observations;
  for (const Node& entry : study.root["observations"].items()) {
    entry.allow({"of", "time", "value", "sd", "method", "found", "file"});
    if (entry["file"] && entry["value"]) entry["value"].fail("cannot go with 'file', which holds the values");
    const auto columns_of = [&](const Table& table) {
      Record::Columns columns = columns_for(table, {"of", "sd", "method", "found"}, "value");
      find_unnamed(columns, table, entry, "value", !entry["of"] || entry["of"].text() == "size");
      return columns;
    };
    for_each_record(entry, columns_of, [&](const Record& record) {
      if (observations.size() == most_observations)
        entry.fail(fmt::format("is past the limit of {} observations", most_observations));
      observations.push_back(read_observation(record, study, error ? error->size_scatter : 0));
    });
  }
  return observations;
}

double count_of(const Record& record, const std::string& key) {
  const double count = record.has(key) ? record.non_negative(key) : 0;
  if (count != std::floor(count) || count > 1e9)
    record.fail(key, fmt::format("is {}, but it must be a whole number of parts, up to 1e9", count));
  return count;
}

/// An entry may hold both found and missed cracks, and is then read once for each.
updating::Finding read_finding(const Record& record, const Study& study, bool missed) {
  updating::Finding finding{record.label(), record.non_negative("time"), method_of(record, study)};
  for (const Node& size : record.entry()[missed ? "missed" : "found"].items()) finding.sizes.push_back(size.positive());
  if (record.has("size")) finding.sizes.push_back(record.positive("size"));
  finding.missed = missed;
  if (!missed) {
    finding.clear = count_of(record, "clear");
    finding.failed = count_of(record, "failed");
  }
  if (record.is_row() && record.has("found") && !record.boolean("found")) {
    if (record.has("clear") || record.has("failed")) record.fail("found", "is for a row of one part, not of a count");
    finding.missed = !finding.sizes.empty();
    finding.clear = finding.missed ? 0 : 1;
  } else if (finding.sizes.empty() && !record.has("clear") && !record.has("failed") && !record.has("missed")) {
    record.fail(record.is_row() ? "size" : "found",
                "is missing: give the sizes found, or the number of parts as 'clear' or 'failed'");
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

std::vector<updating::Finding> read_findings(const Study& study, bool has_parameters) {
  std::vector<updating::Finding> findings;
  std::size_t count = 0;
  for (const Node& entry : study.root["findings"].items()) {
    entry.allow({"time", "method", "found", "missed", "clear", "failed", "sd", "log_sd", "file"});
    static_cast<void>(study.need_sizes());
    if (!has_parameters) {
      entry.fail(
          "can teach only [parameters], and the study has none that is uncertain. For the inspection of one "
          "part, use [[observations]] with time, method and found = false.");
    }
    for (const std::string key : {"found", "missed", "clear", "failed"}) {
      if (entry["file"] && entry[key]) entry[key].fail("cannot go with 'file'; give it an entry of its own");
    }
    const auto columns_of = [&](const Table& table) {
      Record::Columns columns = columns_for(table, {"method", "clear", "failed", "sd", "log_sd"}, "size");
      // Beside a column of sizes, 'found' says yes or no. Alone, it holds the sizes.
      if (const auto found = table.find_column("found"))
        columns.emplace(columns.contains("size") ? "found" : "size", *found);
      find_unnamed(columns, table, entry, "size", true);
      return columns;
    };
    for_each_record(entry, columns_of, [&](const Record& record) {
      count += std::max<std::size_t>(findings.emplace_back(read_finding(record, study, false)).sizes.size(), 1);
      if (entry["missed"]) count += findings.emplace_back(read_finding(record, study, true)).sizes.size();
      if (count > most_findings) entry.fail(fmt::format("is past the limit of {} findings", most_findings));
    });
  }
  return findings;
}

std::vector<updating::Constraint> read_constraints(const Study& study) {
  std::vector<updating::Constraint> constraints;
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

updating::Problem read_problem(const Study& study) {
  updating::Problem problem{study.inputs,      study.definitions, study.model,
                            study.limit_state, study.service,     study.accuracy};
  problem.evidence = {read_observations(study), read_findings(study, problem.inputs.parameter_dimension() > 0),
                      read_constraints(study)};
  return problem;
}

UpdateSettings read_update(const Study& study) {
  const Node node = study.root["update"];
  node.allow({"method", "chains", "steps", "times", "predict", "knockdown"});
  UpdateSettings settings;
  updating::UpdateOptions& options = settings.options;
  if (node["method"]) options.method = static_cast<updating::Method>(node["method"].choice(updating::method_names));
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
