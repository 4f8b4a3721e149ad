// Times the automatic method on the plate, to 5%, from the parsed study to the finished results. For each seed it
// prints the probability, the seconds and the model runs.

#include "rbmo/jobs/reliability.hpp"

#include <fmt/format.h>

#include <chrono>

int main() {
  using namespace rbmo;
  study::Study plate = study::read_study(study::Node::load("data/plate.toml", {"accuracy.error=0.05"}));
  Context context;
  Json rows = Json::array();
  for (plate.seed = 1; plate.seed <= 30; ++plate.seed) {
    const auto start = std::chrono::steady_clock::now();
    const Json results = jobs::reliability(plate, jobs::ReliabilityMethod::automatic, context).results;
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    rows.push_back({results["pof"]["value"], seconds.count(), results["model_runs"]});
  }
  fmt::print("{}\n", rows.dump());
}
