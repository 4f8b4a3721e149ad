#include "rbmo/risk/exceedance.hpp"

#include <algorithm>
#include <cmath>

#include "libcore/normal.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {

TEST_CASE("The interval of a quantile has Woodruff's width and holds at its stated rate", "[risk][exceedance]") {
  constexpr int trials = 400, draws = 256;
  RandomStream random(1);
  int held = 0;
  double half_width = 0;
  for (int trial = 0; trial < trials; ++trial) {
    risk::Exceedance uniform;
    for (std::size_t i = 0; i < draws; ++i) {
      const double pof = random.uniform();
      uniform.draws.push_back({.pof = {pof, pof, pof}, .design = i % 8});
    }
    std::ranges::sort(uniform.draws, {}, [](const risk::ParameterDraw& draw) { return draw.pof.value; });
    const Estimate median = uniform.quantile(0.5, 0.95);
    held += median.low <= 0.5 && 0.5 <= median.high ? 1 : 0;
    half_width += (median.high - median.low) / 2 / trials;
  }
  CHECK(held >= 365);  // At a true rate of 95%, fewer has a chance of 0.0006.
  // Student's t for 8 groups is 2.365, and their standard deviation is on average 0.965 of the true one. A width
  // scatters by 30%, so the tolerance is four standard errors.
  CHECK(half_width == near(2.365 * 0.965 * 0.5 / std::sqrt(draws) + 1.0 / draws, 0.06));
}

TEST_CASE("The exceedance weights each draw of the parameters by the evidence", "[risk][exceedance]") {
  Sampled study(simple_crack, {"parameters.m={distribution='lognormal',median=0.3,log_sd=0.2}",
                               "variables.a0.median='m'", "plan.repair=ideal"});
  study.problem.evidence = [](std::vector<double>& u) { return std::exp(0.7 * u[0]); };  // It moves u's mean to 0.7.
  const auto risk_at = [](double u) { return normal_cdf(-(std::log(10 / 0.3) - 2.4 - 0.2 * u) / 0.6); };
  Context context;
  risk::RpiEvaluator rpi;
  const Estimate median = risk::exceedance(study.problem, rpi, {}, {study.sets.original.design}, {{.error = 0.1}, 128},
                                           RandomStream(1), context)
                              .quantile(0.5, 0.95);
  CHECK(errors_apart(median, risk_at(0.7)) < 4);
  CHECK(median.low > risk_at(0.2));
  CHECK(median.high < risk_at(1.2));
}

}  // namespace rbmo::test
