#include "rbmo/planning/miss_table.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <new>

#include "libcore/parallel.hpp"
#include "rbmo/planning/kernel.hpp"

namespace rbmo::planning {
namespace {

constexpr std::size_t cache_floats = 110'000;  // Under half of a common second-level cache.

std::size_t rounded_up(std::size_t count, std::size_t multiple) { return (count + multiple - 1) / multiple * multiple; }

void add_columns(const samples::Sample& sample, double horizon, RandomStream random, std::vector<Column>& columns) {
  const samples::Survival& survival = sample.part.survival;
  double broken = survival.failed_by(samples::last_age(survival.life(), horizon));
  if (survival.life() <= 0 || broken < (survival.life() <= horizon ? 1e-6 : 1e-22)) broken = 0;
  columns.push_back({&sample, sample.weight * (1 - broken), survival.life()});
  const int stretches = broken > 1e-3 ? 4 : 2;
  for (int stretch = 1; broken > 0; ++stretch) {
    const double earlier = stretch == stretches ? 0 : broken / 8;
    columns.push_back(
        {&sample, sample.weight * (broken - earlier), survival.age_of(std::lerp(earlier, broken, random.uniform()))});
    broken = earlier;
  }
}

}  // namespace

Floats::Floats(std::size_t count) : values_(nullptr, std::free) {
  const std::size_t bytes = rounded_up(count + 1, lane_multiple) * sizeof(float);
  values_.reset(static_cast<float*>(std::aligned_alloc(lane_multiple * sizeof(float), bytes)));
  if (!values_) throw std::bad_alloc();
  std::memset(values_.get(), 0, bytes);
}

std::vector<Column> columns_of(const samples::SampleSet& set, double horizon, bool normalise, RandomStream random) {
  std::vector<Column> columns;
  double mass = 0;
  for (std::size_t i = 0; i < set.samples.size(); ++i) {
    add_columns(set.samples[i], horizon, random.child(i), columns);
    mass += set.samples[i].weight;
  }
  std::erase_if(columns, [](const Column& column) { return !(column.weight > 1e-40); });
  for (Column& column : columns) column.weight /= normalise ? mass : 1;
  std::ranges::stable_sort(columns, {}, &Column::life);
  return columns;
}

double MissTable::bytes(const Grid& grid, std::size_t columns) {
  return 1.1 * sizeof(float) * static_cast<double>(columns * grid.methods()) * (grid.last() + 1);
}

MissTable::MissTable(const samples::PlanningProblem& problem, const Grid& grid, const std::vector<Column>& columns,
                     std::optional<std::size_t> predecessor, RandomStream random)
    : methods_(grid.methods()),
      ages_(static_cast<std::size_t>(grid.last()) + 1),
      block_size_(
          std::clamp<std::size_t>(cache_floats / (ages_ * std::max<std::size_t>(methods_, 1)) / 64 * 64, 256, 1024)),
      stride_(block_size_ + lane_multiple),  // Rows a power of two apart would evict each other from the cache.
      lives_(columns.size()),
      masses_{0} {
  weights_ = Floats(block_count() * block_size_);
  misses_ = Floats(block_count() * methods_ * ages_ * stride_);
  std::vector<double> times;
  for (int age = 0; age <= grid.last(); ++age) times.push_back(grid.time_of(age));

  parallel_for(columns.size(), [&](std::size_t j) {
    const samples::Part& part = predecessor ? columns[j].sample->predecessors[*predecessor] : columns[j].sample->part;
    lives_[j] = predecessor ? part.survival.age_of(random.child(j).uniform()) : columns[j].life;
    weights_.data()[j] = static_cast<float>(columns[j].weight * weight_scale);
    float* const top = misses_.data() + j / block_size_ * methods_ * ages_ * stride_ + j % block_size_;
    std::vector<double> sizes;
    sizes.reserve(ages_);
    while (sizes.size() < ages_ && times[sizes.size()] < lives_[j])
      sizes.push_back(part.growth->size(times[sizes.size()]));
    for (std::size_t method = 0; method < methods_; ++method) {
      const inspection::Pod pod = problem.methods[method].pod_for(part.inputs);
      for (std::size_t age = 0; age < ages_; ++age) {
        top[(method * ages_ + age) * stride_] = age < sizes.size() ? static_cast<float>(pod.missed(sizes[age])) : 1;
      }
    }
  });

  if (predecessor) return;

  first_finds_.resize(block_count() * methods_ * ages_);
  parallel_for(block_count(), [&, kernel = best_kernel()](std::size_t block) {
    const FlushTinyFloats flush;
    for (std::size_t i = block * methods_ * ages_; i < (block + 1) * methods_ * ages_; ++i) {
      const float* misses = misses_.data() + i * stride_;
      kernel.follow({weights(block), &misses, 1, block_size_, 1, &first_finds_[i]});
    }
  });
  for (const Column& column : columns) masses_.push_back(masses_.back() + column.weight);
  const auto count_to = [&](double age) {
    return static_cast<std::size_t>(std::ranges::upper_bound(lives_, age) - lives_.begin());
  };
  for (const double time : times) {
    failed_by_.push_back(count_to(time));
    failing_.push_back(count_to(tidy(problem.horizon() - time)));
  }
  failed_by_.push_back(lives_.size());
}

}  // namespace rbmo::planning
