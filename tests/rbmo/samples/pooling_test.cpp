#include "rbmo/samples/pooling.hpp"

#include <cmath>

#include "libcore/normal.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {
namespace {

/// The failing samples' weights must sum to the risk of `simple_crack`. The root of their squares bounds the standard
/// error, which strata only lessen.
void check_failing_weight(const samples::SampleSet& set) {
  double sum = 0, squares = 0;
  for (const samples::Sample& sample : set.samples) {
    if (sample.part.survival.life() > 8) continue;
    sum += sample.weight;
    squares += sample.weight * sample.weight;
  }
  const double exact = normal_cdf(-(std::log(10 / 0.3) - 2.4) / 0.6);
  CHECK(std::sqrt(squares) < 0.05 * exact);
  CHECK(std::abs(sum - exact) < 4 * std::sqrt(squares));
}

}  // namespace

TEST_CASE("Thinned and pooled samples keep the weight of the failures", "[samples]") {
  const Sampled study(simple_crack, {"plan.repair=ideal"});
  samples::SampleSet set = samples::thinned(study.sets.original, 3000);
  const std::size_t kept = set.samples.size();
  CHECK(kept <= 3000);
  CHECK(kept > 1500);
  check_failing_weight(set);

  samples::pool(set, {study.problem, samples::Population::Kind::original}, sampling::Proposal::normal(1, 2.5), 4096,
                RandomStream(1));
  CHECK(set.samples.size() == kept + 4096);
  check_failing_weight(set);
}

}  // namespace rbmo::test
