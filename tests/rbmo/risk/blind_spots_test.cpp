// Where a method is known to fail, the user is told.
#include "libcore/normal.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/planning.hpp"

namespace rbmo::test {
namespace {

Run run_study(const std::string& study, Words words, const Words& overrides = {}) {
  const Scratch folder;
  words.insert(words.begin() + 1, folder.write("study.toml", study));
  for (const std::string& assignment : overrides) words.insert(words.end(), {"--set", assignment});
  return run_json(words);
}

const std::string two_normals = R"toml(
variables.x = { distribution = "normal", mean = 0, sd = 1 }
variables.y = { distribution = "normal", mean = 0, sd = 1 }
)toml";

}  // namespace

TEST_CASE("FORM is checked by importance sampling, or said to be unchecked", "[reliability]") {
  const auto form = [](const std::string& g, const Words& overrides = {}) {
    return run_study(two_normals + "model = { kind = 'limit-state', g = '" + g + "' }",
                     {"reliability", "--method", "form"}, overrides);
  };
  const Run plane = form("3 - x");
  CHECK(plane.text("warnings") == "[]");
  CHECK(errors_apart(plane.estimate("checks.pof.pof"), normal_cdf(-3)) < 4);
  CHECK(plane.estimate("checks.pof.pof").relative_error() < 0.15);
  CHECK_THAT(form("3 - x + y^2 / 2").err, says("importance sampling disagrees"));
  CHECK_THAT(form("3 - x + y^2 / 2", {"accuracy.max_model_runs=5000"}).err, says("importance sampling disagrees"));
  CHECK_THAT(form("3 - x", {"accuracy.max_model_runs=1000"}).err, says("was not checked"));
}

TEST_CASE("Subset simulation that follows g to the wrong place is found out", "[reliability]") {
  const auto subset = [](const std::string& g) {
    return run_study(two_normals + "model = { kind = 'limit-state', g = '" + g + "' }",
                     {"reliability", "--method", "subset"}, {"accuracy.error=0.2"});
  };
  CHECK(subset("6.5 - x").text("warnings") == "[]");
  const Run misled = subset("if(y > 6, -1, 6.5 - x)");
  CHECK_THAT(misled.err, says("has missed a region of failure"));
  CHECK(errors_apart(misled.estimate("checks.pof.pof"), normal_cdf(-6) + normal_cdf(-6.5)) < 4);
  CHECK(misled.estimate("checks.pof.pof").relative_error() < 0.25);
}

TEST_CASE("A spike in the single-flight risk that the cells would smooth away is reported", "[flights]") {
  const std::string study =
      two_normals + "service = { life = 100000, flight = 1 }\n[model]\nkind = 'formula'\nsize = '1'\n";
  const auto run_with = [&](const std::string& life) {
    return run_study(study, {"evaluate", "--at", "none"}, {"model.life='" + life + "'"});
  };
  CHECK(run_with("100000 * exp(0.3 * (2 - x))").status == 0);
  const Run spiked = run_with("if(y > 3.5, 31234.5, 100000 * exp(0.3 * (2 - x)))");  // 2e-4 of the parts in one flight.
  CHECK(spiked.status == 1);
  CHECK_THAT(spiked.err, says("max_sfpof is too low") && says("31234.5"));
}

TEST_CASE("A case inside the slip that is worse than its ends is the one reported", "[slip]") {
  // The crack is closed, and cannot be seen, around time 5.5.
  const Words overrides = {"model.size='a0 * exp(0.3 * t) * if(5.3 < t < 5.7, 1e-3, 1)'", "plan.slip=1",
                           "plan.step=0.25", "plan.repair=ideal"};
  const Run run = run_study(simple_crack, {"evaluate", "--at", "5", "--method", "fine"}, overrides);
  CHECK_THAT(run.err, says("slips by less than plan.slip"));
  CHECK(run.number("slip.times.0") == Approx(5.5).margin(0.2));
  CHECK(errors_apart(run.estimate("slip.pof"), run.estimate("pof_without_inspection")) < 4);
  CHECK(run.estimate("slip.pof").relative_error() <= 0.05);
  CHECK(run.estimate("pof_without_inspection").relative_error() <= 0.05);
}

TEST_CASE("A crack that starts far below the sizes of the model's error gets a warning", "[calibration]") {
  const auto warnings = [](const std::string& sizes) {
    return run_study(simple_crack, {"grow", "--quiet"},
                     {"variables.e={distribution='normal', mean=0, sd=1}",
                      "variables.f={distribution='normal', mean=0, sd=1}",
                      "model_error={sizes=" + sizes + ", sd=0.1, normals=['e', 'f']}"})
        .text("warnings");
  };
  CHECK_THAT(warnings("[8]"), says("far below the first band"));
  CHECK(warnings("[1]") == "[]");
}

}  // namespace rbmo::test
