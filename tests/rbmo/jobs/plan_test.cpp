#include "rbmo/jobs/plan.hpp"

#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

using namespace rbmo;
using namespace rbmo::test;

TEST_CASE("A plan without its extras has the same risk and no slip windows", "[planning]") {
  const auto plan = [](bool extras) {
    const Scratch folder;
    const study::Node root = study::Node::load(folder.write("s.toml", simple_crack), {"plan.method='fine'"});
    Context context;
    return jobs::plan(study::read_study(root, folder.path() / "out"), {.times = std::vector{4.0}, .extras = extras},
                      context);
  };
  const Outcome whole = plan(true), bare = plan(false);
  CHECK(bare.results["pof"] == whole.results["pof"]);
  CHECK(bare.results["slip_windows"].empty());
  CHECK_THAT(whole.summary, says("may slip"));
  CHECK_THAT(bare.summary, !says("may slip"));
  CHECK_THAT(bare.files.at("inspections.csv"), says(",,\n"));
}
