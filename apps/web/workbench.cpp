#include "apps/web/workbench.hpp"

#include <algorithm>

#include "apps/web/editor.hpp"
#include "apps/web/pins.hpp"
#include "apps/web/start.hpp"

namespace rbmo::web {
namespace {

/// A request for a job's progress returns when the job ends, or after this long.
constexpr double progress_seconds = 0.25;

const std::vector<std::string> page_panels = {"quick", "plan", "search", "posterior", "advice"};

Json file_for_page(StudyFile& file) {
  const StudyFile::Contents contents = file.contents();
  return {{"path", file.path().string()},
          {"out", file.out().string()},
          {"text", contents.text},
          {"version", contents.version},
          {"solvers", contents.access->solvers()}};
}

}  // namespace

Workbench::Workbench(WorkbenchOptions options, Context& context) : options_(std::move(options)), context_(context) {
  if (options_.study) study_ = std::make_shared<StudyFile>(*options_.study, options_.out.value());
}

std::shared_ptr<StudyFile> Workbench::study_if_open() {
  const std::lock_guard lock(guard_);
  return study_;
}

Json Workbench::answer(const std::string& action, const Json& request) {
  if (action == "open") return open(request);
  if (action == "start") {
    const std::shared_ptr<StudyFile> file = study_if_open();
    return {{"schema", schema_for_page()},
            {"offers", options_.study ? Json() : start_offers()},
            {"file", file ? file_for_page(*file) : Json()}};
  }
  return answer_about(*open_study(request.at("study")), action, request);
}

std::shared_ptr<StudyFile> Workbench::open_study(const std::string& path) {
  std::shared_ptr<StudyFile> file = study_if_open();
  if (!file || file->path() != path) throw InputError("this study is no longer the one that is open: reload the page");
  return file;
}

Json Workbench::answer_about(StudyFile& file, const std::string& action, const Json& request) {
  if (action == "file") return file_for_page(file);
  if (action == "edit") return {{"text", edited_draft(request.at("text"), request.at("edits"))}};
  if (action == "table") return table_for_page(request.at("text"), request.at("key"), file);
  if (action == "check") {
    Context context(&context_);
    context.on_progress = {};
    context.on_warning = {};
    return checked_draft(request.at("text"), file, context);
  }
  if (action == "save") {
    const bool is_saved = file.save(request.at("text"), request.at("version"), request.value("keeps_copy", false));
    return {{"is_saved", is_saved}, {"file", file_for_page(file)}};
  }
  if (action == "run") return start_job(file, request);
  if (action == "progress" || action == "cancel") {
    const std::shared_ptr<Job> job = jobs_.find(request.at("job"));
    if (action == "cancel") job->cancel();
    return progress_of(*job);
  }
  if (action == "command") return {{"line", command_line_of(jobs_.find(request.at("job"))->request, file)}};

  const std::lock_guard lock(guard_);
  if (action == "agree") {
    agreed_solvers_ = request.at("solvers");
    return Json::object();
  }
  if (action == "pin") pin_plan(file.out(), request.at("name"), report_of(request.at("job")));
  if (action == "unpin") unpin_plan(file.out(), request.at("number"));
  if (action == "pins" || action == "pin" || action == "unpin") return {{"pins", pinned_plans(file.out())}};
  throw InputError("the workbench has no action '" + action + "'");
}

Json Workbench::open(const Json& request) {
  if (options_.study) throw InputError("this workbench was started for one study, and opens no other");
  const std::lock_guard lock(guard_);
  const std::filesystem::path path = offered_study(request.at("group"), request.at("name"));
  const std::filesystem::path out = std::filesystem::path(path).replace_extension(".out");
  study_ = std::make_shared<StudyFile>(path, options_.out ? *options_.out / out : out);
  agreed_solvers_.clear();
  jobs_.cancel_all();
  return file_for_page(*study_);
}

Json Workbench::start_job(StudyFile& file, const Json& request) {
  const std::string panel = request.at("panel");
  if (std::ranges::count(page_panels, panel) == 0) throw InputError("the workbench has no panel '" + panel + "'");
  const std::shared_ptr<const Access> access = file.contents().access;
  if (const std::lock_guard lock(guard_); !access->solvers().empty() && access->solvers() != agreed_solvers_)
    return {{"state", "asks"}, {"solvers", access->solvers()}};
  return progress_of(*jobs_.start(panel, request, requested_work(request, file, *access, samples_, options_.threads)));
}

Json Workbench::progress_of(Job& job) {
  const Job::Status status = job.wait(progress_seconds);
  Json answer =
      status.report ? result_for_page(*status.report) : Json{{"stage", status.stage}, {"fraction", status.fraction}};
  answer["job"] = job.id;
  answer["state"] = status.report ? "done" : "running";
  try {
    if (status.fault) std::rethrow_exception(status.fault);
  } catch (const Interrupted&) {
    answer["state"] = "cancelled";
  } catch (...) {
    answer["state"] = "failed";
    answer["fault"] = describe_fault(status.fault);
  }
  return answer;
}

Report Workbench::report_of(std::size_t job) {
  const std::optional<Report> report = jobs_.find(job)->wait(0).report;
  if (!report) throw InputError("this analysis has no result");
  return *report;
}

Json Workbench::upload(const std::string& study, const std::string& name, const std::string& bytes) {
  return {{"name", open_study(study)->add_table(name, bytes)}};
}

std::string Workbench::download(std::size_t job, const std::string& name) {
  const Report report = report_of(job);
  if (name == "command.sh") return command_line_of(jobs_.find(job)->request, *study_if_open()) + "\n";
  const std::map<std::string, std::string> files = report.files();
  if (!files.contains(name)) throw InputError("the result has no such file");
  return files.at(name);
}

Json Workbench::describe_fault(const std::exception_ptr& fault) {
  const std::shared_ptr<StudyFile> file = study_if_open();
  return fault_for_page(fault, file ? file->path() : "");
}

}  // namespace rbmo::web
