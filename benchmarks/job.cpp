// Time and memory of whole jobs. Each group's first job is the baseline of the others.

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <filesystem>
#include <string>
#include <vector>

#include "libcore/files.hpp"

namespace {

namespace fs = std::filesystem;

struct Job {
  std::string name, arguments;
};

struct Spent {
  double processor, wall, megabytes, model_runs, plans;
};

double field(const std::string& json, const std::string& name) {
  const std::string key = fmt::format("\"{}\": ", name);
  return std::stod(json.substr(json.find(key) + key.size(), 30));
}

Spent measure(const fs::path& program, const Job& job) {
  const fs::path out = fs::temp_directory_path() / fmt::format("rbmo-bench-{}", ::getpid());
  const std::string line =
      fmt::format("exec '{}' {} --quiet --out '{}'", program.string(), job.arguments, out.string());
  const auto start = std::chrono::steady_clock::now();
  const pid_t child = ::fork();
  if (child == 0) ::_exit(::execl("/bin/sh", "sh", "-c", line.c_str(), nullptr));
  int status = 0;
  rusage usage{};
  if (::wait4(child, &status, 0, &usage) < 0 || status != 0) throw std::runtime_error("failed: " + line);
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;
  const std::string results = rbmo::read_bytes(out / "results.json");
  fs::remove_all(out);
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  return {seconds(usage.ru_utime) + seconds(usage.ru_stime), wall.count(), static_cast<double>(usage.ru_maxrss) / 1024,
          field(results, "model_runs"), field(results, "plans_evaluated")};
}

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
    Spent base{};
    for (const Job& job : group) {
      const Spent spent = measure(fs::path(words[0]).replace_filename("rbmo"), job);
      if (&job == &group.front()) base = spent;
      fmt::print("| {} | {} | {} | {:.1f} | {:.1f} | {:.1f} | {:.0f} | {:.1f} |\n", job.name, spent.model_runs,
                 spent.plans, spent.wall, spent.processor, spent.processor / base.processor, spent.megabytes,
                 spent.megabytes / base.megabytes);
      std::fflush(stdout);
    }
  }
}
