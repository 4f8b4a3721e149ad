#include "rbmo/risk/grid/grid_rpi.hpp"

#include <algorithm>
#include <numeric>

#include "libcore/memory.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/risk/rules.hpp"

namespace rbmo::risk {
namespace {

constexpr double unscale = 1 / MissTable::weight_scale;
// The most plans of a chunk. Each chunk fetches the tables from memory, but its sums should stay in the cache.
constexpr std::size_t largest_chunk = 4096, largest_chunk_over_time = 1024;
// Each chunk gets about this many runs of neighbouring plans. More even out the work; fewer share more rows.
constexpr std::size_t runs_per_chunk = 16, long_runs_per_chunk = 2;

}  // namespace

/// Some plans that one thread evaluates together, so that each block of a table is fetched once for all of them.
/// Each plan's sums run in the same order whatever the other plans are.
class GridRpi::Chunk {
 public:
  Chunk(const GridRpi& rpi, std::vector<const GridPlan*> plans, bool over_time)
      : rpi_(rpi),
        kernel_(rpi.kernel_),
        plans_(std::move(plans)),
        size_(rpi.original_->block_size()),
        missed_(size_),
        after_first_(size_) {
    for (const GridPlan* plan : plans_) longest_ = std::max(longest_, plan->size());
    steps_ = over_time ? static_cast<std::size_t>(rpi.grid_.last()) + 1 : 0;
    width_ = 1 + longest_ + Renewal::count(longest_) + steps_;
    sums_.resize(plans_.size() * width_);
    rows_.resize(longest_);
  }

  std::vector<GridResult> results() {
    integrate();
    std::vector<GridResult> all;
    all.reserve(plans_.size());
    for (std::size_t p = 0; p < plans_.size(); ++p) all.push_back(result_of(p));
    return all;
  }

 private:
  void integrate() {
    const FlushDenormals flush;
    follow_all(Renewal());
    if (!rpi_.predecessors_.empty()) return follow_linked();
    if (rpi_.repaired_) for_each_repair(longest_, [&](Renewal renewal) { follow_all(renewal); });
  }

  GridResult result_of(std::size_t p) {
    if (steps_ == 0) return {.whole = {.pof = pof(p)}};
    GridResult result = rpi_.metrics_.of(
        *plans_[p], {{finds(p), longest_}, {failed_at_renewal(p), Renewal::count(longest_)}, {failed(p), steps_}});
    result.whole.pof = pof(p);
    return result;
  }

  // A plan's sums: the risk | finds | failures at renewal | failures by step.
  double& pof(std::size_t p) { return sums_[p * width_]; }
  double* finds(std::size_t p) { return &pof(p) + 1; }
  double* failed_at_renewal(std::size_t p) { return finds(p) + longest_; }
  double* failed(std::size_t p) { return failed_at_renewal(p) + Renewal::count(longest_); }

  /// One renewal of one plan.
  struct Pass {
    std::size_t p;
    Renewal renewal;
    int start;
    double probability;
    std::span<const Slot> inspections;  // Those that are still to be applied to the weights.
    double* found;                      // For the first of them.
  };

  /// A pass over the first `columns` of a table. If it has a `first` inspection, whose time is an age, what that finds
  /// has been counted.
  struct TablePass : Pass {
    std::size_t columns;
    std::optional<Slot> first;
  };

  /// A counting sort, since comparisons would take as long as the passes over a small table.
  [[nodiscard]] static std::vector<TablePass> by_first_inspection(const std::vector<TablePass>& passes,
                                                                  const TimeGrid& grid) {
    const auto key = [&](const TablePass& pass) -> std::size_t {
      return pass.first ? pass.first->time * grid.methods() + pass.first->method : 0;
    };
    std::vector<std::size_t> places(static_cast<std::size_t>(grid.last() + 1) * grid.methods() + 1);
    for (const TablePass& pass : passes) ++places[key(pass)];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), std::size_t{0});
    std::vector<TablePass> sorted(passes.size());
    for (const TablePass& pass : passes) sorted[places[key(pass)]++] = pass;
    return sorted;
  }

  [[nodiscard]] Pass pass_of(std::size_t p, Renewal renewal, double probability, double* found) const {
    const GridPlan& plan = *plans_[p];
    const std::size_t next = renewal.first_inspection();
    return {p, renewal, renewal.time(plan), probability, {plan.data() + next, plan.size() - next}, found + next};
  }

  /// Counts what the table knows for all its blocks at once, and returns the passes that remain. Those with the same
  /// first inspection are neighbours.
  std::vector<TablePass> start_passes(const MissTable& table, Renewal renewal) {
    std::vector<TablePass> passes;
    passes.reserve(plans_.size());
    for (std::size_t p = 0; p < plans_.size(); ++p) {
      if (renewal.number >= Renewal::count(plans_[p]->size())) continue;
      const double probability = renewal.probability({finds(p), longest_});
      if (!(probability > 0)) continue;
      Pass pass = pass_of(p, renewal, probability, finds(p));
      const std::size_t failing = table.failing(pass.start), detectable = table.detectable(pass.start);
      if (pass.inspections.empty() && steps_ == 0) {
        pof(p) += probability * table.mass(failing);
        continue;
      }
      std::optional<Slot> first;
      if (!pass.inspections.empty() && detectable >= table.lives().size()) {
        first = slot_at(pass.inspections[0].time - pass.start, pass.inspections[0].method);
        *pass.found++ += probability * unscale * table.first_find(first->method, first->time);
        pass.inspections = pass.inspections.subspan(1);
      }
      passes.push_back({pass, pass.inspections.empty() ? failing : std::max(failing, detectable), first});
    }
    return by_first_inspection(passes, rpi_.grid_);
  }

  void follow_all(Renewal renewal) {
    const MissTable& table = renewal.is_original() ? *rpi_.original_ : *rpi_.repaired_;
    std::vector<TablePass> passes = start_passes(table, renewal);
    // The plans are scattered in memory, and would push the block out of the cache.
    std::vector<Slot> inspections;
    inspections.reserve(passes.size() * longest_);
    for (TablePass& pass : passes) {
      const auto copy = inspections.insert(inspections.end(), pass.inspections.begin(), pass.inspections.end());
      pass.inspections = {copy, inspections.end()};
    }
    for (std::size_t block = 0; block < table.block_count(); ++block) {
      throw_if_cancelled();
      std::optional<Slot> applied;
      std::optional<double> sum_after_first;
      for (const TablePass& pass : passes) {
        if (pass.columns <= block * size_) continue;
        const bool has_first = pass.first && !table.has_failed_throughout(block, pass.first->time);
        if (has_first && pass.first != applied) {
          applied = pass.first;
          sum_after_first.reset();
          kernel_.add_product(table.weights(block), table.row(block, applied->method, applied->time), size_,
                              after_first_.data(), true);
        }
        if (has_first && pass.inspections.empty() && steps_ == 0 && pass.columns >= (block + 1) * size_) {
          if (!sum_after_first) sum_after_first = kernel_.sum(after_first_.data(), size_);
          pof(pass.p) += pass.probability * unscale * *sum_after_first;
          continue;
        }
        follow(table, block, pass, has_first ? after_first_.data() : table.weights(block));
      }
    }
  }

  /// Follows one block from these weights.
  void follow(const MissTable& table, std::size_t block, const Pass& pass, const float* present) {
    const std::size_t failing = table.within(block, table.failing(pass.start)),
                      detectable = table.within(block, table.detectable(pass.start));
    std::size_t count = 0;
    for (const Slot slot : pass.inspections) {
      if (table.has_failed_throughout(block, slot.time - pass.start)) break;
      rows_[count++] = table.row(block, slot.method, slot.time - pass.start);
    }
    if (count == 0 && present == table.weights(block)) {
      const auto mass = [&, first = block * size_](std::size_t from, std::size_t to) {
        return pass.probability * (table.mass(first + to) - table.mass(first + from));
      };
      return count_failures(table, block, failing, pass.p, pass.renewal, mass);
    }

    if (detectable < size_) {
      std::fill(std::copy_n(present, detectable, missed_.data()), missed_.data() + size_, 0.0F);
      present = missed_.data();
    }
    const double scale = pass.probability * unscale;
    // A block that fails throughout needs only the sum of what is left.
    const bool needs_sum = failing == size_ && steps_ == 0 && count > 0;
    const RowProduct::Remainder last = needs_sum     ? RowProduct::Remainder::summed
                                       : failing > 0 ? RowProduct::Remainder::kept
                                                     : RowProduct::Remainder::dropped;
    for (std::size_t done = 0; done < count; done += rows_at_once) {
      pof(pass.p) += kernel_.multiply(
          {present, &rows_[done], std::min(rows_at_once, count - done), size_, scale, pass.found + done,
           done + rows_at_once < count ? RowProduct::Remainder::kept : last, missed_.data()});
      present = missed_.data();
    }
    const auto mass = [&](std::size_t from, std::size_t to) { return scale * kernel_.sum(present + from, to - from); };
    if (failing > 0 && !needs_sum) count_failures(table, block, failing, pass.p, pass.renewal, mass);
  }

  /// `mass` gives the undetected weight of a range of the block.
  template <class Mass>
  void count_failures(const MissTable& table, std::size_t block, std::size_t failing, std::size_t p, Renewal renewal,
                      const Mass& mass) {
    pof(p) += mass(0, failing);
    if (steps_ == 0) return;
    const std::span<double> by_age = std::span(failed(p), steps_).subspan(renewal.time(*plans_[p]));
    failed_at_renewal(p)[renewal.number] += table.add_failures_by_age(block, failing, rpi_.grid_.step(), by_age, mass);
  }

  /// Adds a predecessor's finds, sample by sample, to `found`, which has a block of values for each inspection.
  void add_finds(const MissTable& table, std::size_t block, const GridPlan& plan, Renewal renewal, const float* weights,
                 float* found) {
    const int start = renewal.time(plan);
    const std::size_t next = renewal.first_inspection();
    std::copy_n(weights, size_, missed_.data());
    // A predecessor's columns are not in the order of their lives, so each is tested.
    if (const double longest = longest_detectable_life(*rpi_.problem_, start * rpi_.grid_.step()); longest < infinity) {
      for (std::size_t j = block * size_; j < std::min((block + 1) * size_, table.lives().size()); ++j) {
        if (!has_failed(table.lives()[j], longest)) missed_.data()[j % size_] = 0;
      }
    }
    for (std::size_t i = next; i < plan.size(); ++i)
      rows_[i - next] = table.row(block, plan[i].method, plan[i].time - start);
    kernel_.multiply_each(missed_.data(), rows_.data(), plan.size() - next, size_, found + next * size_, size_);
  }

  /// Follows a block of linked samples at a time. They also supply the finds of the original part.
  void follow_linked() {
    const MissTable& table = *rpi_.repaired_;
    const AlignedFloats found(longest_ * size_);
    std::vector<double> unused(longest_);
    for (std::size_t p = 0; p < plans_.size(); ++p) std::fill_n(finds(p), longest_, 0.0);
    for (std::size_t block = 0; block < table.block_count(); ++block) {
      throw_if_cancelled();
      const auto weights = [&](Renewal renewal) {
        return renewal.is_original() ? table.weights(block) : found.data() + renewal.cause() * size_;
      };
      for (std::size_t p = 0; p < plans_.size(); ++p) {
        const GridPlan& plan = *plans_[p];
        const auto follow_predecessor = [&](Renewal renewal, std::size_t predecessor) {
          add_finds(rpi_.predecessors_[predecessor], block, plan, renewal, weights(renewal), found.data());
        };
        const auto follow_part = [&](Renewal renewal) {
          finds(p)[renewal.cause()] += unscale * kernel_.sum(weights(renewal), size_);
          if (table.within(block, table.failing(renewal.time(plan))) > 0)
            follow(table, block, pass_of(p, renewal, 1, unused.data()), weights(renewal));
        };
        std::fill_n(found.data(), plan.size() * size_, 0.0F);
        follow_linked_sample(plan.size(), rpi_.predecessors_.size(), follow_predecessor, follow_part);
      }
    }
  }

  const GridRpi& rpi_;
  const VectorKernel kernel_;
  std::vector<const GridPlan*> plans_;
  std::size_t size_, longest_ = 0, steps_ = 0, width_ = 0;
  AlignedFloats missed_, after_first_;
  std::vector<double> sums_;
  std::vector<const float*> rows_;
};

GridRpi::GridRpi(const samples::PlanningProblem& problem, const TimeGrid& grid,
                 const ByPopulation<const samples::SampleSet*>& sets, RandomStream random, std::size_t thinning)
    : problem_(&problem), grid_(grid), metrics_(problem, grid), kernel_(best_kernel()) {
  if (ResponseRpi::is_needed(problem, grid)) {
    by_response_.emplace(problem, grid, sets, thinning, random);
    return;
  }
  using Kind = samples::Population::Kind;
  const Kind repair_kind = problem.is_linked() ? Kind::linked : Kind::repaired;
  std::vector<Column> original, repaired;
  parallel_for(sets.repairs.empty() ? 1 : 2, [&](std::size_t p) {
    (p == 0 ? original : repaired) =
        columns_of(problem, *sets[p], p == 0 ? Kind::original : repair_kind, random.child(p));
  });
  const std::size_t predecessors = repaired.empty() ? 0 : repaired.front().sample->predecessors.size();
  const double bytes = MissTable::bytes(grid_, original.size() + (1 + predecessors) * repaired.size());
  check_memory(bytes, "the search's tables", "take a larger plan.step or fewer methods");
  original_.emplace(problem, grid_, original, std::nullopt, random);
  if (repaired.empty()) return;
  repaired_.emplace(problem, grid_, repaired, std::nullopt, random);
  for (std::size_t i = 0; i < predecessors; ++i)
    predecessors_.emplace_back(problem, grid_, repaired, i, random.child(2 + i));
}

double GridRpi::work(std::size_t inspections) const {
  if (by_response_) return by_response_->work(inspections);
  const auto m = static_cast<double>(inspections);
  const double repair_rows = predecessors_.empty() ? m * (m - 1) / 2 : 2 * m * (m + 1);
  return (m + 1) * static_cast<double>(original_->lives().size()) +
         (repaired_ ? repair_rows * static_cast<double>(repaired_->lives().size()) : 0);
}

std::vector<GridResult> GridRpi::evaluate(std::span<const GridPlan> plans, bool over_time, Threads threads) const {
  // In sorted order, neighbours share their first rows, which then stay in the first-level cache.
  std::vector<std::size_t> order(plans.size());
  std::iota(order.begin(), order.end(), 0);
  if (by_response_) {  // There it is the plans that end alike that share their work.
    std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
      return std::lexicographical_compare(plans[a].rbegin(), plans[a].rend(), plans[b].rbegin(), plans[b].rend());
    });
  } else if (!std::ranges::is_sorted(plans)) {
    std::ranges::sort(order, {}, [&](std::size_t i) -> const GridPlan& { return plans[i]; });
  }

  const std::size_t used = threads == Threads::all ? thread_count() : 1;
  const std::size_t largest = by_response_ ? by_response_->largest_chunk()
                              : over_time  ? largest_chunk_over_time
                                           : largest_chunk;
  const std::size_t chunks = std::min(plans.size(), (plans.size() / (largest * used) + 1) * used);
  const std::size_t run = plans.size() / ((by_response_ ? long_runs_per_chunk : runs_per_chunk) * chunks + 1) + 1;
  std::vector<GridResult> results(plans.size());
  parallel_for(chunks, [&](std::size_t c) {
    std::vector<const GridPlan*> own;
    for (std::size_t first = c * run; first < plans.size(); first += chunks * run) {
      for (std::size_t i = first; i < std::min(first + run, plans.size()); ++i) own.push_back(&plans[order[i]]);
    }
    const std::vector<GridResult> found =
        by_response_ ? by_response_->evaluate(own, over_time) : Chunk(*this, own, over_time).results();
    for (std::size_t p = 0; p < own.size(); ++p) results[static_cast<std::size_t>(own[p] - plans.data())] = found[p];
  });
  return results;
}

}  // namespace rbmo::risk
