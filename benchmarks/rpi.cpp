// Plans a second for 4 inspections with poor repair on the plate: the tuned RPI beside the scalar one.
// It prints CSV for rpi.py, and with a folder as its argument writes the same tables there for NumPy.

#include <fmt/format.h>

#include <chrono>
#include <cmath>

#include "libcore/files.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/analysis/detail/planning_case.hpp"
#include "rbmo/io/load_study.hpp"
#include "tests/support/plain_rpi.hpp"

namespace {

using namespace rbmo;
using planning::GridPlan;

/// The least of several wall times, since other work on the machine can only add to one.
template <class Work>
double seconds_of(const Work& work, int repeats = 9) {
  double least = infinity;
  for (int i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

samples::SampleSet stored_set(const samples::PlanningProblem& problem, samples::Population::Kind kind,
                              const sampling::Proposal& design, std::size_t count) {
  return samples::Population(problem, kind).compact(false).draw_set(design, count, 0, RandomStream(1));
}

template <class Item>
void write_array(const std::filesystem::path& path, const std::vector<Item>& items) {
  write_atomically(path, {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)});
}

/// Rows of weights, of lives, and of the chance to miss at each age, with the samples by rising life.
std::vector<float> table_for_numpy(const samples::PlanningProblem& problem, const planning::Grid& grid,
                                   const samples::SampleSet& set, samples::Population::Kind kind) {
  const auto columns = risk::columns_of(problem, set, kind, RandomStream(1));
  const risk::MissTable table(problem, grid, columns, std::nullopt, RandomStream(1));
  std::vector<float> values;
  for (const risk::Column& column : columns) values.push_back(static_cast<float>(column.weight));
  for (const risk::Column& column : columns) values.push_back(static_cast<float>(column.life / grid.step()));
  for (int age = 0; age <= grid.last(); ++age) {
    for (std::size_t j = 0; j < columns.size(); ++j)
      values.push_back(table.row(j / table.block_size(), 0, age)[j % table.block_size()]);
  }
  return values;
}

/// Table entries a second that the kernel reads when four rows fill this many floats, again and again.
double kernel_speed(std::size_t floats) {
  constexpr std::size_t length = 1024, stride = length + risk::lane_multiple;
  const std::size_t rows = floats / length, calls = 400'000;
  const risk::AlignedFloats table(rows * stride), weights(length);
  const risk::VectorKernel kernel = risk::best_kernel();
  std::array<double, 4> found{};
  return 4.0 * length * calls / seconds_of([&] {
           for (std::size_t call = 0; call < calls; ++call) {
             const float* first = table.data() + 4 * call % rows * stride;
             const std::array four = {first, first + stride, first + 2 * stride, first + 3 * stride};
             kernel.multiply({weights.data(), four.data(), 4, length, 1, found.data()});
           }
         });
}

}  // namespace

int main(int count, char** words) {
  const Study study = load_study("data/plate.toml", {{"plan.repair=poor"}});
  Context context;
  const samples::PlanningProblem problem = analysis::planning_problem(study, context);
  analysis::SampleCache cache(study, context);
  cache.provide(study, problem, true);
  const auto designs = risk::designs_of(cache.sets(problem, true));
  const planning::Grid grid(study.plan, problem.horizon(), 1);
  const std::vector pods = {problem.methods[0].pod_for({})};

  fmt::print("samples,scalar,one_thread,two_threads,first_pof,in_first_cache,in_second_cache,in_memory\n");
  const std::array limits = {kernel_speed(4096), kernel_speed(102'400), kernel_speed(std::size_t{1} << 27)};
  for (const std::size_t samples : {1024, 20'032, 200'000}) {
    const risk::ByPopulation<samples::SampleSet> sets{
        stored_set(problem, samples::Population::Kind::original, designs.original, samples),
        {stored_set(problem, samples::Population::Kind::repaired, designs.repairs[0], samples)}};
    std::vector<GridPlan> plans;
    while (plans.size() < std::max<std::size_t>(5000, 100'000'000 / samples))
      plans.push_back(grid.random_plan(4, RandomStream(plans.size())));

    const auto original = test::plain_parts(sets.original), repaired = test::plain_parts(sets.repairs[0]);
    std::vector<double> scalar(std::max<std::size_t>(1, 200'000 / samples));
    const double scalar_seconds = seconds_of([&] {
      for (std::size_t i = 0; i < scalar.size(); ++i)
        scalar[i] = test::plain_rpi(original, repaired, grid.plan_of(plans[i]), pods, problem.horizon()).pof;
    });
    const planning::GridEvaluator evaluator(problem, grid, sets, RandomStream(1));
    std::vector<planning::GridResult> results;
    std::array<double, 2> speeds{};
    for (const std::size_t threads : {1, 2}) {
      with_threads(threads, [&] {
        speeds[threads - 1] =
            static_cast<double>(plans.size()) / seconds_of([&] { results = evaluator.evaluate(plans, false); });
      });
    }
    for (std::size_t i = 0; i < scalar.size(); ++i) {
      if (!(std::abs(results[i].whole.pof / scalar[i] - 1) < 1e-4))
        throw std::runtime_error("the two forms of RPI disagree");
    }
    fmt::print("{},{},{},{},{},{},{},{}\n", samples, static_cast<double>(scalar.size()) / scalar_seconds, speeds[0],
               speeds[1], scalar[0], limits[0], limits[1], limits[2]);

    if (count < 2) continue;
    std::vector<int> times;
    for (const GridPlan& plan : plans) {
      for (const planning::Slot& slot : plan) times.push_back(slot.time);
    }
    const std::filesystem::path folder = std::filesystem::path(words[1]) / std::to_string(samples);
    write_array(folder / "plans", times);
    write_array(folder / "original",
                table_for_numpy(problem, grid, sets.original, samples::Population::Kind::original));
    write_array(folder / "repaired",
                table_for_numpy(problem, grid, sets.repairs[0], samples::Population::Kind::repaired));
  }
}
