#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "rbmo/batch/members.hpp"
#include "rbmo/report/outcome.hpp"

namespace rbmo::batch {

/// All that a process needs to run one member.
struct Order {
  Member member;
  std::string inputs;      // A digest of all that shapes its results.
  std::string stage_one;   // A digest of all that shapes the original part's samples.
  std::string solver_key;  // Members with the same one share their solver's runs. Empty without a solver.
  std::string donor;       // The folder of a finished member with the same stage 1, if there is one.

  [[nodiscard]] std::string encode() const;
  [[nodiscard]] static Order decode(const std::string& text);
};

/// Runs a member's study into its folder, results.json included. With `fresh` it replaces the folder's samples.
using StudyRunner = std::function<void(const Member& member, const std::filesystem::path& folder, bool fresh)>;

/// Runs the order below the batch's folder, and returns the figures for the table or else the error.
/// It throws only `Interrupted`.
[[nodiscard]] Json carry_out(const Order& order, const std::filesystem::path& out, bool fresh, const StudyRunner& run);

/// The figures that an earlier batch found for the same inputs, if its results are still there and whole.
[[nodiscard]] std::optional<Json> finished_figures(const Order& order, const std::filesystem::path& out);

/// The figures of a study that ended with the exception that is being handled. `Interrupted` is passed on.
[[nodiscard]] Json failure_figures();

}  // namespace rbmo::batch
