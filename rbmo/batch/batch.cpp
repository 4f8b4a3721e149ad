#include "rbmo/batch/batch.hpp"

#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <map>

#include "libcore/files.hpp"
#include "libcore/parallel.hpp"
#include "libcore/text.hpp"
#include "rbmo/analysis/fingerprint.hpp"
#include "rbmo/io/load_study.hpp"

namespace rbmo::batch {
namespace {

/// Keeps other batches out of the folder while the lock is open, where the file system has locks. A kill frees it.
void claim(const Descriptor& lock, const std::filesystem::path& folder) {
  if (::flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  throw FileError(fmt::format("another batch is running in {}: wait for it, or give another --out", folder.string()));
}

struct MemberState {
  Task task;
  bool shares = false;                 // Whether another member's samples give the digits that its own would.
  std::string repairs;                 // What shapes the samples of its repair.
  std::optional<MemberResult> result;  // None until it has run or has failed.
  std::optional<std::size_t> sample_source;

  [[nodiscard]] bool has_failed() const { return result && !result->figures; }
};

/// Reads the study, and looks for its results.
void prepare_task(MemberState& state, const BatchOptions& options) {
  Task& task = state.task;
  const Study study = load_study(task.member.file, {task.member.overrides});
  // A solver may read any file beside its study.
  if (!study.structure && study.require_sizes().traits().runs_program) {
    task.solver_key = digest(std::filesystem::weakly_canonical(study.source.folder).string());
  }
  const Accuracy& accuracy = study.accuracy;
  task.stage_one = digest(fmt::format("{} {} {} {} {}", sample_fingerprint(study), accuracy.error, accuracy.confidence,
                                      accuracy.max_model_runs.value_or(0), task.solver_key));
  // The checksum does not depend on the order of keys, but the search does on that of the methods.
  task.inputs = digest(fmt::format("{}\n{}\n{}\n{}\n{}", RBMO_VERSION, options.request, task.stage_one,
                                   study.source.checksum, list_words(study.method_names())));
  // A budget of runs is spent where one plan's risk lies, and a structure's stage 1 is a small part of its work.
  state.shares = !study.accuracy.max_model_runs && !study.structure;
  state.repairs = study.plan.repair;
  for (const planning::ResponseOptions& response : study.plan.responses) state.repairs += response.repair;
  for (const std::string& name : study.repair_names()) state.repairs += name + repair_fingerprint(study, name);
  if (!options.fresh) state.result = finished_result(task, options.out);
}

/// The first member with the same samples of the part and of its repair; else the first with those of the part.
void choose_sample_sources(std::vector<MemberState>& states) {
  std::map<std::string, std::size_t> first;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (!states[i].shares || states[i].has_failed()) continue;
    for (const std::string& key : {states[i].task.stage_one, states[i].task.stage_one + "/" + states[i].repairs}) {
      if (const auto [entry, is_new] = first.emplace(key, i); !is_new) states[i].sample_source = entry->second;
    }
  }
}

/// The members that have not run and wait for no other.
std::vector<std::size_t> next_wave(std::vector<MemberState>& states) {
  std::vector<std::size_t> wave;
  for (std::size_t i = 0; i < states.size(); ++i) {
    std::optional<std::size_t>& sample_source = states[i].sample_source;
    if (states[i].result) continue;
    while (sample_source && states[*sample_source].has_failed()) sample_source = states[*sample_source].sample_source;
    if (sample_source && !states[*sample_source].result) continue;
    if (sample_source) states[i].task.sample_source = states[*sample_source].task.member.folder;
    wave.push_back(i);
  }
  return wave;
}

void warn_of_members(const BatchResult& result, const std::filesystem::path& out, Context& context) {
  const auto warned = std::ranges::count_if(
      result.studies, [](const MemberResult& study) { return study.figures && !study.figures->warnings.empty(); });
  if (warned == 0) return;
  context.warn(fmt::format("there are warnings for {}; {} lists them",
                           count_of_studies(static_cast<std::size_t>(warned)), (out / "report.html").string()));
}

}  // namespace

Work work_of(const BatchOptions& options, const StudyRunner& runner) {
  return [options, runner](const std::string& task) {
    return run_task(Task::decode(task), options.out, options.fresh, runner);
  };
}

BatchResult run(const MemberList& list, const BatchOptions& options, const StudyRunner& runner, WorkerPool* pool,
                Context& context) {
  const std::vector<Member>& members = list.members;
  if (list.table) {  // Its warnings come first, since the work may take hours.
    for (const std::string& warning : list.table->warnings) context.warn(warning);
  }
  std::vector<MemberState> states(members.size());
  context.progress("reading the studies", 0);
  parallel_for(states.size(), [&](std::size_t i) {
    states[i].task.member = members[i];
    try {
      prepare_task(states[i], options);
    } catch (...) {
      states[i].result = {members[i], {}, failure_message()};
    }
  });
  if (std::ranges::all_of(states, &MemberState::has_failed)) {
    throw InputError(
        fmt::format("no study of the batch can be run. {}: {}", members.at(0).name, states[0].result->message));
  }
  const Descriptor lock = open_lock(options.out, "batch.lock");
  claim(lock, options.out);
  choose_sample_sources(states);

  std::atomic<std::size_t> ended = 0;
  BatchResult::Work counts;
  for (const MemberState& state : states) {
    if (state.result) ++ended;
    if (state.result && !state.has_failed()) ++counts.resumed;
  }
  const auto show = [&](std::size_t count) {
    context.progress(fmt::format("{} of {} studies", count, states.size()),
                     static_cast<double>(count) / static_cast<double>(states.size()));
  };
  show(ended);
  for (auto wave = next_wave(states); !wave.empty(); wave = next_wave(states)) {
    std::vector<std::string> tasks;
    for (const std::size_t i : wave) {
      tasks.push_back(states[i].task.encode());
      if (states[i].sample_source) ++counts.shared;
    }
    const std::vector<std::string> replies =
        distribute(tasks, work_of(options, runner), pool,
                   [&](std::size_t /*task*/, const std::string& /*reply*/) { show(++ended); });
    for (std::size_t k = 0; k < wave.size(); ++k) states[wave[k]].result = read_reply(members[wave[k]], replies[k]);
  }

  std::vector<MemberResult> studies;
  for (MemberState& state : states) studies.push_back(std::move(state.result).value());
  BatchResult result = ranked(std::move(studies));
  result.work = counts;
  result.work.processes = 1 + (pool != nullptr ? pool->workers() : 0);
  if (list.table) result.tables = {*list.table};
  warn_of_members(result, options.out, context);
  result.warnings = context.warnings();
  return result;
}

}  // namespace rbmo::batch
