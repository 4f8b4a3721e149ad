#include "rbmo/batch/order.hpp"

#include <fmt/format.h>

#include <new>

#include "libcore/error.hpp"
#include "libcore/files.hpp"
#include "libcore/text.hpp"

namespace rbmo::batch {
namespace {

namespace fs = std::filesystem;

constexpr const char* receipt_name = "batch.txt";

/// It is written last, so a folder that has one with the right lines is finished.
std::string receipt_start(const Order& order) {
  return fmt::format("rbmo batch receipt, format 1\nstage 1: {}\n", order.stage_one);
}
std::string receipt(const Order& order, const std::string& results) {
  return receipt_start(order) + fmt::format("inputs: {}\nresults: {}\n", order.inputs, digest(results));
}

std::string bytes_or_nothing(const fs::path& file) {
  try {
    return read_bytes(file);
  } catch (const FileError&) {
    return "";
  }
}

Json figures_of(const std::string& results_text) {
  const Json results = Json::parse(results_text);
  Json figures = {{"status", results.contains("shortfall") ? "missed" : "done"}};
  if (results.contains("shortfall")) figures["message"] = results["shortfall"];
  for (const char* key : {"plan", "pof", "pof_without_inspection", "max_sfpof", "expected_repairs", "cost", "certified",
                          "confidence", "seed", "units", "warnings"}) {
    if (results.contains(key)) figures[key] = results[key];
  }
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

std::string Order::encode() const {
  std::vector<std::string> fields = {member.name, member.folder, member.file, inputs, stage_one, solver_key, donor};
  fields.insert(fields.end(), member.overrides.begin(), member.overrides.end());
  std::string text;
  for (const std::string& field : fields) text += field + '\0';
  return text;
}

Order Order::decode(const std::string& text) {
  std::size_t at = 0;
  const auto next = [&] {
    std::string field = text.c_str() + at;
    at += field.size() + 1;
    return field;
  };
  Order order{{next(), next(), next()}, next(), next(), next(), next()};
  while (at < text.size()) order.member.overrides.push_back(next());
  return order;
}

Json carry_out(const Order& order, const fs::path& out, bool fresh, const StudyRunner& run) {
  try {
    const fs::path folder = out / order.member.folder, samples = folder / "samples.h5";
    std::error_code fault;
    fs::create_directories(folder, fault);  // Writing the results will say why, if this fails.
    if (!order.solver_key.empty()) share_solver_runs(out, folder, order.solver_key);

    // A store that no batch has made is not replaced unasked.
    const std::string old = bytes_or_nothing(folder / receipt_name);
    const bool needs_samples =
        fresh || !fs::exists(samples, fault) || (!old.empty() && !old.starts_with(receipt_start(order)));
    const bool borrows = needs_samples && !order.donor.empty() && share_file(out / order.donor / "samples.h5", samples);
    run(order.member, folder, fresh && !borrows);

    const std::string results = read_bytes(folder / "results.json");
    write_atomically(folder / receipt_name, receipt(order, results));
    return figures_of(results);
  } catch (...) {
    return failure_figures();
  }
}

std::optional<Json> finished_figures(const Order& order, const fs::path& out) {
  const std::string results = bytes_or_nothing(out / order.member.folder / "results.json");
  if (bytes_or_nothing(out / order.member.folder / receipt_name) != receipt(order, results)) return {};
  return figures_of(results);
}

Json failure_figures() {
  const auto failed = [](const std::string& message) { return Json{{"status", "failed"}, {"message", message}}; };
  try {
    throw;
  } catch (const Interrupted&) {
    throw;
  } catch (const Error& error) {
    return failed(error.what());
  } catch (const std::bad_alloc&) {
    return failed("out of memory; fewer --threads run fewer studies at once");
  } catch (const std::exception& error) {
    return failed(fmt::format("internal fault: {}", error.what()));
  }
}

}  // namespace rbmo::batch
