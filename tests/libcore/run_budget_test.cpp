#include "libcore/run_budget.hpp"

#include <atomic>

#include "libcore/parallel.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;

TEST_CASE("A budget grants exactly its limit to threads that compete for it", "[run_budget]") {
  RunBudget budget(1000);
  std::atomic<std::size_t> granted = 0;
  with_threads(4, [&] {
    parallel_for(3000, [&](std::size_t) {
      try {
        budget.charge();
        ++granted;
      } catch (const BudgetSpent&) {  // Every later run is refused too.
      }
    });
  });
  CHECK(granted == 1000);
  CHECK(budget.spent() == 1000);
  CHECK(budget.left() == 0);
}

TEST_CASE("Requiring runs counts none, and a refusal has the budget's own message", "[run_budget]") {
  RunBudget budget(3, {.message = "no runs left for the check"});
  budget.charge();
  budget.require(2);
  CHECK(budget.left() == 2);
  CHECK_THROWS_WITH(budget.require(3), says("no runs left for the check"));
}

TEST_CASE("A budget counts a solver's second tries, and keeps room for one", "[run_budget]") {
  std::size_t made = 0;
  RunBudget budget(7, {.runs_made = [&] { return made; }, .may_retry = true});
  CHECK(budget.room() == 3);
  for (int run = 0; run < 3; ++run) {
    budget.charge();
    made += 2;
  }
  CHECK(budget.left() == 1);
  CHECK(budget.room() == 0);
  CHECK_THROWS_AS(budget.charge(), BudgetSpent);
}
