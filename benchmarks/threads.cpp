// What a second thread gains in whole jobs, and the serial share that this implies. Run it from the root of the checkout.

#include <array>

#include "benchmarks/jobs.hpp"

int main(int /*count*/, char** words) {
  constexpr int repeats = 5;
  const std::filesystem::path program = std::filesystem::path(words[0]).replace_filename("rbmo");
  const std::array<Job, 8> jobs = {{
      {"`optimize` the corner crack", "optimize data/corner_crack.toml"},
      {"`optimize` the fastener hole", "optimize data/fastener_hole.toml"},
      {"`optimize` the plate", "optimize data/plate.toml"},
      {"the plate, exact search of 4 with poor repair", "optimize data/plate.toml --repair poor --inspections 4 --search exact"},
      {"the plate, 12 on 1,000 times", "optimize data/plate.toml --repair poor --inspections 12 --set plan.step=0.01"},
      {"`tradeoff` of the corner crack", "tradeoff data/corner_crack.toml"},
      {"`tradeoff` of the plate", "tradeoff data/plate.toml"},
      {"`evaluate` the fastener hole", "evaluate data/fastener_hole.toml --at 12500"}}};
  fmt::print("| job | one thread, s | two, s | gain | serial share | gain of 32 threads at most |\n|---|--:|--:|--:|--:|--:|\n");
  for (const Job& job : jobs) {
    std::array<JobSpent, 2> least;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      for (const std::size_t k : {0, 1}) keep_faster(least[k], spent_on(program, fmt::format("{} --threads {}", job.arguments, k + 1)));
    }
    // Karp and Flatt's metric, and Amdahl's law with it.
    const double gain = least[0].wall / least[1].wall, serial = std::max(2 / gain - 1, 0.0);
    fmt::print("| {} | {:.2f} | {:.2f} | {:.2f} | {:.0f}% | {:.0f} |\n", job.name, least[0].wall, least[1].wall, gain,
               100 * serial, 1 / (serial + (1 - serial) / 32));
    std::fflush(stdout);
  }
}
