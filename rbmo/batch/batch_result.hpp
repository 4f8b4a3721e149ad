#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "rbmo/analysis/plan_risk.hpp"
#include "rbmo/analysis/result.hpp"
#include "rbmo/batch/members.hpp"

namespace rbmo::batch {

/// The main figures of one study. Its own folder has the rest.
struct MemberFigures {
  Plan plan;
  Estimate pof, pof_without_inspection, expected_repairs;
  std::optional<Estimate> max_sfpof, cost, max_annual_pof;
  bool verified = false;
  double confidence = 0;
  std::uint64_t seed = 0;
  Units units;
  std::vector<std::string> warnings;
};

struct MemberResult {
  Member member;
  std::optional<MemberFigures> figures;  // None if the study failed.
  std::string message;                   // Why it failed, or else the target that it missed, if any.
  std::optional<std::size_t> rank;       // From 1, for the highest risk.

  /// "done", "missed" or "failed".
  [[nodiscard]] std::string status() const { return !figures ? "failed" : message.empty() ? "done" : "missed"; }
};

struct BatchResult : Result {
  /// What this call had to do. None of it changes a figure.
  struct Work {
    std::size_t resumed = 0;  // Studies that an earlier call had finished.
    std::size_t shared = 0;   // Studies that were offered another's stage 1.
    std::size_t processes = 1;
  };

  std::vector<MemberResult> studies;  // The highest risk first, below those whose risk is not known.
  Work work;

  [[nodiscard]] std::size_t count(const std::string& status) const;
};

/// Ranks the studies, and says in the shortfall which of them failed or missed a target.
[[nodiscard]] BatchResult ranked(std::vector<MemberResult> studies);

/// "1 study", "2 studies"
[[nodiscard]] std::string count_of_studies(std::size_t count);

}  // namespace rbmo::batch
