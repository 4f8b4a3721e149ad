#include "rbmo/damage/crack/spectrum.hpp"

#include <algorithm>
#include <cmath>

namespace rbmo::damage {
namespace {

/// For each load, the cycle whose peak it is; a count of 0 where there is none.
std::vector<Cycle> cycles_by_peak(std::span<const double> loads, std::size_t highest) {
  std::vector<Cycle> cycles(loads.size(), Cycle{.count = 0});
  std::vector<std::size_t> open;  // The turning points whose cycles have not closed.
  const auto load = [&](std::size_t from_top) { return loads[open[open.size() - 1 - from_top]]; };
  for (std::size_t step = 0; step <= loads.size(); ++step) {
    const std::size_t at = (highest + step) % loads.size();
    if (!open.empty() && loads[at] == load(0)) continue;
    if (open.size() >= 2 && (loads[at] > load(0)) == (load(0) > load(1))) open.pop_back();  // It was no turning point.
    open.push_back(at);
    while (open.size() >= 3 && (load(1) > load(2) ? load(0) <= load(2) : load(0) >= load(2))) {
      cycles[open[open.size() - (load(1) > load(2) ? 2 : 3)]] = {std::max(load(1), load(2)), std::min(load(1), load(2)),
                                                                 1};
      open.erase(open.end() - 3, open.end() - 1);
    }
  }
  return cycles;
}

/// `repeats` holds, for each load, further cycles that follow it.
std::vector<Cycle> count_in_order(std::span<const double> loads, std::span<const Cycle> repeats) {
  std::vector<Cycle> ordered;
  if (loads.empty()) return ordered;
  const auto highest = static_cast<std::size_t>(std::ranges::max_element(loads) - loads.begin());
  const std::vector<Cycle> cycles = cycles_by_peak(loads, highest);
  const auto add = [&](const Cycle& cycle) {
    if (cycle.count > 0 && cycle.max > cycle.min) ordered.push_back(cycle);
  };
  for (std::size_t step = 0; step < loads.size(); ++step) {
    const std::size_t at = (highest + step) % loads.size();
    add(cycles[at]);
    if (!repeats.empty()) add(repeats[at]);
  }
  return ordered;
}

}  // namespace

std::vector<Cycle> rainflow(std::span<const double> loads) { return count_in_order(loads, {}); }

std::vector<Cycle> rainflow_of_blocks(std::span<const Cycle> blocks) {
  std::vector<double> loads;
  std::vector<Cycle> repeats;
  const auto first_whole = std::ranges::find_if(blocks, [](const Cycle& block) { return block.count >= 1; });
  const double filler = first_whole == blocks.end() ? 0 : first_whole->min;
  for (const Cycle& block : blocks) {
    if (block.count >= 1) {  // All but one of its cycles close among themselves.
      loads.insert(loads.end(), {block.min, block.max});
      repeats.insert(repeats.end(), {Cycle{.count = 0}, Cycle{block.max, block.min, block.count - 1}});
    } else if (block.count > 0) {  // A load that only some passes see adds no turning point.
      loads.push_back(loads.empty() ? filler : loads.back());
      repeats.push_back(block);
    }
  }
  return count_in_order(loads, repeats);
}

std::vector<Cycle> merged(std::vector<Cycle> cycles) {
  std::ranges::stable_sort(cycles, {}, [](const Cycle& cycle) { return std::pair(-cycle.max, cycle.min); });
  std::vector<Cycle> classes;
  for (const Cycle& cycle : cycles) {
    if (!classes.empty() && classes.back().max == cycle.max && classes.back().min == cycle.min) {
      classes.back().count += cycle.count;
    } else {
      classes.push_back(cycle);
    }
  }
  return classes;
}

}  // namespace rbmo::damage
