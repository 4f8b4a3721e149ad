#include "rbmo/maintenance/service.hpp"

#include <algorithm>

namespace rbmo::maintenance {

std::vector<std::size_t> Repair::redrawn() const {
  if (!inputs) return {};
  std::vector<std::size_t> drawn = inputs->random_inputs();
  std::erase_if(drawn, [&](std::size_t input) { return std::ranges::count(kept, input) > 0; });
  return drawn;
}

}  // namespace rbmo::maintenance
