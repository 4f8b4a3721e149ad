#include "rbmo/damage/function_model.hpp"

#include <atomic>
#include <cmath>

#include "libcore/context.hpp"
#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "libcore/random.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;

namespace {

/// A crack grows from its initial size by 1 in each unit of time. A negative initial size has no answer.
struct SteadyGrowth : damage::GrowthFunction {
  History operator()(const std::vector<std::string>& /*names*/, std::span<const double> values) const override {
    if (values[0] < 0) throw ModelError("no answer");
    return {{0, 20}, {values[0], values[0] + 20}};
  }
};

struct SteadyGrowthOfArrays : SteadyGrowth {
  bool takes_arrays() const override { return true; }
  std::vector<History> grow_all(const std::vector<std::string>& names,
                                const std::vector<std::vector<double>>& parts) const override {
    ++calls;
    std::vector<History> histories = SteadyGrowth::grow_all(names, parts);
    if (loses_one) histories.pop_back();
    return histories;
  }

  mutable std::atomic<std::size_t> calls = 0;
  bool loses_one = false;
};

std::shared_ptr<const damage::DamageModel> model_of_function(std::shared_ptr<const damage::GrowthFunction> function) {
  damage::FunctionOptions options{.function = std::move(function), .definitions = Definitions({"a0"})};
  options.values.median.critical_size = 10;
  return std::make_shared<damage::FunctionModel>(std::vector<std::string>{"a0"}, std::move(options));
}

/// The life for each initial size, or -1 where the model has no answer.
std::vector<double> lives_in_a_loop(const damage::DamageModel& model, const std::vector<double>& initial_sizes,
                                    bool gathers_calls) {
  std::vector<double> lives(initial_sizes.size());
  Context context;
  context.gathers_calls = gathers_calls;
  context.run([&] {
    parallel_for(lives.size(), [&](std::size_t i) {
      try {
        lives[i] = model.grow({&initial_sizes[i], 1})->life();
      } catch (const ModelError&) {
        lives[i] = -1;
      }
    });
  });
  return lives;
}

}  // namespace

TEST_CASE("A function of arrays gives the digits of a call for each part, in few calls", "[function]") {
  std::vector<double> initial_sizes(3000);
  RandomStream random(1);
  for (double& size : initial_sizes) size = random.uniform();
  const auto function = std::make_shared<SteadyGrowthOfArrays>();
  const auto of_arrays = model_of_function(function), of_parts = model_of_function(std::make_shared<SteadyGrowth>());
  CHECK(of_arrays->traits().takes_arrays);
  CHECK_FALSE(of_parts->traits().takes_arrays);

  const std::vector<double> expected = lives_in_a_loop(*of_parts, initial_sizes, false);
  CHECK(expected.back() == near(10 - initial_sizes.back(), 1e-12));
  CHECK(lives_in_a_loop(*of_arrays, initial_sizes, true) == expected);
  CHECK(function->calls == 3);
  CHECK(of_arrays->runs() == 3000);
  CHECK(lives_in_a_loop(*of_arrays, initial_sizes, false) == expected);
}

TEST_CASE("A part that has no answer does not spoil the others of its batch", "[function]") {
  const auto model = model_of_function(std::make_shared<SteadyGrowthOfArrays>());
  CHECK(lives_in_a_loop(*model, {5, -1, 5, 5, -2, 0, 5}, true) == std::vector<double>{5, -1, 5, 5, -1, 10, 5});
}

TEST_CASE("A function of arrays must give one history for each part", "[function]") {
  const auto function = std::make_shared<SteadyGrowthOfArrays>();
  function->loses_one = true;
  CHECK_THROWS_WITH(lives_in_a_loop(*model_of_function(function), {1, 2, 3}, true), says("2 histories for 3 parts"));
}
