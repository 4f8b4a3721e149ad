#pragma once

// Forwards to `load_study`, `update` and `describe`.

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/io/load_study.hpp"

namespace rbmo {

using Monitor = Context;

struct Outcome {
  std::string summary;
  std::map<std::string, std::string> files;
  std::string shortfall;
};

namespace study {

using Study = rbmo::Study;

/// A study's file with its overrides. `read_study` reads it.
struct Node {
  [[nodiscard]] static Node load(const std::filesystem::path& file, const std::vector<std::string>& overrides = {}) {
    return {file, overrides};
  }

  std::filesystem::path file;
  std::vector<std::string> overrides;
};

[[nodiscard]] inline Study read_study(const Node& root) { return load_study(root.file, {root.overrides}); }

}  // namespace study

namespace jobs {

/// The study's model may have been assigned since it was read.
[[nodiscard]] Outcome update(const Study& study, Monitor& monitor);

}  // namespace jobs
}  // namespace rbmo
