#pragma once

#include <cstdlib>
#include <memory>
#include <optional>
#include <vector>

#include "rbmo/risk/grid/time_grid.hpp"
#include "rbmo/samples/population.hpp"

namespace rbmo::risk {

/// Floats that start at 0 and are aligned for vectors.
class AlignedFloats {
 public:
  explicit AlignedFloats(std::size_t count = 0);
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

/// The chance to miss a crack, by method, age on the grid, and column. It is 1 once the part has failed, so a product
/// of rows serves both for finds and for failures. The columns lie in blocks whose rows fit the cache together.
class MissTable {
 public:
  /// Weights are kept times this, so that a float reaches down to risks of 1e-60.
  static constexpr double weight_scale = 0x1p90;

  /// `predecessor` chooses one of each sample's predecessors in place of its own part.
  MissTable(const samples::PlanningProblem& problem, const TimeGrid& grid, const std::vector<Column>& columns,
            std::optional<std::size_t> predecessor, RandomStream random);
  [[nodiscard]] static double bytes(const TimeGrid& grid, std::size_t columns);

  [[nodiscard]] std::size_t block_count() const { return (lives_.size() + block_size_ - 1) / block_size_; }
  [[nodiscard]] std::size_t block_size() const { return block_size_; }
  [[nodiscard]] const float* weights(std::size_t block) const { return weights_.data() + block * block_size_; }
  [[nodiscard]] const float* row(std::size_t block, std::size_t method, int age) const {
    return misses_.data() + ((block * methods_ + method) * ages_ + static_cast<std::size_t>(age)) * stride_;
  }
  [[nodiscard]] const std::vector<double>& lives() const { return lives_; }

  // These hold for the samples' own parts, which are in the order of their lives.

  /// What one row takes away from the block's weights, with the scale.
  [[nodiscard]] double first_find(std::size_t block, std::size_t method, int age) const {
    return first_finds_[(block * methods_ + method) * ages_ + static_cast<std::size_t>(age)];
  }
  /// How many columns fail as they enter service.
  [[nodiscard]] std::size_t failed_at_renewal() const { return failed_at_renewal_; }
  /// How many have failed by this age, in steps.
  [[nodiscard]] std::size_t failed_by(int age) const { return failed_by_[static_cast<std::size_t>(age)]; }
  /// How many fail before the end of service, if they start at this time.
  [[nodiscard]] std::size_t failing(int start) const { return failing_[static_cast<std::size_t>(start)]; }
  /// How many an inspection can find, if they start at this time. If all can, the last block's padding counts too.
  [[nodiscard]] std::size_t detectable(int start) const { return detectable_[static_cast<std::size_t>(start)]; }
  /// The weight of the first `count` columns, without the scale.
  [[nodiscard]] double mass(std::size_t count) const { return masses_[count]; }

 private:
  std::size_t methods_, ages_, block_size_, stride_;
  AlignedFloats weights_, misses_;
  std::vector<double> lives_, masses_, first_finds_;
  std::vector<std::size_t> failed_by_, failing_, detectable_;
  std::size_t failed_at_renewal_ = 0;
};

}  // namespace rbmo::risk
