#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace rbmo {

/// Carries progress and warnings out of the library, which never prints. Any thread may call it.
class Monitor {
 public:
  std::function<void(std::string_view stage, double fraction)> on_progress;
  std::function<void(const std::string&)> on_warning;

  void progress(std::string_view stage, double fraction);
  /// A warning that was given before is dropped.
  void warn(const std::string& message);
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  mutable std::mutex guard_;
  std::vector<std::string> warnings_;
};

}  // namespace rbmo
