#pragma once

#include <memory>

#include "rbmo/batch/worker_pool.hpp"

namespace rbmo::cli {

/// Null, unless a launcher such as mpirun has started several ranks. Then rank 0 gets the others as its pool, and
/// they never return: each does `work` until the pool is destroyed, and exits.
/// Throws `InputError` under a launcher if the program was built without MPI.
[[nodiscard]] std::unique_ptr<batch::WorkerPool> join_ranks(const batch::Work& work);

}  // namespace rbmo::cli
