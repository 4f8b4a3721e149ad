// A policy for the plate on a yearly grid, as a ratio to the plate's own `run`. Each is the whole command, with
// stage 1.

#include "benchmarks/jobs.hpp"

namespace {

double seconds_of(const std::filesystem::path& program, const std::string& command, const std::string& settings) {
  JobSpent least;
  for (int repeat = 0; repeat < 3; ++repeat)
    keep_faster(least, spent_on(program, fmt::format("{} data/plate.toml {} 2>/dev/null", command, settings)));
  return least.wall;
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
