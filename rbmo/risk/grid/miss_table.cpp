#include "rbmo/risk/grid/miss_table.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <new>
#include <utility>

#include "libcore/parallel.hpp"
#include "rbmo/risk/grid/kernel.hpp"
#include "rbmo/risk/outcomes.hpp"
#include "rbmo/risk/rules.hpp"
#include "rbmo/samples/history.hpp"

namespace rbmo::risk {
namespace {

constexpr std::size_t cache_floats = 110'000;  // Under half of a common second-level cache.
// In columns. Shorter blocks spend their time outside the vector loops, and longer ones leave the first-level cache.
constexpr std::size_t least_block = 256, largest_block = 1024, block_multiple = 64;
constexpr double padding_factor = 1.1;  // What the padding of rows and of the last block may add to a table.
constexpr double least_weight = 1e-40;  // Far below any risk that is resolved.

// A smaller chance that a peak load breaks the part gets no columns: beside its sure failure within the service, or
// else beside the least risk that is resolved.
constexpr double negligible_beside_failure = 1e-6, negligible_alone = 1e-22;
// Early breaks are rare but escape the inspections, so each stratum reaches down to this share of the one after it.
constexpr double stratum_ratio = 1.0 / 8;
constexpr double likely_break = 1e-3;  // Above it a part gets four strata, not two. Each costs a column.

// In thinning, this many of the kept columns come from each band of lives, across which they differ in size.
constexpr std::size_t sizes_per_band = 12;

std::size_t rounded_up(std::size_t count, std::size_t multiple) { return (count + multiple - 1) / multiple * multiple; }

bool is_smooth(const inspection::Pod& pod) {
  return pod.shape() != inspection::Pod::Shape::perfect && pod.shape() != inspection::Pod::Shape::table;
}

void add_columns(const samples::Sample& sample, double horizon, RandomStream& random, std::vector<Column>& columns) {
  const samples::Survival& survival = sample.part.survival;
  double broken = survival.failed_by(samples::last_age(survival.life(), horizon));
  if (fails_at_renewal(survival.life()) ||
      broken < (has_failed(survival.life(), horizon) ? negligible_beside_failure : negligible_alone))
    broken = 0;
  columns.push_back({&sample, sample.weight * (1 - broken), survival.life()});
  const int strata = broken > likely_break ? 4 : 2;
  for (int stratum = 1; broken > 0; ++stratum) {
    const double earlier = stratum == strata ? 0 : broken * stratum_ratio;
    columns.push_back(
        {&sample, sample.weight * (broken - earlier), survival.age_of(std::lerp(earlier, broken, random.uniform()))});
    broken = earlier;
  }
}

}  // namespace

AlignedFloats::AlignedFloats(std::size_t count, bool will_be_filled) : values_(nullptr, std::free) {
  const std::size_t bytes = rounded_up(count + 1, lane_multiple) * sizeof(float);
  values_.reset(static_cast<float*>(std::aligned_alloc(lane_multiple * sizeof(float), bytes)));
  if (!values_) throw std::bad_alloc();
  if (!will_be_filled) std::memset(values_.get(), 0, bytes);
}

std::vector<Column> columns_of(const samples::PlanningProblem& problem, const samples::SampleSet& set,
                               samples::Population::Kind kind, RandomStream random) {
  std::vector<Column> columns;
  double total_weight = 0;
  for (std::size_t i = 0; i < set.samples.size(); ++i) {
    add_columns(set.samples[i], problem.horizon(), random, columns);
    total_weight += set.samples[i].weight;
  }
  std::erase_if(columns, [](const Column& column) { return !(column.weight > least_weight); });
  if (is_conditioned(problem, kind)) {
    for (Column& column : columns) column.weight /= total_weight;
  }
  std::ranges::stable_sort(columns, {}, &Column::life);
  return columns;
}

std::vector<Column> thinned(std::vector<Column> columns, std::size_t factor, double horizon, RandomStream random) {
  factor = std::min(factor, columns.size() / least_block);
  if (factor <= 1) return columns;
  const std::size_t band = factor * sizes_per_band;
  std::vector<Column> kept((columns.size() + factor - 1) / factor);
  parallel_for((columns.size() + band - 1) / band, [&](std::size_t b) {
    const std::span<const Column> all = std::span(columns).subspan(b * band, std::min(band, columns.size() - b * band));
    const double age = std::clamp(all.front().life, 0.0, horizon) / 2;
    std::vector<std::pair<double, const Column*>> by_size;
    for (const Column& column : all) {
      const auto& growth = column.sample->part.growth;
      by_size.emplace_back(growth && age > 0 ? growth->size(age) : 0, &column);
    }
    std::ranges::sort(by_size);
    RandomStream own = random.child(b);
    for (std::size_t first = 0; first < by_size.size(); first += factor) {
      Column& drawn = kept[(b * band + first) / factor];
      double total = 0;  // Each column in turn takes the place by its share of the weight so far.
      for (std::size_t i = first; i < std::min(first + factor, by_size.size()); ++i) {
        total += by_size[i].second->weight;
        if (own.uniform() * total <= by_size[i].second->weight) drawn = *by_size[i].second;
      }
      drawn.weight = total;
    }
  });
  std::ranges::stable_sort(kept, {}, &Column::life);
  return kept;
}

std::size_t MissTable::outcome_count(const samples::PlanningProblem& problem) {
  const auto follow_ups =
      std::ranges::count_if(problem.responses, [](const auto& response) { return !response.repair; });
  return repair_outcome(problem.repairs.size()) + static_cast<std::size_t>(follow_ups);
}

double MissTable::bytes(const TimeGrid& grid, std::size_t columns) {
  return padding_factor * sizeof(float) * static_cast<double>(columns * grid.methods()) * (grid.last() + 1);
}

MissTable::MissTable(const samples::PlanningProblem& problem, const TimeGrid& grid, const std::vector<Column>& columns,
                     std::optional<std::size_t> predecessor, RandomStream random, std::size_t outcomes)
    : methods_(grid.methods()),
      ages_(static_cast<std::size_t>(grid.last()) + 1),
      outcomes_(outcomes),
      block_size_(std::clamp<std::size_t>(
          cache_floats / (ages_ * outcomes_ * std::max<std::size_t>(methods_, 1)) / block_multiple * block_multiple,
          least_block, largest_block)),
      stride_(block_size_ + lane_multiple),  // Rows a power of two apart would evict each other from the cache.
      lives_(columns.size()),
      masses_{0} {
  weights_ = AlignedFloats(block_count() * block_size_);
  misses_ = AlignedFloats(block_count() * methods_ * ages_ * outcomes_ * stride_, true);
  std::vector<double> times;
  for (int age = 0; age <= grid.last(); ++age) times.push_back(grid.time_of(age));

  static_assert(block_multiple % ColumnPods::count == 0);
  parallel_for(block_count() * block_size_ / ColumnPods::count, [&](std::size_t tile) {
    const std::size_t first = tile * ColumnPods::count;
    std::vector<const samples::Part*> parts;
    for (std::size_t j = first; j < std::min(first + ColumnPods::count, columns.size()); ++j) {
      parts.push_back(predecessor ? &columns[j].sample->predecessors[*predecessor] : &columns[j].sample->part);
      lives_[j] = predecessor ? parts.back()->survival.age_of(random.child(j).uniform()) : columns[j].life;
      weights_.data()[j] = static_cast<float>(columns[j].weight * weight_scale);
    }
    const bool only_misses =
        outcomes_ == 1 && problem.repairs_every_find() &&
        std::ranges::all_of(parts, [](const samples::Part* part) { return part->growth != nullptr; });
    for (std::size_t m = 0; m < methods_; ++m) {
      const inspection::Method& method = problem.methods[m];
      float* const entries =
          misses_.data() + (first / block_size_ * methods_ + m) * ages_ * outcomes_ * stride_ + first % block_size_;
      if (only_misses && !parts.empty() && is_smooth(method.pod_for(parts[0]->inputs))) {
        fill_misses(method, parts, first, times, entries);
      } else {
        fill_outcomes(problem, method, parts, first, times, entries);
      }
    }
  });

  if (predecessor) return;

  first_finds_.resize(methods_ * ages_);
  parallel_for(outcomes_ == 1 ? first_finds_.size() : 0, [&, kernel = best_kernel()](std::size_t i) {
    const FlushDenormals flush;
    for (std::size_t block = 0; block < block_count(); ++block) {
      const float* misses = row(block, i / ages_, static_cast<int>(i % ages_));
      kernel.multiply({weights(block), &misses, 1, block_size_, 1, &first_finds_[i]});
    }
  });
  for (const Column& column : columns) masses_.push_back(masses_.back() + column.weight);
  const auto count_while = [&](const auto& holds) {
    return static_cast<std::size_t>(std::ranges::partition_point(lives_, holds) - lives_.begin());
  };
  const auto count_failed = [&](double age) { return count_while([&](double life) { return has_failed(life, age); }); };
  failed_at_renewal_ = count_while(fails_at_renewal);
  for (const double time : times) {
    failed_by_.push_back(count_failed(time));
    failing_.push_back(count_failed(maintenance::round_time(problem.horizon() - time)));
    const std::size_t detectable = count_failed(maintenance::round_time(longest_detectable_life(problem, time)));
    detectable_.push_back(detectable == lives_.size() ? block_count() * block_size_ : detectable);
  }
  failed_by_.push_back(lives_.size());
}

std::span<const double> MissTable::in_service(std::span<const double> times, std::size_t column) const {
  return {times.begin(),
          std::ranges::partition_point(times, [&](double time) { return !has_failed(lives_[column], time); })};
}

void MissTable::fill_misses(const inspection::Method& method, std::span<const samples::Part* const> parts,
                            std::size_t first, std::span<const double> times, float* entries) const {
  // A failed part passes like one without a crack.
  for (std::size_t age = 0; age < ages_; ++age) std::fill_n(entries + age * stride_, ColumnPods::count, -HUGE_VALF);
  ColumnPods pods;
  pods.inverse_log_scales.fill(1);
  for (std::size_t j = 0; j < parts.size(); ++j) {
    const inspection::Pod pod = method.pod_for(parts[j]->inputs);
    pods.shape = pod.shape();
    pods.log_locations[j] = static_cast<float>(pod.log_location());
    pods.inverse_log_scales[j] = static_cast<float>(std::clamp(1 / pod.log_scale(), 1e-30, 1e30));
    pods.ceilings[j] = static_cast<float>(pod.ceiling());
    const std::span<const double> ages = in_service(times, first + j);
    const auto* history = dynamic_cast<const samples::History*>(parts[j]->growth.get());
    if (history != nullptr && !history->curve(method.sees).ages.empty()) {
      history->curve(method.sees).logs_at(ages, entries + j, stride_);
      continue;
    }
    for (std::size_t age = 0; age < ages.size(); ++age)
      entries[age * stride_ + j] =
          static_cast<float>(std::log(std::max(parts[j]->growth->measure(method.sees, ages[age]), 0.0)));
  }
  const VectorKernel kernel = best_kernel();
  const FlushDenormals flush;
  for (std::size_t age = 0; age < ages_; ++age) kernel.miss(pods, entries + age * stride_);
}

void MissTable::fill_outcomes(const samples::PlanningProblem& problem, const inspection::Method& method,
                              std::span<const samples::Part* const> parts, std::size_t first,
                              std::span<const double> times, float* entries) const {
  for (std::size_t row = 0; row < ages_ * outcomes_; ++row)
    std::fill_n(entries + row * stride_, ColumnPods::count, row % outcomes_ == 0 ? 1.0F : 0.0F);
  for (std::size_t j = 0; j < parts.size(); ++j) {
    const samples::Part& part = *parts[j];
    const inspection::Pod pod = part.growth ? method.pod_for(part.inputs) : inspection::Pod();
    Outcomes outcomes = outcomes_without_crack(method);
    float* entry = entries + j;
    for (const double age : in_service(times, first + j)) {
      if (part.growth) find_outcomes(method, pod, problem.responses, part.growth->measure(method.sees, age), outcomes);
      *entry = static_cast<float>(outcomes.passed);
      entry += stride_;
      const auto add_row = [&](double probability) {
        *std::exchange(entry, entry + stride_) = static_cast<float>(probability);
      };
      if (outcomes_ == 1) continue;
      for (std::size_t repair = 0; repair < problem.repairs.size(); ++repair)
        add_row(repair_probability(outcomes, problem.responses, repair));
      for (std::size_t r = 0; r < problem.responses.size(); ++r) {
        if (!problem.responses[r].repair) add_row(outcomes.responses[r]);
      }
    }
  }
}

}  // namespace rbmo::risk
