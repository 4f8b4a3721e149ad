#include "libcore/context.hpp"

#include <algorithm>

namespace rbmo {

Context::Context(Context* parent)
    : on_progress([parent](std::string_view stage, double fraction) { parent->progress(stage, fraction); }),
      on_warning([parent](const std::string& message) { parent->warn(message); }),
      threads(parent->threads),
      max_model_runs(parent->max_model_runs),
      gathers_calls(parent->gathers_calls),
      parent_(parent) {}

void Context::progress(std::string_view stage, double fraction) {
  const std::lock_guard lock(guard_);
  if (on_progress) on_progress(stage, std::clamp(fraction, 0.0, 1.0));
}

void Context::warn(const std::string& message) {
  const std::lock_guard lock(guard_);
  if (std::ranges::find(warnings_, message) != warnings_.end()) return;
  warnings_.push_back(message);
  if (on_warning) on_warning(message);
}

std::vector<std::string> Context::warnings() const {
  const std::lock_guard lock(guard_);
  return warnings_;
}

}  // namespace rbmo
