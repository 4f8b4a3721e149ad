#include <cmath>

#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo;

namespace {

const std::string curve_study = R"(
[variables]
a0 = 1.5
[model]
kind = "curve"
growth = [[0, 1], [10, 2], [20, 2], [30, 8]]
initial_size = "a0"
)";

struct GrownOnCurve {
  Study study;
  std::unique_ptr<damage::Growth> part;

  GrownOnCurve(double input, const std::vector<std::string>& overrides = {}, const std::string& text = curve_study)
      : study(test::study_of(text, overrides)), part(study.model->grow(std::vector{input})) {}
  const damage::Growth* operator->() const { return part.get(); }
};

const std::string steel_study = R"(
[variables]
strain = 0.005
[model]
kind = "strain-life"
strain_amplitude = "strain"
modulus = 200000
sf = 1700
b = -0.1
ef = 0.8
c = -0.65
)";

}  // namespace

TEST_CASE("A part enters the growth curve at its initial size", "[curve]") {
  const GrownOnCurve part(1.5, {"model.critical_size=5", "model.speed=2"});
  CHECK(part->life() == Approx(10));
  CHECK(part->size(0) == 1.5);
  CHECK(part->size(5) == 2);
  CHECK(part->size(8.75) == Approx(3.5));
  CHECK(part.study.model->warnings().empty());
  CHECK(GrownOnCurve(2)->life() == Approx(20));
}

TEST_CASE("Log interpolation is exponential between rows and straight from a size of 0", "[curve]") {
  const GrownOnCurve part(4, {"model.interpolation=log"});
  CHECK(part->life() == Approx(5));
  CHECK(part->size(2.5) == Approx(std::sqrt(32)));
  const GrownOnCurve from_zero(0.5, {"model.interpolation=log", "model.growth=[[0, 0], [10, 1], [20, 4]]"});
  CHECK(from_zero->life() == Approx(15));
  CHECK(from_zero->size(10) == Approx(2));
}

TEST_CASE("A growth curve is extended backwards and never forwards", "[curve]") {
  const GrownOnCurve small(0.25);
  CHECK(small->life() == Approx(50));
  CHECK(small->size(10) == Approx(0.5));
  CHECK_THAT(small.study.model->warnings().at(0), says("below the first size"));
  const GrownOnCurve beyond(1, {"model.critical_size=100"});
  CHECK(beyond->life() == Approx(30));
  CHECK_THAT(beyond.study.model->warnings().at(0), says("counts as failed there"));
  CHECK(GrownOnCurve(9)->life() == 0);
  CHECK(GrownOnCurve(-1)->life() == infinity);
  CHECK(GrownOnCurve(-1)->size(5) == 0);
  CHECK(GrownOnCurve(1.5, {"model.speed=0"})->size(100) == 1.5);
}

TEST_CASE("A curve's strength is the toughness over the stress intensity", "[curve]") {
  const GrownOnCurve part(1, {"model.toughness=60", "model.stress_intensity=[[0, 0], [1.5, 3], [1.5, 4], [2, 5]]"});
  CHECK(part.study.model->traits().has_strength);
  CHECK(part->strength(0) == Approx(30));
  CHECK(part->strength(7.5) == Approx(60 / 4.5));
  CHECK(part->strength(25) == Approx(60 / (5 * std::sqrt(2.5))));
  CHECK_THROWS_WITH(GrownOnCurve(1, {"model.toughness=60"}), says("model.stress_intensity is missing"));
}

TEST_CASE("A size that falls is refused with its row", "[curve]") {
  const test::Scratch folder;
  folder.write("growth.csv", "time,size\n0,1\n\n10,3\n20,2\n");
  folder.write("study.toml", "[model]\nkind = 'curve'\ngrowth = 'growth.csv'\n");
  const test::Run run = test::run_program(folder, {"grow", "study.toml"});
  CHECK(run.status == 2);
  CHECK_THAT(run.err, says("growth.csv:5: the size falls from 3 to 2 in row 3"));
  CHECK_THROWS_WITH(GrownOnCurve(1, {"model.growth=[[0, 2], [1, 1]]"}), says("model.growth, row 2"));
  CHECK_THROWS_WITH(GrownOnCurve(1, {"model.speed=-1"}), says("model.speed is -1"));
}

TEST_CASE("Grow prints a history from the initial size to the critical one", "[curve]") {
  const test::Run run = test::run_json({"grow", test::example("plate.toml")});
  REQUIRE(run.status == 0);
  CHECK(run.numbers("history.size").front() == Approx(0.11 * std::log(2)));
  CHECK(run.numbers("history.size").back() == Approx(30));
  CHECK(run.numbers("history.time").back() == Approx(run.number("life")));
}

TEST_CASE("The strain-life model inverts its curve", "[strain-life]") {
  for (const double reversals : {0.5, 30.0, 4e3, 1e6, 1e12}) {
    const double strain = 1700.0 / 200000 * std::pow(reversals, -0.1) + 0.8 * std::pow(reversals, -0.65);
    CHECK(GrownOnCurve(strain, {}, steel_study)->life() == near(reversals / 2, 1e-11));
  }
  CHECK(GrownOnCurve(0, {}, steel_study)->life() == infinity);
  CHECK(GrownOnCurve(0.00085, {"model.ef=0"}, steel_study)->life() == near(5e9, 1e-11));
  CHECK_THROWS_WITH(test::study_of(steel_study).require_sizes(), says("a life but no size"));
  CHECK_THROWS_WITH(test::study_of(steel_study, {"model.b=0.1"}), says("model.b is 0.1, but it must be below 0"));
}
