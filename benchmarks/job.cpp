// Time and memory of whole jobs. Each group's first job is the baseline of the others.

#include <string>
#include <vector>

#include "benchmarks/jobs.hpp"

namespace {

std::string even_times(int count) {
  std::string times;
  for (int i = 1; i <= count; ++i) times += fmt::format("{}{:.4f}", i > 1 ? "," : "", 10.0 * i / (count + 1));
  return times;
}

}  // namespace

int main(int /*count*/, char** words) {
  const std::string poor = "data/plate.toml --repair poor ", loose = "--set accuracy.error=0.05 ";
  const std::string random = "run " + poor + loose + "--search random ";
  const std::vector<std::vector<Job>> groups = {
      {{"the plate", "run data/plate.toml"},
       {"corner crack", "run data/corner_crack.toml"},
       {"fastener hole", "run data/fastener_hole.toml"},
       {"exact, 4 on 100 times", "run " + poor + "--inspections 4 --search exact"}},
      {{"to 1%", "run " + poor + "--set accuracy.error=0.01"},
       {"to 0.3%", "run " + poor + "--set accuracy.error=0.003"}},
      {{"5 on 100 times", random + "--inspections 5"},
       {"5 on 1,000 times", random + "--inspections 5 --set plan.step=0.01"},
       {"50 on 1,000 times", random + "--inspections 50 --set plan.step=0.01"}},
      {{"evaluate 5 inspections", "evaluate " + poor + loose + "--at " + even_times(5)},
       {"evaluate 50 inspections", "evaluate " + poor + loose + "--at " + even_times(50)}}};
  fmt::print("| job | model runs | plans | wall s | processor s | ratio | peak MB | ratio |\n");
  for (const std::vector<Job>& group : groups) {
    JobSpent base;
    for (const Job& job : group) {
      const JobSpent spent = spent_on(std::filesystem::path(words[0]).replace_filename("rbmo"), job.arguments);
      if (&job == &group.front()) base = spent;
      fmt::print("| {} | {} | {} | {:.2f} | {:.2f} | {:.1f} | {:.0f} | {:.1f} |\n", job.name, spent.model_runs,
                 spent.plans, spent.wall, spent.cpu, spent.cpu / base.cpu, spent.megabytes,
                 spent.megabytes / base.megabytes);
      std::fflush(stdout);
    }
  }
}
