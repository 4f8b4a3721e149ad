#pragma once

// What a run of a program takes.

#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <filesystem>
#include <string>

struct Spent {
  double wall = 0, cpu = 0;  // In seconds.
  double megabytes = 0;      // Of memory, at most.
};

/// Runs a line of the shell.
inline Spent spent_by(const std::string& line) {
  const auto start = std::chrono::steady_clock::now();
  const pid_t child = ::fork();
  if (child == 0) ::_exit(::execl("/bin/sh", "sh", "-c", line.c_str(), nullptr));
  int status = 0;
  rusage usage{};
  if (::wait4(child, &status, 0, &usage) != child || status != 0) fmt::print("this did not exit with 0: {}\n", line);
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
          double(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
              1e-6 * double(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec),
          double(usage.ru_maxrss) / 1000};
}

inline double megabytes_in(const std::filesystem::path& folder) {
  double bytes = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file()) bytes += double(entry.file_size()) / double(entry.hard_link_count());
  }
  return bytes / 1e6;
}
