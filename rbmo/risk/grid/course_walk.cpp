#include "rbmo/risk/grid/course_walk.hpp"

#include <algorithm>
#include <utility>

namespace rbmo::risk {

void WeightLists::clear(std::size_t count) {
  if (count > capacity_) {
    capacity_ = 2 * count;
    values_ = AlignedFloats(capacity_ * length_);
  }
  is_used_.assign(count, 0);
}

void WeightLists::add(std::size_t list, const float* weights, const float* row) {
  kernel_.add_product(weights, row, length_, values_.data() + list * length_, std::exchange(is_used_[list], 1) == 0);
}

CourseWalk::CourseWalk(const samples::PlanningProblem& problem, VectorKernel kernel, std::size_t block_size,
                       double step)
    : problem_(problem),
      kernel_(kernel),
      size_(block_size),
      populations_(problem.repair_populations()),
      step_(step),
      waiting_(block_size, kernel) {}

template <class Inspect>
const float* CourseWalk::walk(const MissTable& table, std::size_t block, const float* weights,
                              std::span<const Visit> visits, const Inspect& inspect) {
  const std::size_t end = visits.size();
  if (end == 0) return weights;
  waiting_.clear(end + 1);
  for (std::size_t v = 0; v < end; ++v) {
    const float* present = v == 0 ? weights : waiting_.find(v);
    if (present == nullptr) continue;
    const Visit& visit = visits[v];
    const auto age = static_cast<int>(visit.time);
    if (table.has_failed_throughout(block, age)) {
      if (v == 0) return weights;
      waiting_.add(end, present, nullptr);
      continue;
    }
    inspect(v, present);
    waiting_.add(std::min(visit.next_scheduled, end), present, table.row(block, visit.method, age));
    std::size_t outcome = MissTable::repair_outcome(problem_.repairs.size());
    for (std::size_t r = 0; r < problem_.responses.size(); ++r) {
      if (problem_.responses[r].repair) continue;
      waiting_.add(std::min<std::size_t>(visit.follow_up[r], end), present,
                   table.row(block, visit.method, age, outcome++));
    }
  }
  return waiting_.find(end);
}

void CourseWalk::add_sums(const MissTable& table, std::size_t block, const float* weights,
                          std::span<const Visit> visits, int start, const Target& target) {
  CourseSums& sums = target.sums;
  const double scale = target.factor / MissTable::weight_scale;
  const bool by_step = !sums.spent.empty();
  const auto inspect = [&](std::size_t v, const float* present) {
    const Visit& visit = visits[v];
    const auto age = static_cast<int>(visit.time);
    double spent = 0;
    for (std::size_t k = 0; k < problem_.repairs.size(); ++k) {
      const bool starts_part = k < populations_ && !sums.repaired.empty();
      if (!starts_part && !by_step) continue;
      const float* row = table.row(block, visit.method, age, MissTable::repair_outcome(k));
      const double repaired = scale * kernel_.dot(present, row, size_);
      if (starts_part) sums.repaired[v * populations_ + k] += repaired;
      spent += repaired * problem_.repairs[k].cost;
    }
    if (!by_step) return;
    const inspection::Method& method = problem_.methods[visit.method];
    if (method.cost > 0 && (visit.is_follow_up || problem_.departs_from_schedule())) {
      const std::size_t failed = table.within(block, table.failed_by(age));
      spent += scale * kernel_.sum(present + failed, size_ - failed) * method.performed * method.cost;
    }
    sums.spent[target.first_step + static_cast<std::size_t>(age)] += spent;
  };
  add_failures(table, block, walk(table, block, weights, visits, inspect), start, target);
}

void CourseWalk::add_failures(const MissTable& table, std::size_t block, const float* left, int start,
                              const Target& target) const {
  const std::size_t failing = table.within(block, table.failing(start));
  if (failing == 0) return;
  CourseSums& sums = target.sums;
  const double scale = target.factor / MissTable::weight_scale;
  sums.pof += scale * kernel_.sum(left, failing);
  if (sums.failed.empty()) return;
  const auto mass = [&](std::size_t from, std::size_t to) { return scale * kernel_.sum(left + from, to - from); };
  sums.failed_at_renewal[target.first_step] +=
      table.add_failures_by_age(block, failing, step_, std::span(sums.failed).subspan(target.first_step), mass);
}

void CourseWalk::add_repairs(const MissTable& table, std::size_t block, const float* weights,
                             std::span<const Visit> visits, WeightLists& repaired,
                             const std::function<std::size_t(std::size_t)>& first_list) {
  walk(table, block, weights, visits, [&](std::size_t v, const float* present) {
    for (std::size_t k = 0; k < populations_; ++k) {
      repaired.add(first_list(v) + k, present,
                   table.row(block, visits[v].method, static_cast<int>(visits[v].time), MissTable::repair_outcome(k)));
    }
  });
}

}  // namespace rbmo::risk
