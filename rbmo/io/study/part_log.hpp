#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "rbmo/inference/evidence.hpp"

namespace rbmo::io {

/// An event with the place where the user wrote it.
struct LoggedEvent : inference::Event {
  std::string label;
};

/// The sizing error, in ln size, that a crack's later sizes get if it has several and none states one. Exact sizes
/// would fit no model but the true one.
inline constexpr double remeasured_log_sd = 0.02;

/// What had to be settled to read the logs of a fleet's parts: the first case of each kind, and how many there were.
struct LogNotes {
  struct Note {
    std::string first;
    std::size_t count = 0;

    void add(const std::string& text) {
      if (count++ == 0) first = text;
    }
    /// Gives the evidence a warning that goes on with `rest`, if there was any case.
    void warn(const std::string& rest, inference::Evidence& evidence) const;
  };

  Note duplicates, remeasured;
};

/// What is no contradiction in the history of some parts.
struct HistoryRules {
  bool may_shrink = false;       // The size may fall without a repair.
  bool may_stay_failed = false;  // With spares, a failed part may be repaired some time after it was found.
};

/// The events of one part, given in any order, as a history has them. `name` stands for the part in messages. Throws
/// `InputError`, with both lines, for events that contradict each other.
[[nodiscard]] std::vector<inference::Event> ordered_events(std::vector<LoggedEvent> events, const std::string& name,
                                                           LogNotes& notes, HistoryRules rules);

}  // namespace rbmo::io
