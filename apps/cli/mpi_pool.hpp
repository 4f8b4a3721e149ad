#pragma once

#include <memory>

#include "rbmo/analysis/sample.hpp"
#include "rbmo/batch/worker_pool.hpp"

namespace rbmo::cli {

/// Null, unless a launcher such as mpirun has started several ranks. Then rank 0 gets the others as its pool, and
/// they never return: each does `work` until the pool is destroyed, and exits.
/// Throws `InputError` under a launcher if the program was built without MPI.
[[nodiscard]] std::unique_ptr<batch::WorkerPool> join_ranks(const batch::Work& work);

/// The same for the stage 1 of a structure's study, which must outlive the result. It is empty without a launcher.
[[nodiscard]] SampleStorage::Distribute stage_one_over_ranks(const Study& study);

}  // namespace rbmo::cli
