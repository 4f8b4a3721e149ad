#include "rbmo/batch/batch_result.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rbmo::batch {

std::size_t BatchResult::count(const std::string& status) const {
  return static_cast<std::size_t>(std::ranges::count(studies, status, &MemberResult::status));
}

std::string count_of_studies(std::size_t count) {
  return fmt::format("{} {}", count, count == 1 ? "study" : "studies");
}

BatchResult ranked(std::vector<MemberResult> studies) {
  std::ranges::stable_sort(studies, std::greater(), [](const MemberResult& study) {
    return study.figures ? study.figures->pof.value : infinity;
  });
  std::size_t rank = 0;
  for (MemberResult& study : studies) {
    if (study.figures) study.rank = ++rank;
  }
  BatchResult result;
  result.studies = std::move(studies);
  for (const auto& [status, words] : {std::pair("failed", "failed"), std::pair("missed", "missed a target")}) {
    const auto first = std::ranges::find(result.studies, status, &MemberResult::status);
    if (first == result.studies.end()) continue;
    const std::size_t count = result.count(status);
    result.shortfall += fmt::format("{}{} of {} {}, {}{}: {}", result.shortfall.empty() ? "" : "\n", count,
                                    count_of_studies(result.studies.size()), words, count > 1 ? "first " : "",
                                    first->member.name, first->message);
  }
  return result;
}

}  // namespace rbmo::batch
