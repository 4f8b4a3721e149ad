#pragma once

#include <functional>
#include <string>

#include "apps/web/workbench.hpp"

namespace rbmo::web {

struct Addresses {
  std::string page;  // With the token that every request needs.
  /// It leads to the page once. Other users of the machine can read a browser's arguments, so a browser gets this one.
  std::string single_use;
};

/// Serves the workbench on 127.0.0.1 until the context is cancelled. Port 0 takes a free one. `on_ready` is called once
/// requests are taken. Returns false at once if the port cannot be had.
[[nodiscard]] bool serve(Workbench& workbench, int port, const Context& context,
                         const std::function<void(const Addresses&)>& on_ready);

}  // namespace rbmo::web
