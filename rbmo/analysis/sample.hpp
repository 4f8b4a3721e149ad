#pragma once

#include <optional>
#include <string>

#include "rbmo/analysis/samples.hpp"

namespace rbmo {

struct SampleOptions {
  Samples samples;  // Earlier ones, to which only what is missing is added.
  SampleStorage storage;
};

struct SampleResult : Result {
  Estimate pof_without_inspection;
  // Under a budget of model runs there is a surrogate, whose samples are not kept; otherwise there is a store.
  Samples samples;
  std::optional<StoreSummary> store;
  std::optional<SurrogateSummary> surrogate;
};

/// Stage 1 for the original part and for every repair of the study.
[[nodiscard]] SampleResult sample(const Study& study, const SampleOptions& options, Context& context);

/// The reply to a task of `SampleStorage::distribute`. The study must be the one that the task is from.
[[nodiscard]] std::string run_stage_one_task(const Study& study, const std::string& task);

}  // namespace rbmo
