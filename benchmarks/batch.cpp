// One batch over the locations of a structure, beside a sample of the same locations run one by one.
// Its argument is the number of locations. Run it from the root of the checkout.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "benchmarks/spent.hpp"
#include "libcore/files.hpp"

namespace {

namespace fs = std::filesystem;

constexpr int variants = 10;  // Of the inspection, at each level of stress.

}  // namespace

int main(int count, char** words) {
  const int locations = count > 1 ? std::max(std::atoi(words[1]), variants) : 1000;
  const std::string rbmo = fs::path(words[0]).parent_path() / "rbmo";
  const fs::path folder = fs::temp_directory_path() / fmt::format("rbmo-bench-{}", ::getpid());
  const std::string common = "data/plate.toml --quiet --set accuracy.error=0.2";

  std::string table = "name,variables.lnA.mean,methods.magnetic.pod.mean\n";
  Spent alone;
  int sampled = 0;
  for (int i = 0; i < locations; ++i) {
    const int level = i / variants;
    const double stress = 2.1 + 0.3 * level * variants / locations, pod = 0.6 + 0.1 * (i % variants);
    table += fmt::format("L{},{},{}\n", i, stress, pod);
    if (i % 37 != 0) continue;
    const Spent one = spent_by(
        fmt::format("'{}' run {} --set variables.lnA.mean={} --set methods.magnetic.pod.mean={} --out '{}/alone/{}'",
                    rbmo, common, stress, pod, folder.string(), i));
    alone = {alone.wall + one.wall, alone.cpu + one.cpu};
    ++sampled;
  }
  rbmo::write_atomically(folder / "locations.csv", table);
  const std::string line =
      fmt::format("'{0}' batch {1} --table '{2}/locations.csv' --out '{2}/batch'", rbmo, common, folder.string());
  const Spent batch = spent_by(line), again = spent_by(line);

  const double scale = double(locations) / sampled;
  const auto show = [&](const std::string& name, Spent spent) {
    fmt::print("{:44} {:8.1f} {:8.1f} {:10.3f}\n", name, spent.wall, spent.cpu, spent.cpu / (alone.cpu * scale));
  };
  fmt::print("{:44} {:>8} {:>8} {:>10}\n", fmt::format("{} locations", locations), "wall s", "CPU s", "CPU ratio");
  show(fmt::format("one by one, scaled from {}", sampled), {alone.wall * scale, alone.cpu * scale});
  show("batch", batch);
  show("batch again, with all finished", again);
  fmt::print("{:.0f} MB on disk, {:.0f} MB of memory at most\n", megabytes_in(folder / "batch"), batch.megabytes);
  fs::remove_all(folder);
}
