#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "rbmo/batch/batch_result.hpp"

namespace rbmo::batch {

/// All that a process needs to run one member.
struct Task {
  Member member;
  std::string inputs;         // A digest of all that shapes its results.
  std::string stage_one;      // A digest of all that shapes the original part's samples.
  std::string solver_key;     // Members with the same one share their solver's runs. Empty without a solver.
  std::string sample_source;  // The folder of a finished member with the same stage 1, if there is one.

  [[nodiscard]] std::string encode() const;
  [[nodiscard]] static Task decode(const std::string& text);
};

/// Runs a member's study into its folder, results.json included. With `fresh` it replaces the folder's samples.
using StudyRunner = std::function<void(const Member& member, const std::filesystem::path& folder, bool fresh)>;

/// Runs the task below the batch's folder. It returns a reply that can be sent to another process: the main fields of
/// results.json, or else the error. It throws only `Interrupted`.
[[nodiscard]] std::string run_task(const Task& task, const std::filesystem::path& out, bool fresh,
                                   const StudyRunner& run);

/// The result that such a reply stands for.
[[nodiscard]] MemberResult read_reply(const Member& member, const std::string& reply);

/// What an earlier batch found for the same inputs, if its results are still there and whole.
[[nodiscard]] std::optional<MemberResult> finished_result(const Task& task, const std::filesystem::path& out);

/// The message of the exception that is being handled. `Interrupted` is passed on.
[[nodiscard]] std::string failure_message();

}  // namespace rbmo::batch
