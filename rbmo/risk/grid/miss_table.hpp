#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "rbmo/risk/grid/time_grid.hpp"
#include "rbmo/samples/population.hpp"

namespace rbmo::risk {

/// Floats that are aligned for vectors. They start at 0, unless they are to be filled.
class AlignedFloats {
 public:
  explicit AlignedFloats(std::size_t count = 0, bool will_be_filled = false);
  [[nodiscard]] float* data() const { return values_.get(); }

 private:
  std::unique_ptr<float, void (*)(void*)> values_;
};

/// A sample with one age of failure: a column of a table.
struct Column {
  const samples::Sample* sample;
  double weight;
  double life;
};

/// The columns of a population's samples, by rising life. A part that peak loads may break becomes several, with ages
/// drawn from ever earlier strata of its survival curve.
[[nodiscard]] std::vector<Column> columns_of(const samples::PlanningProblem& problem, const samples::SampleSet& set,
                                             samples::Population::Kind kind, RandomStream random);

/// One in `factor` of the columns, with weights that make up for the rest. Each stands for neighbours with nearly its
/// life and size, so that far less is lost than with a sample of that size.
[[nodiscard]] std::vector<Column> thinned(std::vector<Column> columns, std::size_t factor, double horizon,
                                          RandomStream random);

/// The chance to pass an inspection with nothing done, by method, age on the grid, and column. It is 1 once the part
/// has failed, so a product of rows serves both for repairs and for failures. A table may also have rows for the other
/// outcomes: each repair, and then each follow-up. The columns lie in blocks whose rows fit the cache together.
class MissTable {
 public:
  /// Weights are kept times this, so that a float reaches down to risks of 1e-60.
  static constexpr double weight_scale = 0x1p90;

  /// `predecessor` chooses one of each sample's predecessors in place of its own part. `outcomes` is 1, or else
  /// `outcome_count`.
  MissTable(const samples::PlanningProblem& problem, const TimeGrid& grid, const std::vector<Column>& columns,
            std::optional<std::size_t> predecessor, RandomStream random, std::size_t outcomes = 1);
  [[nodiscard]] static double bytes(const TimeGrid& grid, std::size_t columns);
  [[nodiscard]] static std::size_t outcome_count(const samples::PlanningProblem& problem);
  [[nodiscard]] static std::size_t repair_outcome(std::size_t repair) { return 1 + repair; }

  [[nodiscard]] std::size_t block_count() const { return (lives_.size() + block_size_ - 1) / block_size_; }
  [[nodiscard]] std::size_t block_size() const { return block_size_; }
  [[nodiscard]] const float* weights(std::size_t block) const { return weights_.data() + block * block_size_; }
  [[nodiscard]] const float* row(std::size_t block, std::size_t method, int age, std::size_t outcome = 0) const {
    const std::size_t inspection = (block * methods_ + method) * ages_ + static_cast<std::size_t>(age);
    return misses_.data() + (inspection * outcomes_ + outcome) * stride_;
  }
  /// How many columns of the block are among the table's first `count`.
  [[nodiscard]] std::size_t within(std::size_t block, std::size_t count) const {
    return std::clamp(count, block * block_size_, (block + 1) * block_size_) - block * block_size_;
  }
  /// Whether the whole block is known to have failed by this age. Of predecessors it is not.
  [[nodiscard]] bool has_failed_throughout(std::size_t block, int age) const {
    return !failed_by_.empty() && failed_by(age) >= (block + 1) * block_size_;
  }
  [[nodiscard]] const std::vector<double>& lives() const { return lives_; }

  // These hold for the samples' own parts, which are in the order of their lives.

  /// What one inspection takes away from all the weights, with the scale.
  [[nodiscard]] double first_find(std::size_t method, int age) const {
    return first_finds_[method * ages_ + static_cast<std::size_t>(age)];
  }
  /// How many have failed by this age, in steps.
  [[nodiscard]] std::size_t failed_by(int age) const { return failed_by_[static_cast<std::size_t>(age)]; }
  /// How many fail before the end of service, if they start at this time.
  [[nodiscard]] std::size_t failing(int start) const { return failing_[static_cast<std::size_t>(start)]; }
  /// How many an inspection can find, if they start at this time. If all can, the last block's padding counts too.
  [[nodiscard]] std::size_t detectable(int start) const { return detectable_[static_cast<std::size_t>(start)]; }
  /// The weight of the first `count` columns, without the scale.
  [[nodiscard]] double mass(std::size_t count) const { return masses_[count]; }

  /// Adds the failures of the block's first `failing` columns to `failed`, by steps of age, of which the last takes all
  /// that are left. Returns those at renewal, which it leaves out. `mass` gives the weight of a range of the block.
  template <class Mass>
  double add_failures_by_age(std::size_t block, std::size_t failing, double step, std::span<double> failed,
                             const Mass& mass) const {
    const auto among_failing = [&](std::size_t count) { return std::min(within(block, count), failing); };
    std::size_t from = among_failing(failed_at_renewal_);
    const double at_renewal = from > 0 ? mass(0, from) : 0;
    const int last = static_cast<int>(failed.size()) - 1;
    // The count starts a step before the earliest life, which rounding may put in either step.
    const double earliest = lives_[block * block_size_ + std::min(from, failing - 1)] / step;
    for (int age = static_cast<int>(std::clamp<double>(earliest - 1, 0, last)); from < failing; ++age) {
      const std::size_t to = age == last ? failing : among_failing(failed_by(age + 1));
      if (to > from) failed[static_cast<std::size_t>(age)] += mass(from, to);
      from = std::max(from, to);
    }
    return at_renewal;
  }

 private:
  /// These fill one method's rows for the parts, which are the columns from `first` on: at most `ColumnPods::count`.
  void fill_misses(const inspection::Method& method, std::span<const samples::Part* const> parts, std::size_t first,
                   std::span<const double> times, float* entries) const;
  void fill_outcomes(const samples::PlanningProblem& problem, const inspection::Method& method,
                     std::span<const samples::Part* const> parts, std::size_t first, std::span<const double> times,
                     float* entries) const;
  /// The times before the column's part fails.
  [[nodiscard]] std::span<const double> in_service(std::span<const double> times, std::size_t column) const;

  std::size_t methods_, ages_, outcomes_, block_size_, stride_;
  AlignedFloats weights_, misses_;
  std::vector<double> lives_, masses_, first_finds_;
  std::vector<std::size_t> failed_by_, failing_, detectable_;
  std::size_t failed_at_renewal_ = 0;
};

}  // namespace rbmo::risk
