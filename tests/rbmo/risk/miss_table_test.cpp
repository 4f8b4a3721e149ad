#include "rbmo/risk/grid/miss_table.hpp"

#include <hwy/targets.h>

#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {

TEST_CASE("A table holds each part's own chance of a miss, for every curve and vector target", "[rpi][properties]") {
  const std::string pod = GENERATE("{curve='lognormal',median='2*a0',log_sd=0.15,ceiling=0.97}",
                                   "{curve='lognormal',a50=1,a90=1.3}", "{curve='log-logistic',a50=1,a90=2.5}",
                                   "{curve='exponential',mean=0.2}", "{curve='table',table=[[1,0],[1,0.5],[4,1]]}");
  // Some parts have no crack at first.
  const Sampled study(simple_crack,
                      {"methods.fine.pod=" + pod, "model.size='max(a0 * exp(r * t) - 0.2, 0)'", "accuracy.error=0.2"});
  const risk::TimeGrid grid(0.5, 8, 1);
  const auto columns =
      risk::columns_of(study.problem, study.sets.original, samples::Population::Kind::original, RandomStream(1));
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const risk::MissTable table(study.problem, grid, columns, std::nullopt, RandomStream(1));
    hwy::SetSupportedTargetsForTest(0);
    double worst = 0;
    for (std::size_t j = 0; j < columns.size(); ++j) {
      const samples::Part& part = columns[j].sample->part;
      const inspection::Pod own = study.problem.methods[0].pod_for(part.inputs);
      for (int age = 0; age <= grid.last(); ++age) {
        const double missed = columns[j].life <= age * 0.5 ? 1 : own.missed(part.growth->size(age * 0.5));
        const double found = table.row(j / table.block_size(), 0, age)[j % table.block_size()];
        worst = std::max(worst, std::abs(found - missed) / (missed + 1e-30));
      }
    }
    CAPTURE(pod, hwy::TargetName(target));
    CHECK(worst < 5e-5);
  }
}

}  // namespace rbmo::test
