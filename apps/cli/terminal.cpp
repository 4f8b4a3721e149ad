#include "apps/cli/terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <string>

namespace rbmo::cli {
namespace {

std::string shown;  // The bar that is on the screen. The context lets one thread call at a time.

void draw(std::string_view stage, double fraction) {
  constexpr std::size_t width = 24;
  const std::string filled(static_cast<std::size_t>(fraction * width), '#');
  const std::string bar = fmt::format("[{:{}}] {:3.0f}% {:.46}", filled, width, 100 * fraction, stage);
  if (bar != shown) fmt::print(stderr, "\r{}\033[K", bar);
  shown = bar;
}

}  // namespace

void attach_to_terminal(Context& context, bool show_progress) {
  context.on_warning = [](const std::string& message) {
    clear_progress();
    fmt::print(stderr, "warning: {}\n", message);
  };
  if (show_progress && ::isatty(STDERR_FILENO) != 0) context.on_progress = draw;
}

void clear_progress() {
  if (!shown.empty()) fmt::print(stderr, "\r\033[K");
  shown.clear();
}

}  // namespace rbmo::cli
