#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;

TEST_CASE("The median crack of each example outlasts its service with no warning", "[examples]") {
  for (const std::string name : {"corner_crack.toml", "fastener_hole.toml", "external/study.toml"}) {
    const test::Run run = test::run_json({"grow", test::example(name)});
    INFO(name << run.err);
    REQUIRE(run.status == 0);
    CHECK(run.number("life") > study::read_study(study::Node::load(test::example(name))).service->life);
    CHECK(run.text("warnings") == "[]");
  }
}

TEST_CASE("The corner crack's risk without inspection is near 1e-3", "[examples]") {
  const test::Run run = test::run_json({"reliability", test::example("corner_crack.toml"), "--method", "sorm"});
  CHECK(run.number("pof.value") == near(1e-3, 0.3));
}

TEST_CASE("The example solver agrees with the built-in edge crack", "[examples]") {
  const std::string study = test::example("external/study.toml");
  const test::Run built_in =
      test::run_json({"grow", study, "--set",
                      "model={kind='crack', geometry={kind='edge-through', width=80}, law={kind='paris', C='C', n=3}, "
                      "load={max='stress', duration=0.1}, initial_size='a0', critical_size=25}"});
  CHECK(test::run_json({"grow", study}).number("life") == near(built_in.number("life"), 1e-3));
}
