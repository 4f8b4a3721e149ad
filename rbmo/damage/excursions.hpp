#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

namespace rbmo::damage {

/// Counts the runs that leave the range of a formula or a table. It sums integers, so the threads change no digit.
class Excursions {
 public:
  /// Counts one run that spends this share of its life outside the range.
  void add(double share_of_life);

  /// Adds `what`, and how often it happened, to the warnings. Sampling reaches far into the tails, where something
  /// always leaves its range. So it warns only if all runs do, or at least 1% do for at least 1% of their lives.
  void report(const std::string& what, std::size_t runs, std::vector<std::string>& warnings) const;

 private:
  std::atomic<std::uint64_t> count_ = 0, millionths_ = 0;
};

}  // namespace rbmo::damage
