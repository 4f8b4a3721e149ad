#include "rbmo/analysis/result.hpp"

namespace rbmo {

void Result::miss(const std::string& target) {
  if (!target.empty()) shortfall += (shortfall.empty() ? "" : "; ") + target;
}

}  // namespace rbmo
