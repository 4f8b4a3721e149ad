#pragma once

// The rules for what an inspection leads to, for both forms of RPI.

#include <array>
#include <cstddef>
#include <optional>
#include <span>

#include "rbmo/inspection/pod.hpp"
#include "rbmo/maintenance/response.hpp"

namespace rbmo::risk {

/// The probabilities of what one inspection leads to, for a part in service. Without `left_alone` they sum to 1.
struct Outcomes {
  double passed;      // Nothing is done: the inspection is left out, or it misses, or the find is too small.
  double left_alone;  // The last of those.
  double false_call;
  std::array<double, maintenance::most_responses> responses;
};

/// For a crack of this size. `pod` is the method's, for this part.
void find_outcomes(const inspection::Method& method, const inspection::Pod& pod,
                   std::span<const maintenance::Response> responses, double size, Outcomes& outcomes);

/// For a part that has had the ideal repair.
[[nodiscard]] Outcomes outcomes_without_crack(const inspection::Method& method);

/// The repair that a false call gets: the first among the responses.
[[nodiscard]] std::optional<std::size_t> repair_of_false_calls(std::span<const maintenance::Response> responses);

/// The probability that the inspection leads to this repair, by a find or by a false call.
[[nodiscard]] double repair_probability(const Outcomes& outcomes, std::span<const maintenance::Response> responses,
                                        std::size_t repair);

}  // namespace rbmo::risk
