#pragma once

#include <cstddef>
#include <optional>

namespace rbmo::maintenance {

/// No code of practice has nearly so many classes of size.
inline constexpr std::size_t most_responses = 8;

/// What is done about a find that measures `from` or more, and less than the `from` of the next response.
struct Response {
  double from = 0;
  std::optional<std::size_t> repair;  // Its position in the problem's repairs. It is made at once.
  double follow_up = 0;               // Without a repair, the crack is left, and inspected again after this time.

  bool operator==(const Response&) const = default;
};

}  // namespace rbmo::maintenance
