#include "apps/web/analyses.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "apps/cli/command.hpp"
#include "libcore/files.hpp"
#include "libcore/text.hpp"
#include "rbmo/io/editing/study_text.hpp"
#include "rbmo/report/render/csv.hpp"
#include "rbmo/report/render/page.hpp"

namespace rbmo::web {
namespace {

using CommandOptions = std::map<std::string, std::vector<std::string>>;

// None of these names a file or a folder, but through the study's own keys.
const std::vector<std::string> page_commands = {"evaluate", "optimize",  "tradeoff", "policy",     "next",
                                                "update",   "calibrate", "prognose", "reliability"};
const std::vector<std::string> page_options = {"at",  "method",     "repair", "inspections", "search",
                                               "now", "no-certify", "sweep",  "set"};

std::string plan_csv(const Json& rows) {
  report::Table table{{{.csv = {"location"}}, {.csv = {"time"}}, {.csv = {"method"}}}};
  for (const Json& row : rows) {
    table.rows.push_back({row.at("location").get<std::string>(),
                          row.contains("time") ? report::Cell(row["time"].get<double>()) : report::Cell(),
                          row.value("method", "")});
  }
  return report::render_csv(table);
}

const cli::Command& requested_command(const Json& request) {
  const std::string name = request.at("command");
  if (std::ranges::count(page_commands, name) == 0) throw InputError("the workbench cannot run '" + name + "'");
  return cli::find_command(name);
}

CommandOptions requested_options(const Json& request, const StudyFile& file) {
  const std::vector<cli::Option> known = requested_command(request).all_options();
  CommandOptions options = request.at("options");
  for (const auto& [name, values] : options) {
    if (std::ranges::count(page_options, name) == 0 || std::ranges::count(known, name, &cli::Option::name) == 0)
      throw InputError("the workbench cannot give the option --" + name + " here");
  }
  if (request.contains("plan")) options["plan"] = {file.out() / "plans" / (digest(plan_csv(request["plan"])) + ".csv")};
  options["out"] = {file.out()};
  return options;
}

std::string shell_word(const std::string& word) {
  const auto is_safe = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_-+=.,/").find(char(c)) != std::string::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_safe)) return word;
  return "'" + boost::replace_all_copy(word, "'", "'\\''") + "'";
}

}  // namespace

Samples SampleMemory::load(const std::filesystem::path& file) {
  const std::lock_guard lock(guard_);
  struct stat status = {};
  if (::stat(file.c_str(), &status) != 0) return Samples::load(file);
  std::string identity = fmt::format("{} {} {} {}.{}", file.string(), status.st_ino, status.st_size,
                                     status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
  if (identity != identity_) samples_ = Samples::load(file);
  identity_ = std::move(identity);
  return samples_;
}

void SampleMemory::keep(const Samples& loaded, const Samples& ready) {
  const std::lock_guard lock(guard_);
  if (loaded.store() == samples_.store()) samples_ = ready;
}

Job::Work requested_work(const Json& request, const StudyFile& file, const Access& access,
                         const std::shared_ptr<SampleMemory>& memory, const std::optional<std::string>& threads) {
  CommandOptions options = requested_options(request, file);
  if (threads) options["threads"] = {*threads};
  return [&command = requested_command(request), options, memory, path = file.path(), load = access.load_options(),
          text = request.at("text").get<std::string>(),
          plan = request.contains("plan") ? plan_csv(request["plan"]) : ""](Context& context) {
    if (!plan.empty()) write_atomically(options.at("plan").at(0), plan);
    Samples loaded;
    cli::Invocation call{
        .operands = {path},
        .options = options,
        .context = Context(&context),
        .study_text = text,
        .load_samples = [&](const std::filesystem::path& store) { return loaded = memory->load(store); },
        .keep_samples = [&](const Samples& ready) { memory->keep(loaded, ready); },
        .load_options = load,
        .writes_results = false,
        .with_details = !options.contains("no-certify")};
    return cli::execute(command, call);
  };
}

std::string command_line_of(const Json& request, StudyFile& file) {
  std::optional<std::vector<std::string>> changes = io::overrides_between(file.contents().text, request.at("text"));
  if (!changes) throw InputError("no command can give this result from the study as it is saved: save it first");
  CommandOptions options = requested_options(request, file);
  options["set"].insert(options["set"].begin(), changes->begin(), changes->end());
  const cli::Command& command = requested_command(request);
  std::string line = fmt::format("rbmo {} {}", command.name, shell_word(file.path()));
  for (const cli::Option& option : command.all_options()) {
    if (!options.contains(option.name)) continue;
    if (option.value.empty()) line += " --" + option.name;
    for (const std::string& value : options[option.name])
      line += fmt::format(" --{} {}", option.name, shell_word(value));
  }
  return line;
}

Json result_for_page(const Report& report) {
  Json files = report.description().fields.at("files");
  files.push_back(report::fields_file);
  Json result = Json::object();
  reserve_fields(result, 8);
  result["html"] = report.html_summary();
  result["files"] = std::move(files);
  result["data"] = report::chart_data_of(report.description());
  // A structure's report leaves out the locations of a trade-off's plans, which the page needs to load one.
  if (const Json& fields = report.description().fields; fields.contains("rows"))
    result["data"]["rows"] = fields["rows"];
  return result;
}

}  // namespace rbmo::web
