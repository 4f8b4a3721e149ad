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
#include "rbmo/jobs/stock.hpp"
#include "rbmo/report/batch_results.hpp"
#include "rbmo/study/read_external.hpp"

namespace rbmo::batch {
namespace {

/// Keeps other batches out of the folder while the lock is open, where the file system has locks. A kill frees it.
void claim(const Descriptor& lock, const std::filesystem::path& folder) {
  if (::flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
  throw FileError(fmt::format("another batch is running in {}: wait for it, or give another --out", folder.string()));
}

struct Task {
  Order order;
  bool shares = false;  // Whether another member's samples give the digits that its own would.
  std::string repairs;  // What shapes the samples of its repair.
  Json figures;         // Null until it has run or has failed.
  std::optional<std::size_t> donor;

  [[nodiscard]] bool has_failed() const { return figures.is_object() && figures.at("status") == "failed"; }
};

/// Puts into the fingerprint the files that are read only once the work has started, such as an observation's.
void watch_files(const study::Node& node) {
  if (node.key() == "file" && node.is_text()) static_cast<void>(node.file());
  if (!node.is_table() && !node.is_array()) return;
  for (const study::Node& child : node.is_table() ? node.entries() : node.items()) watch_files(child);
}

/// Reads the study, and looks for its results.
void survey(Task& task, const BatchOptions& options) {
  Order& order = task.order;
  const study::Study study = study::read_study(study::Node::load(order.member.file, order.member.overrides));
  const study::Node& root = study.root;
  // A solver may read any file beside its study.
  if (study.need_sizes().traits().runs_program)
    order.solver_key = digest(std::filesystem::weakly_canonical(root.folder()).string());
  order.stage_one = digest(jobs::sample_fingerprint(study) + root["accuracy"].fingerprint() + order.solver_key);
  for (const char* evidence : {"observations", "findings"}) watch_files(root[evidence]);
  order.inputs =
      digest(fmt::format("{}\n{}\n{}\n{}\n{}\n{}", RBMO_VERSION, options.request, order.stage_one, root.fingerprint(),
                         list_words(study.method_names()), study::command_files_fingerprint(root["model"])));
  task.shares = !study.accuracy.max_model_runs;  // A budget of runs is spent where one plan's risk lies.
  task.repairs = study.plan.repair;
  for (const study::Node& repair : root["repairs"].entries())
    task.repairs += repair.key() + repair["variables"].fingerprint();
  if (!options.fresh) task.figures = finished_figures(order, options.out).value_or(Json());
}

/// The first member with the same samples of the part and of its repair; else the first with those of the part.
void choose_donors(std::vector<Task>& tasks) {
  std::map<std::string, std::size_t> first;
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    if (!tasks[i].shares || tasks[i].has_failed()) continue;
    for (const std::string& key : {tasks[i].order.stage_one, tasks[i].order.stage_one + "/" + tasks[i].repairs}) {
      if (const auto [entry, is_new] = first.emplace(key, i); !is_new) tasks[i].donor = entry->second;
    }
  }
}

/// The members that have not run and wait for no other.
std::vector<std::size_t> next_wave(std::vector<Task>& tasks) {
  std::vector<std::size_t> wave;
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    std::optional<std::size_t>& donor = tasks[i].donor;
    if (!tasks[i].figures.is_null()) continue;
    while (donor && tasks[*donor].has_failed()) donor = tasks[*donor].donor;
    if (donor && tasks[*donor].figures.is_null()) continue;
    if (donor) tasks[i].order.donor = tasks[*donor].order.member.folder;
    wave.push_back(i);
  }
  return wave;
}

Json entry_of(const Task& task) {
  const Member& member = task.order.member;
  Json entry = {
      {"name", member.name}, {"folder", member.folder}, {"study", member.file}, {"overrides", member.overrides}};
  entry.update(task.figures);
  return entry;
}

}  // namespace

Work work_of(const BatchOptions& options, const StudyRunner& runner) {
  return [options, runner](const std::string& order) {
    return json_text(carry_out(Order::decode(order), options.out, options.fresh, runner));
  };
}

Outcome run(const std::vector<Member>& members, const BatchOptions& options, const StudyRunner& runner, Crew* crew,
            Context& context) {
  std::vector<Task> tasks(members.size());
  context.progress("reading the studies", 0);
  parallel_for(tasks.size(), [&](std::size_t i) {
    tasks[i].order.member = members[i];
    try {
      survey(tasks[i], options);
    } catch (...) {
      tasks[i].figures = failure_figures();
    }
  });
  if (std::ranges::all_of(tasks, &Task::has_failed)) {
    throw InputError(fmt::format("no study of the batch can be run. {}: {}", members.at(0).name,
                                 tasks[0].figures["message"].get<std::string>()));
  }
  const Descriptor lock = open_lock(options.out, "batch.lock");
  claim(lock, options.out);
  choose_donors(tasks);

  std::atomic<std::size_t> ended = 0;
  report::BatchWork counts;
  for (const Task& task : tasks) {
    if (!task.figures.is_null()) ++ended;
    if (!task.figures.is_null() && !task.has_failed()) ++counts.resumed;
  }
  const auto show = [&](std::size_t count) {
    context.progress(fmt::format("{} of {} studies", count, tasks.size()),
                     static_cast<double>(count) / static_cast<double>(tasks.size()));
  };
  show(ended);
  for (auto wave = next_wave(tasks); !wave.empty(); wave = next_wave(tasks)) {
    std::vector<std::string> orders;
    for (const std::size_t i : wave) {
      orders.push_back(tasks[i].order.encode());
      if (tasks[i].donor) ++counts.shared;
    }
    const std::vector<std::string> replies = share_out(orders, work_of(options, runner), crew, [&] { show(++ended); });
    for (std::size_t k = 0; k < wave.size(); ++k) tasks[wave[k]].figures = Json::parse(replies[k]);
  }

  std::vector<Json> entries;
  for (const Task& task : tasks) entries.push_back(entry_of(task));
  counts.processes = 1 + (crew != nullptr ? crew->helpers() : 0);
  return report::batch_outcome(std::move(entries), counts, options.out, context);
}

}  // namespace rbmo::batch
