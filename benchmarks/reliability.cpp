// Times the automatic method on the plate, to 5%, from the parsed study to the finished results. For each seed it
// prints the probability, the seconds and the model runs.

#include "rbmo/analysis/reliability.hpp"

#include <fmt/format.h>

#include <chrono>

#include "rbmo/io/load_study.hpp"
#include "rbmo/report/json.hpp"

int main() {
  using namespace rbmo;
  Study plate = load_study("data/plate.toml", {{"accuracy.error=0.05"}});
  Context context;
  Json rows = Json::array();
  for (plate.seed = 1; plate.seed <= 30; ++plate.seed) {
    const auto start = std::chrono::steady_clock::now();
    const ReliabilityResult result = reliability(plate, {}, context);
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    rows.push_back({result.pof.value, seconds.count(), result.model_runs});
  }
  fmt::print("{}\n", rows.dump());
}
