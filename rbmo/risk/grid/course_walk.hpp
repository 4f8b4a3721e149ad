#pragma once

#include <functional>
#include <span>
#include <vector>

#include "rbmo/risk/grid/kernel.hpp"
#include "rbmo/risk/grid/miss_table.hpp"
#include "rbmo/risk/visits.hpp"

namespace rbmo::risk {

/// What happens to parts from their renewal on.
struct CourseSums {
  /// With no `steps`, only the risk and the repairs are summed.
  CourseSums(std::size_t steps, std::size_t repairs)
      : failed(steps), failed_at_renewal(steps), spent(steps), repaired(repairs) {}

  double pof = 0;
  /// In each step of the grid. The spending is not discounted, and leaves out what `LifeCycleCost::add_inspection`
  /// adds.
  std::vector<double> failed, failed_at_renewal, spent;
  std::vector<double> repaired;  // At each visit, with each repair that has a population.
};

/// Some lists of a block's weights. Each is 0, at no cost, until something is added to it.
class WeightLists {
 public:
  WeightLists(std::size_t length, VectorKernel kernel) : length_(length), kernel_(kernel) {}

  /// Leaves this many lists, all 0.
  void clear(std::size_t count);
  /// Adds the weights times the row, or the weights themselves if that is null.
  void add(std::size_t list, const float* weights, const float* row);
  /// Null if nothing has been added.
  [[nodiscard]] const float* find(std::size_t list) const {
    return is_used_[list] != 0 ? values_.data() + list * length_ : nullptr;
  }

 private:
  std::size_t length_, capacity_ = 0;
  VectorKernel kernel_;
  AlignedFloats values_;
  std::vector<char> is_used_;
};

/// Takes a block of a table's columns through some visits, with a weight for each visit that they may wait for. The
/// visits' times are ages, in steps. Each thread needs its own.
class CourseWalk {
 public:
  /// Where `add_sums` puts its results: times `factor`, with the age 0 in the step `first_step`.
  struct Target {
    CourseSums& sums;
    std::size_t first_step = 0;
    double factor = 1;
  };

  CourseWalk(const samples::PlanningProblem& problem, VectorKernel kernel, std::size_t block_size, double step);

  /// For a table of the samples' own parts, which enter service in the step `start`.
  void add_sums(const MissTable& table, std::size_t block, const float* weights, std::span<const Visit> visits,
                int start, const Target& target);
  /// For any table. Each column's repair k at a visit is added to the list `first_list(visit) + k`.
  void add_repairs(const MissTable& table, std::size_t block, const float* weights, std::span<const Visit> visits,
                   WeightLists& repaired, const std::function<std::size_t(std::size_t)>& first_list);

 private:
  /// Calls `inspect(visit, weights)` for each visit that any column waits for. Returns the weights that are left.
  template <class Inspect>
  const float* walk(const MissTable& table, std::size_t block, const float* weights, std::span<const Visit> visits,
                    const Inspect& inspect);
  void add_failures(const MissTable& table, std::size_t block, const float* left, int start,
                    const Target& target) const;

  const samples::PlanningProblem& problem_;
  VectorKernel kernel_;
  std::size_t size_, populations_;
  double step_;
  WeightLists waiting_;
};

}  // namespace rbmo::risk
