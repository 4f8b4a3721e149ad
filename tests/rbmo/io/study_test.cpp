#include <cmath>

#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {

TEST_CASE("A faulty study is refused with its file and line and key", "[study]") {
  std::string text = simple_crack;
  text.replace(text.find("log_sd = 0.6"), 12, "log_sd = -1");
  CHECK_THROWS_WITH(study_of(text), says("study.toml:3: variables.a0.log_sd is -1") && says("above 0"));
  CHECK_THROWS_WITH(study_of("[service\nlife = 1"), says("study.toml:1"));

  const std::vector<std::pair<std::string, std::string>> faults = {
      {"plan.inspectons=2", "'inspections'"},
      {"plan.repair=pour", "'poor'"},
      {"plan.inspections=2.5", "plan.inspections"},
      {"plan.max_pof=2", "plan.max_pof"},
      {"plan.max_sfpof=1e-7", "service.flight"},
      {"plan.objective=fewest", "plan.max_pof"},
      {"plan.windows=[[3,1]]", "plan.windows"},
      {"plan.now=8", "plan.now"},
      {"service.life=nan", "service.life"},
      {"model.life=a1/r", "a1"},
      {"methods.fine.pod.a90=0.5", "methods.fine.pod.a90"},
      {"methods.fine.pod.ceiling=1.5", "methods.fine.pod.ceiling"},
      {"repairs.poor.keep=['a0']", "also replaces"},
      {"correlations=[{between=['a0','r'],rho=0.5}]", "plain number"},
      {"accuracy.confidence=95", "accuracy.confidence"}};
  for (const auto& [change, message] : faults) {
    INFO(change);
    CHECK_THROWS_WITH(study_of(simple_crack, {change}), says(message));
  }
}

TEST_CASE("Each POD curve follows its formula and keeps the digits of a rare miss", "[study][pod]") {
  const auto pod_of = [](const std::string& keys) {
    return study_of(simple_crack, {"methods.fine.pod={" + keys + "}"}).methods[0].pod.at({});
  };
  for (const std::string curve : {"lognormal", "log-logistic"}) {
    const inspection::Pod pod = pod_of("curve='" + curve + "',a50=2,a90=3");
    CHECK(pod.found(2) == near(0.5, 1e-12));
    CHECK(pod.found(3) == near(0.9, 1e-12));
    CHECK(pod.size_found_with(0.9) == near(3, 1e-9));
    CHECK(pod.found(0) == 0);
  }
  CHECK(pod_of("curve='log-logistic',a50=2,a90=3").missed(2 * std::pow(1.5, 30)) == near(std::pow(9, -30), 1e-9));
  CHECK(pod_of("curve='lognormal',median=1,log_sd=0.1").missed(std::exp(1.2)) ==
        near(std::erfc(12 / std::sqrt(2)) / 2, 1e-9));
  CHECK(pod_of("curve='exponential',mean=2").missed(100) == near(std::exp(-50), 1e-12));
  CHECK(pod_of("curve='table',table=[[1,0.2],[3,0.6]]").found(2) == near(0.4, 1e-12));
  CHECK(pod_of("curve='perfect',ceiling=0.8").missed(1) == near(0.2, 1e-12));
}

TEST_CASE("A date or a time of day is text", "[study]") {
  for (const std::string text : {"2026-01-31", "07:30:00", "2026-01-31 07:30:00"}) {
    CHECK(study_of("", {"title=" + text}).title == text);
  }
  CHECK(study_of("title = 2026-01-31").title == "2026-01-31");
}

}  // namespace rbmo::test
