// Whole jobs beside those of another release, whose program is its argument. Run it from the root of the checkout.

#include <array>
#include <functional>
#include <vector>

#include "benchmarks/jobs.hpp"

int main(int count, char** words) {
  if (count < 2) {
    fmt::print("usage: bench_release PROGRAM\n");
    return 2;
  }
  const std::array<std::filesystem::path, 2> programs = {words[1],
                                                         std::filesystem::path(words[0]).replace_filename("rbmo")};
  const std::filesystem::path table = scratch_folder().concat(".csv");
  rbmo::write_atomically(table, table_of_locations(1000));
  struct Row {
    Job job;
    int repeats;
  };
  const std::string cp7 = "../shared/acceptance/studies/cp7.toml";
  std::vector<Row> rows = {
      {{"CP7, one plan on one thread", "evaluate " + cp7 + " --at 4615,6923 --threads 1"}, 5},
      {{"fastener hole", "run data/fastener_hole.toml"}, 3},
      {{"trade-off of the corner crack", "tradeoff data/corner_crack.toml"}, 2},
      {{"plate", "run data/plate.toml"}, 5},
      {{"batch of 1,000 locations", fmt::format("batch {} --table '{}'", batch_study, table.string())}, 1}};
  if (!std::filesystem::exists(cp7)) {
    fmt::print("Skipping CP7: {} is absent.\n", cp7);
    rows.erase(rows.begin());
  }
  fmt::print("Each cell has that release's figure, this one's, and their ratio.\n\n");
  fmt::print("| job | wall s | processor s | peak MB | disk MB | model runs |\n|---|--:|--:|--:|--:|--:|\n");
  for (const auto& [job, repeats] : rows) {
    std::array<JobSpent, 2> least;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      for (const std::size_t k : {0, 1}) keep_faster(least[k], spent_on(programs[k], job.arguments));
    }
    const auto cell = [&](const auto& figure, int digits) {
      const double before = std::invoke(figure, least[0]), now = std::invoke(figure, least[1]);
      return now > 0 ? fmt::format("{0:.{3}f}, {1:.{3}f}: **{2:.1f}**", before, now, before / now, digits) : "";
    };
    fmt::print("| {} | {} | {} | {} | {} | {} |\n", job.name, cell(&Spent::wall, 2), cell(&Spent::cpu, 2),
               cell(&Spent::megabytes, 0), cell(&JobSpent::disk, 1), cell(&JobSpent::model_runs, 0));
    std::fflush(stdout);
  }
}
