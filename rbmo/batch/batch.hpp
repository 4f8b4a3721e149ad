#pragma once

#include "libcore/context.hpp"
#include "rbmo/batch/task.hpp"
#include "rbmo/batch/worker_pool.hpp"

namespace rbmo::batch {

struct BatchOptions {
  std::filesystem::path out;
  std::string request;  // What else shapes every member's results, such as the command's options.
  bool fresh = false;   // Run finished members again, with new samples.
};

/// What a thread or a worker does with a task that `run` hands out.
[[nodiscard]] Work work_of(const BatchOptions& options, const StudyRunner& runner);

/// Runs each member that is not finished yet, and ranks them all. `pool` may be null.
/// Throws `InputError` if not one study can be read. Throws `FileError` if another batch has the folder.
[[nodiscard]] BatchResult run(const MemberList& list, const BatchOptions& options, const StudyRunner& runner,
                              WorkerPool* pool, Context& context);

}  // namespace rbmo::batch
