#include "rbmo/analysis/detail/tradeoff_rows.hpp"

#include <algorithm>
#include <atomic>
#include <deque>

#include "libcore/parallel.hpp"

namespace rbmo::analysis {
namespace {

/// Each row that is under way has its own tables. With more entries than this in one, the rows go one at a time.
constexpr double most_parallel_entries = 4e6;

Study with_plan(Study study, const RowCase& row) {
  study.plan = row.plan;
  return study;
}

/// The first row that has this one's count of inspections and, if it has any, its method.
std::size_t first_alike(const std::vector<RowCase>& rows, const RowCase& row) {
  const auto is_alike = [&](const RowCase& other) {
    return other.plan.most_count == row.plan.most_count &&
           (row.plan.most_count == 0 || other.problem.methods[0].name == row.problem.methods[0].name);
  };
  return static_cast<std::size_t>(std::ranges::find_if(rows, is_alike) - rows.begin());
}

/// One problem with the methods and repairs of all rows, so that stage 1 serves them all at once.
samples::PlanningProblem joined_problem(const std::vector<RowCase>& rows) {
  samples::PlanningProblem all = rows.front().problem;
  const auto add = [](auto& list, const auto& more) {
    for (const auto& item : more) {
      if (std::ranges::none_of(list, [&](const auto& known) { return known.name == item.name; })) list.push_back(item);
    }
  };
  for (const RowCase& row : rows) {
    add(all.methods, row.problem.methods);
    add(all.repairs, row.problem.repairs);
  }
  return all;
}

/// Solves the rows at these positions. Their warnings are passed on in their order, whichever ends first.
void solve_together(const std::vector<std::size_t>& positions, bool in_parallel, Context& context,
                    const std::function<void(std::size_t, Context&)>& solve) {
  if (!in_parallel) {
    for (const std::size_t position : positions) solve(position, context);
    return;
  }
  std::deque<Context> own;
  while (own.size() < positions.size()) {
    own.emplace_back(&context);
    own.back().on_progress = {};
    own.back().on_warning = {};
  }
  std::atomic<std::size_t> ended = 0;
  parallel_for(positions.size(), [&](std::size_t k) {
    solve(positions[k], own[k]);
    context.progress("planning the rows", static_cast<double>(++ended) / static_cast<double>(positions.size()));
  });
  for (const Context& each : own) {
    for (const std::string& warning : each.warnings()) context.warn(warning);
  }
}

}  // namespace

std::vector<planning::Assessment> solve_rows(const Study& study, const std::vector<RowCase>& rows, bool verify,
                                             PlanningCase& planned, Context& context) {
  std::vector<std::size_t> leading, following;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    check_search(with_plan(study, rows[i]), rows[i].problem);
    if (first_alike(rows, rows[i]) == i) {
      leading.push_back(i);
    } else if (rows[i].plan.most_count > 0) {
      following.push_back(i);
    }
  }
  bool in_parallel = false;
  if (!planned.surrogate) {
    const bool inspects = std::ranges::any_of(rows, [](const RowCase& row) { return row.plan.most_count > 0; });
    planned.cache.provide(study, joined_problem(rows), inspects);
    const auto samples = static_cast<double>(planned.cache.contents().original.samples.set.samples.size());
    in_parallel = thread_count() > 1 && !study.model->traits().runs_program &&
                  samples * planned.problem.horizon() / study.plan.step <= most_parallel_entries;
  }

  std::vector<planning::Assessment> best(rows.size());
  const auto solve = [&](std::size_t i, Context& own) {
    PlanRequest request{.verify = verify, .extras = false};
    if (planned.surrogate) {
      planned.problem = rows[i].problem;
      best[i] = planned.solve(with_plan(study, rows[i]), request, own);
      return;
    }
    // The original part fails in much the same places whatever the repair, so one row's added samples serve the others.
    const std::size_t first = first_alike(rows, rows[i]);
    request.original = best[first].pooled;
    best[i] = planned.optimize_variant(with_plan(study, rows[i]), rows[i].problem, request, own);
    if (first != i) best[i].pooled.reset();
  };
  solve_together(leading, in_parallel, context, solve);
  solve_together(following, in_parallel, context, solve);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].plan.most_count == 0) best[i] = best[first_alike(rows, rows[i])];
  }
  return best;
}

}  // namespace rbmo::analysis
