// A policy for the plate on a yearly grid, as a ratio to the plate's own `run`. Each is the whole command, with
// stage 1.

#include <algorithm>

#include "benchmarks/spent.hpp"

namespace {

/// The least of several wall times, since other work on the machine can only add to one.
double seconds_of(const std::filesystem::path& program, const std::string& command, const std::string& settings) {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / fmt::format("rbmo-policy-{}", ::getpid());
  const std::string line = fmt::format("'{}' {} data/plate.toml {} --out '{}' >/dev/null 2>&1", program.string(),
                                       command, settings, folder.string());
  double least = 1e300;
  for (int repeat = 0; repeat < 3; ++repeat) {
    least = std::min(least, spent_by(line).wall);
    std::filesystem::remove_all(folder);
  }
  return least;
}

}  // namespace

int main(int /*count*/, char** words) {
  const std::filesystem::path program = std::filesystem::path(words[0]).replace_filename("rbmo");
  fmt::print("{:34}{:>8}{:>8}{:>7}\n", "wall time, in seconds", "run", "policy", "ratio");
  const double fixed = seconds_of(program, "run", "");
  for (const std::string limit : {"", "--set plan.max_pof=3e-4"}) {
    const double adaptive = seconds_of(program, "policy", limit + " --set plan.step=1");
    fmt::print("{:34}{:8.2f}{:8.2f}{:7.1f}\n", "plate " + limit, fixed, adaptive, adaptive / fixed);
  }
}
