// One batch over the locations of a structure, beside a sample of the same locations run one by one.
// Its argument is the number of locations. Run it from the root of the checkout.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "benchmarks/jobs.hpp"

namespace fs = std::filesystem;

int main(int count, char** words) {
  const int locations = count > 1 ? std::max(std::atoi(words[1]), pods_of_level) : 1000;
  const std::string rbmo = fs::path(words[0]).parent_path() / "rbmo";
  const fs::path folder = scratch_folder();
  const std::string common = fmt::format("{} --quiet", batch_study);

  Spent alone;
  int sampled = 0;
  for (int i = 0; i < locations; i += 37) {
    const auto [stress, pod] = batch_location(i, locations);
    const Spent one = spent_by(
        fmt::format("'{}' run {} --set variables.lnA.mean={} --set methods.magnetic.pod.mean={} --out '{}/alone/{}'",
                    rbmo, common, stress, pod, folder.string(), i));
    alone = {alone.wall + one.wall, alone.cpu + one.cpu};
    ++sampled;
  }
  rbmo::write_atomically(folder / "locations.csv", table_of_locations(locations));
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
}
