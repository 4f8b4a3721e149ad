#include "rbmo/batch/batch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "apps/cli/mpi_pool.hpp"
#include "apps/cli/planning_options.hpp"
#include "apps/cli/table_options.hpp"
#include "libcore/files.hpp"
#include "rbmo/batch/batch_report.hpp"

namespace rbmo::cli {
namespace {

/// The options that each study gets as they are.
std::vector<Option> passed_on() {
  return planning_options({"at", "inspections", "search", "method", "repair", "safe-stays-safe", "no-certify"});
}

/// What is wrong for every study is bad input, and not a thousand failures.
void check_plan_options(const Invocation& call) {
  static_cast<void>(given_inspections(call));
  static_cast<void>(given_search(call));
  static_cast<void>(given_times(call));
}

/// Neighbouring members often share their store, so each thread keeps the last that it has decoded.
Samples load_shared_store(const std::filesystem::path& file) {
  constexpr std::uintmax_t largest_kept = 4 << 20;  // In bytes. A larger one would hold too much memory.
  std::error_code unreadable;                       // Loading will say why.
  if (std::filesystem::file_size(file, unreadable) > largest_kept) return Samples::load(file);
  thread_local std::string kept_bytes;
  thread_local Samples kept;
  if (std::string bytes = read_bytes(file); kept.empty() || bytes != kept_bytes) {
    kept = Samples::load(file);
    kept_bytes = std::move(bytes);
  }
  return kept;
}

Report run_batch(Invocation& call) {
  if (!call.has("out")) call.options["out"] = {"batch.out"};
  batch::BatchOptions options{.out = call.out(), .fresh = call.has("fresh")};
  decltype(call.options) given;
  for (const Option& option : passed_on()) {
    if (!call.has(option.name)) continue;
    given[option.name] = call.all(option.name);
    options.request += fmt::format("--{}={}\n", option.name, fmt::join(given[option.name], ""));
  }
  const Command& command = commands().at(call.has("at") ? "evaluate" : "run");
  const batch::StudyRunner runner = [&](const batch::Member& member, const std::filesystem::path& folder, bool fresh) {
    Invocation own{.operands = {member.file}, .options = given, .context = Context(&call.context)};
    own.context.on_progress = nullptr;
    own.context.on_warning = nullptr;
    own.load_samples = load_shared_store;
    own.options["set"] = member.overrides;
    own.options["out"] = {folder};
    if (fresh) own.options["fresh"] = {};
    static_cast<void>(execute(command, own));
  };

  const auto pool = join_ranks(batch::work_of(options, runner));
  check_plan_options(call);
  const std::optional<std::string> file = call.text("table");
  if (!file) call.refuse({"sheet", "column"}, "goes with --table");
  const batch::MemberList list = batch::list_members(
      call.operands, file ? std::optional(table_source(call, "--table", *file)) : std::nullopt, call.overrides());
  return call.report(batch::run(list, options, runner, pool.get(), call.context));
}

Command batch_command() {
  std::vector<Option> options = passed_on();
  options.insert(options.begin(),
                 {{"table", "FILE", "a row for each location, and a column for each key of the study that differs"},
                  sheet_option(),
                  column_option()});
  options.push_back({"fresh", "", "run the finished studies again too, and replace their samples"});
  return {.name = "batch",
          .purpose = "run many studies, or one over a table of locations, and rank them by risk in batch.out",
          .example = "rbmo batch data/plate.toml --table data/plate_locations.csv",
          .options = options,
          .run = run_batch,
          .operand = "STUDY..."};
}

const Registration batch_entry{batch_command()};

}  // namespace
}  // namespace rbmo::cli
