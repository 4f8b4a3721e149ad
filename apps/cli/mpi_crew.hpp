#pragma once

#include <memory>

#include "rbmo/batch/crew.hpp"

namespace rbmo::cli {

/// Null, unless a launcher such as mpirun has started several ranks. Then rank 0 gets the others as its crew, and
/// they never return: each does `work` until the crew is destroyed, and exits.
/// Throws `InputError` under a launcher if the program was built without MPI.
[[nodiscard]] std::unique_ptr<batch::Crew> join_ranks(const batch::Work& work);

}  // namespace rbmo::cli
