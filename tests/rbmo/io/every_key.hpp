#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "rbmo/damage/function_model.hpp"
#include "rbmo/io/load_study.hpp"
#include "tests/support/paths.hpp"

namespace rbmo::test {

/// Its studies have every key of the schema between them.
inline std::filesystem::path every_key_folder() { return source_folder() / "tests/rbmo/io/every_key"; }

/// A size that starts at the first input and rises by 1 in each unit of time.
struct SteadyGrowth : damage::GrowthFunction {
  History operator()(const std::vector<std::string>& /*names*/, std::span<const double> values) const override {
    return {{0, 100}, {values[0], values[0] + 100}};
  }
};

/// One of those studies, with what it needs from its caller.
inline Study every_key_study(const std::string& name, const std::vector<std::string>& overrides = {}) {
  LoadOptions options{.overrides = overrides};
  options.distributions["flaws"] = Distribution("uniform", {{"low", 1}, {"high", 3}});
  if (name == "function.toml") options.function = std::make_shared<SteadyGrowth>();
  return load_study(every_key_folder() / name, options);
}

}  // namespace rbmo::test
