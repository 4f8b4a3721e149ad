#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "libcore/context.hpp"
#include "rbmo/analysis/study.hpp"

namespace rbmo {

/// What every analysis gives. The members of results are named as the fields of results.json are.
struct Result {
  std::shared_ptr<const Study> study;  // With the options applied. Null if the analysis takes none.
  std::size_t model_runs = 0;
  std::vector<TableSummary> tables;  // Those that the analysis used.
  std::vector<std::string> warnings;
  /// The targets that were not met, such as an accuracy or a limit on the risk. **Check that it is empty** before a
  /// figure is relied on: an analysis that has a result to show does not throw.
  std::string shortfall;

  /// Adds to the shortfall, unless `target` is empty.
  void miss(const std::string& target);
};

/// Of one uncertain number. What is not known is NaN, and the size of a part that has failed is infinite.
struct Statistics {
  double mean = 0, sd = 0;
  double median = 0, low = 0, high = 0;  // The credible interval leaves equal tails.
};

/// A number or a figure with the name of its input.
template <class Value>
struct Named {
  std::string name;
  Value value;
};

}  // namespace rbmo
