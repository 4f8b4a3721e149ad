#pragma once

#include <filesystem>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::report {

/// What one call of a batch had to do. None of it changes a figure.
struct BatchWork {
  std::size_t resumed = 0;  // Studies that an earlier call had finished.
  std::size_t shared = 0;   // Studies that were offered another's stage 1.
  std::size_t processes = 1;
};

/// Ranks the studies, highest risk first, below those whose risk is not known. docs/batch.md gives an entry's fields.
[[nodiscard]] Outcome batch_outcome(std::vector<Json> entries, const BatchWork& work, const std::filesystem::path& out,
                                    Context& context);

}  // namespace rbmo::report
