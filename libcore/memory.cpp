#include "libcore/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"

namespace rbmo {
namespace {

/// The tightest limit on this process's control group (version 2) and those above it, as containers and Slurm set.
double group_limit() {
  std::ifstream groups("/proc/self/cgroup");
  std::string line;
  while (std::getline(groups, line) && !line.starts_with("0::/")) {
  }
  double limit = infinity;
  for (std::size_t end = line.size(); line.starts_with("0::/"); end = line.rfind('/')) {
    line.resize(end);
    double bytes = 0;
    if (std::ifstream("/sys/fs/cgroup" + line.substr(3) + "/memory.max") >> bytes) limit = std::min(limit, bytes);
  }
  return limit;
}

double allowed_memory() {
  double bytes = static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  return std::min(bytes, group_limit());
}

}  // namespace

void check_memory(double bytes, std::string_view what, std::string_view advice) {
  static const double limit = allowed_memory() / 2;
  if (bytes <= limit) return;
  throw InputError(fmt::format("{} would need {:.3g} GB, past the limit of {:.3g} GB, half the memory at hand: {}",
                               what, bytes / 1e9, limit / 1e9, advice));
}

}  // namespace rbmo
