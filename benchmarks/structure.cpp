// One joint plan for 1,000 and for 10,000 different locations under a common load, beside a batch of the 1,000 that
// plans each alone at a quarter of the accuracy. Its argument is the program for that batch, by default this one. Run
// it from the root of the checkout.
#include <boost/algorithm/string/replace.hpp>

#include "benchmarks/jobs.hpp"
#include "libcore/files.hpp"

namespace {

namespace fs = std::filesystem;

/// No two locations of the batch share anything, so its time and its files are scaled up from so many.
constexpr int batched = 50;

/// Each has a stress of its own, and one of ten PODs.
std::string table_of(int locations) {
  std::string table = "name,variables.lnA.mean,methods.magnetic.pod.mean\n";
  for (int i = 0; i < locations; ++i)
    table += fmt::format("L{},{},{}\n", i, 1.6 + 0.4 * i / locations, 0.6 + 0.1 * (i % 10));
  return table;
}

}  // namespace

int main(int count, char** words) {
  const std::string rbmo = fs::path(words[0]).parent_path() / "rbmo", baseline = count > 1 ? words[1] : rbmo;
  const fs::path folder = scratch_folder();
  std::string study = rbmo::read_bytes("data/plate.toml");
  boost::replace_first(study, "[variables]",
                       "[parameters]\nload = { distribution = \"lognormal\", median = 1, log_sd = 0.1 }\n[variables]");
  boost::replace_first(study, "* es^3", "* (es * load)^3");
  boost::replace_first(study, "error = 0.02", "error = 0.05");
  rbmo::write_atomically(folder / "plate.toml", study);
  for (const int locations : {batched, 1000, 10'000})
    rbmo::write_atomically(folder / fmt::format("{}.csv", locations), table_of(locations));

  Spent batch = spent_by(fmt::format(
      "'{0}' batch '{1}/plate.toml' --table '{1}/{2}.csv' --set accuracy.error=0.2 --quiet --out '{1}/batch'", baseline,
      folder.string(), batched));
  const double scale = 1000.0 / batched;
  batch.wall *= scale;
  batch.cpu *= scale;
  fmt::print("{:46} {:>7} {:>7} {:>10} {:>9} {:>8}\n", "", "wall s", "CPU s", "wall ratio", "memory MB", "disk MB");
  const auto show = [&](const std::string& name, const Spent& spent, double disk) {
    fmt::print("{:46} {:7.1f} {:7.1f} {:10.2f} {:9.0f} {:8.1f}\n", name, spent.wall, spent.cpu, spent.wall / batch.wall,
               spent.megabytes, disk);
    std::fflush(stdout);
  };
  show("batch of 1000, two inspections each, scaled", batch, scale * megabytes_in(folder / "batch"));

  const auto plan = [&](int locations, const std::string& name, const std::string& keys) {
    const std::string out = fmt::format("{}-{}", locations, name.size());
    const Spent spent = spent_by(
        fmt::format("'{0}' run '{1}/plate.toml' --set structure.locations={2}.csv --set structure.campaign_cost=1e5 "
                    "--set service.failure_cost=1e9 {3} --quiet --out '{1}/{4}'",
                    rbmo, folder.string(), locations, keys, out));
    show(fmt::format("joint plan of {}, {}", locations, name), spent, megabytes_in(folder / out));
  };
  const std::string cheapest = "--set plan.objective=cost --set plan.max_inspections=50";
  plan(1000, "least cost", cheapest);
  plan(10'000, "least cost", cheapest);
  plan(1000, "under an annual limit", cheapest + " --set service.year=1 --set plan.max_annual_pof=1e-5");
}
