#include "rbmo/planning/grid_evaluator.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "libcore/memory.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/planning/totals.hpp"

namespace rbmo::planning {
namespace {

constexpr double unscale = 1 / MissTable::weight_scale;

int renewal_time(const GridPlan& plan, std::size_t renewal) { return renewal == 0 ? 0 : plan[renewal - 1].time; }

}  // namespace

/// Some plans that one thread rates together, so that each block of a table is fetched once for all of them.
/// Each plan's sums run in the same order whatever its company.
class GridEvaluator::Chunk {
 public:
  Chunk(const GridEvaluator& evaluator, std::vector<const GridPlan*> plans, bool over_time)
      : evaluator_(evaluator),
        kernel_(evaluator.kernel_),
        plans_(std::move(plans)),
        size_(evaluator.original_->block_size()),
        missed_(size_) {
    for (const GridPlan* plan : plans_) longest_ = std::max(longest_, plan->size());
    steps_ = over_time ? static_cast<std::size_t>(evaluator.grid_.last()) + 1 : 0;
    width_ = 1 + longest_ + (longest_ + 1) + steps_;
    sums_.resize(plans_.size() * width_);
    rows_.resize(longest_);
  }

  void integrate() {
    const FlushTinyFloats flush;
    follow_all(*evaluator_.original_, 0);
    if (!evaluator_.predecessors_.empty()) return follow_linked();
    for (std::size_t renewal = 1; evaluator_.repaired_ && renewal <= longest_; ++renewal)
      follow_all(*evaluator_.repaired_, renewal);
  }

  Rating rating(std::size_t p, const Totaliser& totaliser) {
    if (steps_ == 0) return {.whole = {.pof = pof(p)}};
    Rating rating =
        totaliser(*plans_[p], {{repairs(p), longest_}, {failed_at_renewal(p), longest_ + 1}, {failed(p), steps_}});
    rating.whole.pof = pof(p);
    return rating;
  }

 private:
  double& pof(std::size_t p) { return sums_[p * width_]; }
  double* repairs(std::size_t p) { return &pof(p) + 1; }
  double* failed_at_renewal(std::size_t p) { return repairs(p) + longest_; }
  double* failed(std::size_t p) { return failed_at_renewal(p) + longest_ + 1; }

  void follow_all(const MissTable& table, std::size_t renewal) {
    for (std::size_t block = 0; block < table.block_count(); ++block) {
      throw_if_cancelled();
      for (std::size_t p = 0; p < plans_.size(); ++p) {
        if (renewal > plans_[p]->size()) continue;
        const double chance = renewal == 0 ? 1 : repairs(p)[renewal - 1];
        if (chance > 0) follow(table, block, p, renewal, nullptr, chance, repairs(p));
      }
    }
  }

  /// One renewal of one plan on one block. Without `own_weights`, the table's are used.
  void follow(const MissTable& table, std::size_t block, std::size_t p, std::size_t renewal, const float* own_weights,
              double chance, double* found) {
    const GridPlan& plan = *plans_[p];
    const int born = renewal_time(plan, renewal);
    const std::size_t first = block * size_, failing = std::clamp(table.failing(born), first, first + size_) - first;
    const bool only_failing = evaluator_.problem_->safe_stays_safe || own_weights != nullptr;
    if (failing == 0 && (only_failing || renewal == plan.size())) return;

    std::size_t count = 0;  // An inspection does nothing once the whole block has failed.
    for (std::size_t i = renewal; i < plan.size() && table.failed_by(plan[i].time - born) < first + size_; ++i) {
      rows_[count++] = table.row(block, plan[i].method, plan[i].time - born);
    }
    if (count == 0 && own_weights == nullptr) {
      const auto mass = [&](std::size_t from, std::size_t to) {
        return chance * (table.mass(first + to) - table.mass(first + from));
      };
      return count_failures(table, first, failing, p, renewal, mass);
    }

    const float* present = own_weights != nullptr ? own_weights : table.weights(block);
    if (evaluator_.problem_->safe_stays_safe && failing < size_) {
      std::fill(std::copy_n(present, failing, missed_.data()), missed_.data() + size_, 0.0F);
      present = missed_.data();
    }
    const double scale = chance * unscale;
    const bool knows_first = present == table.weights(block);
    if (knows_first) found[renewal] += scale * table.first_find(block, plan[renewal].method, plan[renewal].time - born);
    if (knows_first && count == 1 && failing == 0) return;
    // A block that fails throughout needs only the sum of what is left.
    const bool needs_sum = failing == size_ && steps_ == 0 && count > 0;
    const Sweep::Rest last = needs_sum ? Sweep::Rest::summed : failing > 0 ? Sweep::Rest::kept : Sweep::Rest::dropped;
    for (std::size_t done = 0; done < count; done += rows_at_once) {
      pof(p) += kernel_.follow({present, &rows_[done], std::min(rows_at_once, count - done), size_, scale,
                                found + renewal + done, knows_first && done == 0,
                                done + rows_at_once < count ? Sweep::Rest::kept : last, missed_.data()});
      present = missed_.data();
    }
    const auto mass = [&](std::size_t from, std::size_t to) { return scale * kernel_.sum(present + from, to - from); };
    if (failing > 0 && !needs_sum) count_failures(table, first, failing, p, renewal, mass);
  }

  /// `mass` gives the unfound weight of a stretch of the block, which starts at column `first`.
  template <class Mass>
  void count_failures(const MissTable& table, std::size_t first, std::size_t failing, std::size_t p,
                      std::size_t renewal, const Mass& mass) {
    pof(p) += mass(0, failing);
    if (steps_ == 0) return;
    const auto within = [&](int age) { return std::clamp(table.failed_by(age), first, first + failing) - first; };
    std::size_t from = within(0);
    if (from > 0) failed_at_renewal(p)[renewal] += mass(0, from);
    const int born = renewal_time(*plans_[p], renewal), last = evaluator_.grid_.last() - born;
    int age =
        std::clamp(static_cast<int>(std::min(
                       table.lives()[std::min(first + from, first + failing - 1)] / evaluator_.grid_.step(), 1e5)) -
                       1,
                   0, last);
    for (; from < failing; ++age) {
      const std::size_t to = age == last ? failing : within(age + 1);
      if (to > from) failed(p)[born + age] += mass(from, to);
      from = std::max(from, to);
    }
  }

  /// Adds a predecessor's finds, sample by sample, to the weights of the repairs that follow.
  void pass_on(const MissTable& table, std::size_t block, const GridPlan& plan, std::size_t renewal,
               const float* weights, float* repaired) {
    const int born = renewal_time(plan, renewal);
    std::copy_n(weights, size_, missed_.data());
    if (evaluator_.problem_->safe_stays_safe) {
      const double left = evaluator_.problem_->horizon() - born * evaluator_.grid_.step();
      for (std::size_t j = block * size_; j < std::min((block + 1) * size_, table.lives().size()); ++j) {
        if (table.lives()[j] > left) missed_.data()[j % size_] = 0;
      }
    }
    for (std::size_t i = renewal; i < plan.size(); ++i)
      rows_[i - renewal] = table.row(block, plan[i].method, plan[i].time - born);
    kernel_.follow_each(missed_.data(), rows_.data(), plan.size() - renewal, size_, repaired + renewal * size_, size_);
  }

  /// With kept inputs the recursion runs within each sample, whose predecessors give its own chances of repair.
  void follow_linked() {
    const MissTable& table = *evaluator_.repaired_;
    const std::vector<MissTable>& predecessors = evaluator_.predecessors_;
    const Floats repaired(longest_ * size_);
    std::vector<double> unused(longest_);
    for (std::size_t p = 0; p < plans_.size(); ++p) std::fill_n(repairs(p), longest_, 0.0);
    for (std::size_t block = 0; block < table.block_count(); ++block) {
      throw_if_cancelled();
      for (std::size_t p = 0; p < plans_.size(); ++p) {
        const GridPlan& plan = *plans_[p];
        std::fill_n(repaired.data(), plan.size() * size_, 0.0F);
        pass_on(predecessors[0], block, plan, 0, table.weights(block), repaired.data());
        for (std::size_t i = 0; i < plan.size(); ++i) {
          const float* weights = repaired.data() + i * size_;
          repairs(p)[i] += unscale * kernel_.sum(weights, size_);
          if (i + 1 < plan.size())
            pass_on(predecessors[1 + i % (predecessors.size() - 1)], block, plan, i + 1, weights, repaired.data());
          follow(table, block, p, i + 1, weights, 1, unused.data());
        }
      }
    }
  }

  const GridEvaluator& evaluator_;
  const Kernel kernel_;
  std::vector<const GridPlan*> plans_;
  std::size_t size_, longest_ = 0, steps_ = 0, width_ = 0;
  Floats missed_;
  std::vector<double> sums_;
  std::vector<const float*> rows_;
};

GridEvaluator::GridEvaluator(const samples::PlanningProblem& problem, Grid grid,
                             const risk::ByPopulation<samples::SampleSet>& sets, RandomStream random)
    : problem_(&problem), grid_(std::move(grid)), kernel_(best_kernel()) {
  const std::vector<Column> original =
      columns_of(sets.original, problem.horizon(), problem.is_conditioned(), random.child(0));
  std::vector<Column> repaired;
  if (sets.repairs) {
    repaired =
        columns_of(*sets.repairs, problem.horizon(), problem.is_conditioned() && problem.is_linked(), random.child(1));
  }
  const std::size_t predecessors = repaired.empty() ? 0 : repaired.front().sample->predecessors.size();
  const double bytes = MissTable::bytes(grid_, original.size() + (1 + predecessors) * repaired.size());
  check_memory(bytes, "the search's tables", "take a larger plan.step or fewer methods");
  original_.emplace(problem, grid_, original, std::nullopt, random);
  if (!repaired.empty()) repaired_.emplace(problem, grid_, repaired, std::nullopt, random);
  for (std::size_t i = 0; i < predecessors; ++i)
    predecessors_.emplace_back(problem, grid_, repaired, i, random.child(2 + i));
}

double GridEvaluator::work(std::size_t inspections) const {
  const auto m = static_cast<double>(inspections);
  const double repair_rows = predecessors_.empty() ? m * (m - 1) / 2 : 2 * m * (m + 1);
  return (m + 1) * static_cast<double>(original_->lives().size()) +
         (repaired_ ? repair_rows * static_cast<double>(repaired_->lives().size()) : 0);
}

std::vector<Rating> GridEvaluator::rate(std::span<const GridPlan> plans, bool over_time) const {
  // In sorted order, neighbours share their first rows, which then stay in the first-level cache.
  std::vector<std::size_t> order(plans.size());
  std::iota(order.begin(), order.end(), 0);
  if (!std::ranges::is_sorted(plans))
    std::ranges::sort(order, {}, [&](std::size_t i) -> const GridPlan& { return plans[i]; });

  // Each chunk fetches the tables from memory, so they are few. Dealing the plans out in runs evens their work.
  const std::size_t threads = thread_count(), largest = over_time ? 1024 : 4096;
  const std::size_t chunks = std::min(plans.size(), (plans.size() / (largest * threads) + 1) * threads);
  const std::size_t run = plans.size() / (16 * chunks + 1) + 1;
  const Totaliser totaliser(*problem_, grid_);
  std::vector<Rating> ratings(plans.size());
  parallel_for(chunks, [&](std::size_t c) {
    std::vector<const GridPlan*> own;
    for (std::size_t first = c * run; first < plans.size(); first += chunks * run) {
      for (std::size_t i = first; i < std::min(first + run, plans.size()); ++i) own.push_back(&plans[order[i]]);
    }
    Chunk chunk(*this, own, over_time);
    chunk.integrate();
    for (std::size_t p = 0; p < own.size(); ++p)
      ratings[static_cast<std::size_t>(own[p] - plans.data())] = chunk.rating(p, totaliser);
  });
  return ratings;
}

}  // namespace rbmo::planning
