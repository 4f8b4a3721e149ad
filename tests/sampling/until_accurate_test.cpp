#include "sampling/until_accurate.hpp"

#include <cmath>
#include <vector>

#include "tests/support/catch.hpp"

using namespace rbmo;
using namespace rbmo::sampling;

namespace {

using Counts = std::vector<std::size_t>;

struct Rounds {
  Counts sizes;
  StopReason stopped_because;
};

Rounds rounds_of(const RoundOptions& options, const std::function<ErrorCheck(std::size_t)>& check,
                 std::size_t drawn = 0) {
  Counts sizes;
  std::size_t next = drawn;
  const auto draw = [&](std::size_t first, std::size_t count) {
    REQUIRE(first == next);
    next += count;
    sizes.push_back(count);
  };
  const StopReason reason = until_accurate(options, draw, check, drawn);
  return {sizes, reason};
}

// An error that falls with the root of the count, and is the allowed one at 1,000.5 samples.
ErrorCheck root_law(std::size_t total) { return {std::sqrt(1000.5 / static_cast<double>(total))}; }

}  // namespace

TEST_CASE("Rounds grow to the count that the error calls for, within their bounds", "[until_accurate]") {
  CHECK(rounds_of({.first_round = 100}, root_law).sizes == Counts{100, 300, 600, 250});
  CHECK(rounds_of({.first_round = 400, .margin = 1.1}, root_law).sizes == Counts{400, 700});
  CHECK(rounds_of({.first_round = 400, .batch = 64}, root_law).sizes == Counts{400, 640});
  CHECK(rounds_of({.first_round = 400, .most_round = 350}, root_law).sizes == Counts{400, 350, 250, 250});
  CHECK(rounds_of({.first_round = 1000, .least_round = 900}, root_law).sizes == Counts{1000, 900});
  CHECK(rounds_of({.first_round = 100}, root_law).stopped_because == StopReason::accurate);
}

TEST_CASE("Samples that were drawn before count towards the first round", "[until_accurate]") {
  CHECK(rounds_of({.first_round = 100}, root_law, 2000).sizes.empty());
  CHECK(rounds_of({.first_round = 3000}, root_law, 2000).sizes == Counts{1000});
}

TEST_CASE("An error that is NaN or unreliable is never taken for accurate", "[until_accurate]") {
  const ErrorCheck check = GENERATE(ErrorCheck{.ratio = std::nan("")}, ErrorCheck{.ratio = 0, .reliable = false});
  const Rounds rounds = rounds_of({.first_round = 100, .most_samples = 110}, [&](std::size_t) { return check; });
  CHECK(rounds.sizes == Counts{100, 10});
  CHECK(rounds.stopped_because == StopReason::out_of_runs);
}

TEST_CASE("Sampling stops where there is no room or no failure, and says which", "[until_accurate]") {
  std::size_t left = 250;
  const Rounds short_of_runs = rounds_of({.first_round = 100, .room = [&] { return left; }}, [&](std::size_t total) {
    left = 250 - total;
    return root_law(total);
  });
  CHECK(short_of_runs.sizes == Counts{100, 150});
  CHECK(short_of_runs.stopped_because == StopReason::out_of_runs);
  CHECK(rounds_of({.most_samples = 0}, root_law).stopped_because == StopReason::out_of_runs);
  const Rounds nothing = rounds_of({.first_round = 100}, [](std::size_t) { return ErrorCheck{.no_failure = true}; });
  CHECK(nothing.sizes == Counts{100});
  CHECK(nothing.stopped_because == StopReason::no_failure);
}

TEST_CASE("Of several populations, only those that are short get more samples", "[until_accurate]") {
  Counts totals(2);
  const auto draw = [&](std::size_t population, std::size_t, std::size_t count) { totals[population] += count; };
  const auto check = [&] { return std::vector{ErrorCheck{0.5}, root_law(totals[1])}; };
  CHECK(until_all_accurate({.first_round = 100}, draw, check, totals) == StopReason::accurate);
  CHECK(totals == Counts{100, 1250});
}
