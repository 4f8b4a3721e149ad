// What a second thread gains in whole jobs, and the serial share that this implies. Run it from the root of the
// checkout.

#include <algorithm>
#include <array>

#include "benchmarks/jobs.hpp"

int main(int /*count*/, char** words) {
  constexpr int repeats = 7;
  const std::filesystem::path program = std::filesystem::path(words[0]).replace_filename("rbmo");
  const std::array<Job, 8> jobs = {
      {{"`optimize` the corner crack", "optimize data/corner_crack.toml"},
       {"`optimize` the fastener hole", "optimize data/fastener_hole.toml"},
       {"`optimize` the plate", "optimize data/plate.toml"},
       {"the plate, exact search of 4 with poor repair",
        "optimize data/plate.toml --repair poor --inspections 4 --search exact"},
       {"the plate, 12 on 1,000 times", "optimize data/plate.toml --repair poor --inspections 12 --set plan.step=0.01"},
       {"`tradeoff` of the corner crack", "tradeoff data/corner_crack.toml"},
       {"`tradeoff` of the plate", "tradeoff data/plate.toml"},
       {"`evaluate` the fastener hole", "evaluate data/fastener_hole.toml --at 12500"}}};
  fmt::print("| job | one thread, s | two, s | gain | of two processes | serial share | gain of 32 threads |\n");
  fmt::print("|---|--:|--:|--:|--:|--:|--:|\n");
  for (const Job& job : jobs) {
    const auto line = [&](int threads) {
      return command_line(program, fmt::format("{} --threads {}", job.arguments, threads), scratch_folder());
    };
    // Two processes of one thread each show what the machine itself gives, where cores share a cache or a clock.
    std::array<double, 3> least = {1e300, 1e300, 1e300};
    for (int repeat = 0; repeat < repeats; ++repeat) {
      const std::array lines = {line(1), line(2), fmt::format("{} & {}; wait", line(1), line(1))};
      for (std::size_t k = 0; k < lines.size(); ++k) least[k] = std::min(least[k], spent_by(lines[k]).wall);
    }
    // Karp and Flatt's metric for as many cores as those two amount to, and Amdahl's law with it.
    const double gain = least[0] / least[1], cores = std::min(2 * least[0] / least[2], 2.0);
    const double serial = std::max((cores / gain - 1) / (cores - 1), 0.0);
    fmt::print("| {} | {:.2f} | {:.2f} | {:.2f} | {:.2f} | {:.0f}% | {:.0f} |\n", job.name, least[0], least[1], gain,
               cores, 100 * serial, 1 / (serial + (1 - serial) / 32));
    std::fflush(stdout);
  }
}
