#pragma once

// Whole commands of the program, each from an empty folder.

#include "benchmarks/spent.hpp"
#include "libcore/files.hpp"

struct Job {
  std::string name, arguments;
};

struct JobSpent : Spent {
  double disk = 0;                   // In megabytes.
  double model_runs = 0, plans = 0;  // 0 where the results do not give them.
};

/// A new name in a folder that goes when the benchmark ends. Deleting many files sooner would slow the next job's.
inline std::filesystem::path scratch_folder() {
  static struct Root {
    std::filesystem::path path = std::filesystem::temp_directory_path() / fmt::format("rbmo-bench-{}", ::getpid());
    int count = 0;
    ~Root() { std::filesystem::remove_all(path); }
  } root;
  return root.path / std::to_string(root.count++);
}

inline std::string command_line(const std::filesystem::path& program, const std::string& arguments,
                                const std::filesystem::path& out) {
  return fmt::format("'{}' {} --quiet --out '{}'", program.string(), arguments, out.string());
}

/// Throws if the command leaves no results.
inline JobSpent spent_on(const std::filesystem::path& program, const std::string& arguments) {
  const std::filesystem::path out = scratch_folder();
  JobSpent spent{spent_by("exec " + command_line(program, arguments, out))};
  const std::string results = rbmo::read_bytes(out / "results.json");
  const auto field = [&](const std::string& name) {
    const std::string key = fmt::format("\"{}\": ", name);
    const std::size_t place = results.find(key);
    return place == std::string::npos ? 0 : std::stod(results.substr(place + key.size(), 30));
  };
  spent.disk = megabytes_in(out);
  spent.model_runs = field("model_runs");
  spent.plans = field("plans_evaluated");
  return spent;
}

/// Other work on the machine can only add to a time, so the least of several counts.
inline void keep_faster(JobSpent& least, const JobSpent& other) {
  if (least.wall == 0 || other.wall < least.wall) least = other;
}

/// The batch that is measured: each level of stress has this many PODs.
inline constexpr int pods_of_level = 10;
inline constexpr const char* batch_study = "data/plate.toml --set accuracy.error=0.2";

struct BatchLocation {
  double stress, pod;
};

inline BatchLocation batch_location(int position, int locations) {
  const int level = position / pods_of_level;
  return {2.1 + 0.3 * level * pods_of_level / locations, 0.6 + 0.1 * (position % pods_of_level)};
}

inline std::string table_of_locations(int locations) {
  std::string table = "name,variables.lnA.mean,methods.magnetic.pod.mean\n";
  for (int i = 0; i < locations; ++i) {
    const auto [stress, pod] = batch_location(i, locations);
    table += fmt::format("L{},{},{}\n", i, stress, pod);
  }
  return table;
}
