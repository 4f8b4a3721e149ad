#include "libcore/monitor.hpp"

#include <algorithm>

namespace rbmo {

void Monitor::progress(std::string_view stage, double fraction) {
  const std::lock_guard lock(guard_);
  if (on_progress) on_progress(stage, std::clamp(fraction, 0.0, 1.0));
}

void Monitor::warn(const std::string& message) {
  const std::lock_guard lock(guard_);
  if (std::ranges::find(warnings_, message) != warnings_.end()) return;
  warnings_.push_back(message);
  if (on_warning) on_warning(message);
}

std::vector<std::string> Monitor::warnings() const {
  const std::lock_guard lock(guard_);
  return warnings_;
}

}  // namespace rbmo
