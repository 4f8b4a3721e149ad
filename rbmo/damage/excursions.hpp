#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

namespace rbmo::damage {

/// Counts the runs that leave the range of a formula or a table. Its sums are of integers, so their order is no matter.
class Excursions {
 public:
  /// One run that spends this share of its life outside.
  void add(double share_of_life);

  /// Adds `what`, and how often it happened, to the warnings. Sampling reaches far into the tails, where something
  /// always leaves its range, so of many runs a hundredth must do so, for a hundredth of their lives.
  void report(const std::string& what, std::size_t runs, std::vector<std::string>& warnings) const;

 private:
  std::atomic<std::uint64_t> count_ = 0, millionths_ = 0;
};

}  // namespace rbmo::damage
