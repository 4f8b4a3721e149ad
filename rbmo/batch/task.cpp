#include "rbmo/batch/task.hpp"

#include <fmt/format.h>

#include <new>
#include <set>

#include "libcore/error.hpp"
#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "rbmo/report/json.hpp"

namespace rbmo::batch {
namespace {

namespace fs = std::filesystem;

constexpr const char* receipt_name = "batch.txt";

/// It is written last, so a folder that has one with the right lines is finished.
std::string receipt_start(const Task& task) {
  return fmt::format("rbmo batch receipt, format 1\nstage 1: {}\n", task.stage_one);
}
std::string receipt(const Task& task, const std::string& results) {
  return receipt_start(task) + fmt::format("inputs: {}\nresults: {}\n", task.inputs, digest(results));
}

std::string bytes_or_nothing(const fs::path& file) {
  try {
    return read_bytes(file);
  } catch (const FileError&) {
    return "";
  }
}

/// A reply leaves out the long lists, which thousands of members would have to keep.
std::string main_fields(const std::string& results_text) {
  static const std::set<std::string> kept = {"shortfall",
                                             "plan",
                                             "pof",
                                             "pof_without_inspection",
                                             "max_sfpof",
                                             "expected_repairs",
                                             "cost",
                                             "certified",
                                             "confidence",
                                             "seed",
                                             "units",
                                             "warnings",
                                             "max_annual_pof",
                                             "campaigns"};
  const auto is_kept = [](int depth, Json::parse_event_t event, const Json& key) {
    return depth != 1 || event != Json::parse_event_t::key || kept.contains(key.get<std::string>());
  };
  return json_text(Json::parse(results_text, is_kept));
}

Estimate estimate_in(const Json& field) {
  return {number_of(field.at("value")), number_of(field.at("low")), number_of(field.at("high"))};
}

MemberFigures figures_in(const Json& fields) {
  const Json &plan = fields.at("plan"), &units = fields.at("units");
  MemberFigures figures{.plan = {plan.at("times"), plan.at("methods"), plan.at("repair")},
                        .pof = estimate_in(fields.at("pof")),
                        .pof_without_inspection = estimate_in(fields.at("pof_without_inspection")),
                        .expected_repairs = estimate_in(fields.at("expected_repairs")),
                        .verified = fields.at("certified"),
                        .confidence = fields.at("confidence"),
                        .seed = fields.at("seed"),
                        .units = {units.at("time"), units.at("size"), units.at("stress"), units.at("cost")},
                        .warnings = fields.at("warnings")};
  if (fields.contains("max_sfpof")) figures.max_sfpof = estimate_in(fields["max_sfpof"]);
  if (fields.contains("max_annual_pof")) figures.max_annual_pof = estimate_in(fields["max_annual_pof"]);
  for (const Json& response : plan.value("responses", Json::array())) {
    figures.plan.responses.push_back({response.at("from"), response.value("repair", "")});
    if (response.contains("follow_up")) figures.plan.responses.back().follow_up = response["follow_up"].get<double>();
  }
  figures.plan.restart = plan.value("restart", false);
  figures.plan.is_of_structure = fields.contains("campaigns");
  figures.plan.time_sd = plan.value("time_sd", 0.0);
  if (fields.contains("cost")) figures.cost = estimate_in(fields["cost"]);
  return figures;
}

/// Where links cannot be made, the member keeps its runs to itself.
void share_solver_runs(const fs::path& out, const fs::path& folder, const std::string& key) {
  std::error_code fault;
  const fs::path shared = fs::path("solver.runs") / key;
  fs::create_directories(out / shared, fault);
  if (fs::is_symlink(folder / "runs", fault) && !fs::exists(folder / "runs", fault)) fs::remove(folder / "runs", fault);
  fs::create_directory_symlink(".." / shared, folder / "runs", fault);
}

}  // namespace

std::string Task::encode() const {
  std::vector<std::string> fields = {member.name, member.folder, member.file,  inputs,
                                     stage_one,   solver_key,    sample_source};
  fields.insert(fields.end(), member.overrides.begin(), member.overrides.end());
  std::string text;
  for (const std::string& field : fields) text += field + '\0';
  return text;
}

Task Task::decode(const std::string& text) {
  std::size_t at = 0;
  const auto next = [&] {
    std::string field = text.c_str() + at;
    at += field.size() + 1;
    return field;
  };
  Task task{{next(), next(), next()}, next(), next(), next(), next()};
  while (at < text.size()) task.member.overrides.push_back(next());
  return task;
}

std::string run_task(const Task& task, const fs::path& out, bool fresh, const StudyRunner& run) {
  try {
    const fs::path folder = out / task.member.folder, samples = folder / "samples.h5";
    std::error_code fault;
    fs::create_directories(folder, fault);  // Writing the results will say why, if this fails.
    if (!task.solver_key.empty()) share_solver_runs(out, folder, task.solver_key);

    // A store that no batch has made is not replaced unasked.
    const std::string old = bytes_or_nothing(folder / receipt_name);
    const bool needs_samples =
        fresh || !fs::exists(samples, fault) || (!old.empty() && !old.starts_with(receipt_start(task)));
    const bool borrows =
        needs_samples && !task.sample_source.empty() && share_file(out / task.sample_source / "samples.h5", samples);
    run(task.member, folder, fresh && !borrows);

    const std::string results = read_bytes(folder / "results.json");
    write_atomically(folder / receipt_name, receipt(task, results));
    return main_fields(results);
  } catch (...) {
    return json_text({{"failure", failure_message()}});
  }
}

MemberResult read_reply(const Member& member, const std::string& reply) {
  const Json fields = Json::parse(reply);
  if (fields.contains("failure")) return {member, {}, fields["failure"]};
  return {member, figures_in(fields), fields.value("shortfall", "")};
}

std::optional<MemberResult> finished_result(const Task& task, const fs::path& out) {
  const std::string results = bytes_or_nothing(out / task.member.folder / "results.json");
  if (bytes_or_nothing(out / task.member.folder / receipt_name) != receipt(task, results)) return {};
  return read_reply(task.member, main_fields(results));
}

std::string failure_message() {
  try {
    throw;
  } catch (const Interrupted&) {
    throw;
  } catch (const Error& error) {
    return error.what();
  } catch (const std::bad_alloc&) {
    return "out of memory; fewer threads run fewer studies at once";
  } catch (const std::exception& error) {
    return fmt::format("internal fault: {}", error.what());
  }
}

}  // namespace rbmo::batch
