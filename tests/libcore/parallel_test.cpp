#include "libcore/parallel.hpp"

#include <atomic>
#include <latch>
#include <thread>

#include "libcore/call_gatherer.hpp"
#include "libcore/context.hpp"
#include "libcore/error.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;

namespace {

/// Multiplies numbers by a factor, and records the size of each batch.
struct Multiplier {
  std::size_t factor = 2;
  std::vector<std::size_t> batches;
  std::function<void()> on_batch;

  std::size_t operator()(std::size_t number) {
    struct Call : GatheredCall {
      Call(Multiplier& callee, std::size_t number) : GatheredCall(&callee), callee(callee), number(number) {}
      void answer(std::span<GatheredCall* const> batch) override {
        callee.batches.push_back(batch.size());
        if (callee.on_batch) callee.on_batch();
        for (GatheredCall* call : batch) static_cast<Call*>(call)->number *= callee.factor;
      }
      Multiplier& callee;
      std::size_t number;
    } call(*this, number);
    call_gathered(call);
    return call.number;
  }
};

void run_gathering(const std::function<void()>& work) {
  Context context;
  context.gathers_calls = true;
  context.run(work);
}

bool are_multiples(const std::vector<std::size_t>& results, std::size_t factor) {
  for (std::size_t i = 0; i < results.size(); ++i) {
    if (results[i] != factor * i) return false;
  }
  return true;
}

using BatchSizes = std::vector<std::size_t>;

}  // namespace

TEST_CASE("The calls of a loop are answered together, on the calling thread", "[parallel]") {
  Multiplier twice;
  twice.on_batch = [caller = std::this_thread::get_id()] { CHECK(std::this_thread::get_id() == caller); };
  std::vector<std::size_t> results(2500);
  run_gathering([&] {
    parallel_for(results.size(), [&](std::size_t i) { results[i] = twice(twice(i)); });
    CHECK(twice(4) == 8);
  });
  CHECK(are_multiples(results, 4));
  CHECK(twice.batches == BatchSizes{1024, 1024, 1024, 1024, 452, 452, 1});
}

TEST_CASE("Nested loops share their batches, and each callee has its own", "[parallel]") {
  Multiplier twice, thrice{.factor = 3};
  std::vector<std::size_t> doubled(60), tripled(60);
  run_gathering([&] {
    parallel_for(6, [&](std::size_t row) {
      parallel_for(20, [&](std::size_t column) {
        const std::size_t i = 10 * row + column / 2;
        column % 2 == 0 ? doubled[i] = twice(i) : tripled[i] = thrice(i);
      });
    });
  });
  CHECK(are_multiples(doubled, 2));
  CHECK(are_multiples(tripled, 3));
  CHECK(twice.batches == BatchSizes{60});
  CHECK(thrice.batches == BatchSizes{60});
}

TEST_CASE("An inner loop ends even if the outer loop holds every fiber", "[parallel]") {
  Multiplier twice;
  std::vector<std::size_t> results(3 * 1500);
  run_gathering([&] {
    parallel_for(1500, [&](std::size_t row) {
      const std::size_t first = 3 * twice(row) / 2;
      parallel_for(3, [&](std::size_t column) { results[first + column] = twice(first + column); });
    });
  });
  CHECK(are_multiples(results, 2));
  CHECK(twice.batches.size() <= 10);
}

TEST_CASE("A gathering loop passes on the exception of the lowest index, and unwinds every body", "[parallel]") {
  Multiplier twice;
  const auto token = std::make_shared<int>();
  const auto body = [&](std::size_t i) {
    const std::vector<std::shared_ptr<int>> held = {token};
    if (i == 7) throw InputError("seven");
    if (twice(i) == 6) throw InputError("three");
    twice(i);
  };
  CHECK_THROWS_WITH(run_gathering([&] { parallel_for(100, body); }), "three");
  CHECK(token.use_count() == 1);

  twice.on_batch = [] { throw std::domain_error("the callee's"); };
  CHECK_THROWS_AS(run_gathering([&] { parallel_for(5, body); }), std::domain_error);
  CHECK(token.use_count() == 1);
}

TEST_CASE("A body that makes a call while it handles an exception keeps that exception", "[parallel]") {
  Multiplier twice;
  std::vector<std::size_t> results(8);
  run_gathering([&] {
    parallel_for(results.size(), [&](std::size_t i) {
      try {
        try {
          throw twice(i);
        } catch (std::size_t) {
          parallel_for(2, [&](std::size_t j) { twice(j); });
          throw;
        }
      } catch (std::size_t thrown) {
        results[i] = thrown;
      }
    });
  });
  CHECK(are_multiples(results, 2));
}

TEST_CASE("Cancelling ends a gathering loop after the batch that is under way", "[parallel]") {
  Context context;
  context.gathers_calls = true;
  Multiplier twice;
  twice.on_batch = [&] { context.cancel(); };
  CHECK_THROWS_AS(context.run([&] { parallel_for(5000, [&](std::size_t i) { twice(twice(i)); }); }), Interrupted);
  CHECK(twice.batches.size() == 1);
}

TEST_CASE("Each body of a gathering loop keeps its own context", "[parallel]") {
  Context parent;
  parent.gathers_calls = true;
  Multiplier twice;
  std::vector<int> is_interrupted(4);
  parent.run([&] {
    parallel_for(4, [&](std::size_t i) {
      Context child(&parent);
      try {
        child.run([&] {
          twice(i);
          child.cancel(i == 1);
          twice(i);
          throw_if_cancelled();
        });
      } catch (const Interrupted&) {
        is_interrupted[i] = 1;
      }
    });
  });
  CHECK(is_interrupted == std::vector{0, 1, 0, 0});
  CHECK(twice.batches == BatchSizes{4, 3});
}

TEST_CASE("Two runs in one process are cancelled separately", "[parallel]") {
  Context cancelled, spared;
  cancelled.gathers_calls = spared.gathers_calls = GENERATE(false, true);
  std::latch both_started(2), is_cancelled(1);
  std::atomic<std::size_t> done = 0;
  bool was_interrupted = false;
  std::jthread other([&] {
    try {
      cancelled.run([&] {
        both_started.arrive_and_wait();
        cancelled.cancel();
        is_cancelled.count_down();
        parallel_for(1000, [&](std::size_t) { done += 1000; });
      });
    } catch (const Interrupted&) {
      was_interrupted = true;
    }
  });
  spared.run([&] {
    both_started.arrive_and_wait();
    is_cancelled.wait();
    parallel_for(1000, [&](std::size_t) { ++done; });
  });
  other.join();
  CHECK(was_interrupted);
  CHECK(done == 1000);
}
