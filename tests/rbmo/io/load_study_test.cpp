#include "rbmo/io/load_study.hpp"

#include <cmath>

#include "libcore/files.hpp"
#include "rbmo/analysis/fingerprint.hpp"
#include "rbmo/io/study/write_calibrated.hpp"
#include "rbmo/io/study_outline.hpp"
#include "rbmo/samples/sample_store.hpp"
#include "tests/rbmo/io/every_key.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

namespace rbmo::test {

TEST_CASE("Fingerprints are those that stores of format 1 hold", "[study][store]") {
  const std::filesystem::path folder = source_folder() / "tests/rbmo/samples";
  const samples::SampleStore stored = samples::load(folder / "format_1.h5");
  const Study released = load_study(folder / "format_1.toml");
  CHECK(sample_fingerprint(released) == stored.fingerprint);
  CHECK(repair_fingerprint(released, "poor") == stored.repairs.at("poor").fingerprint);

  // From the stores that rbmo 0.1.0 wrote for these studies.
  CHECK(sample_fingerprint(every_key_study("formula.toml")) == "cebd92cc38202ea9");
  CHECK(repair_fingerprint(every_key_study("formula.toml"), "poor") == "b9b3a13b6991694d");
  CHECK(sample_fingerprint(every_key_study("curve.toml")) == "2f143c3e8e6eb674");
  CHECK(sample_fingerprint(every_key_study("nasgro.toml")) == "5a084613e4be070f");
  CHECK(sample_fingerprint(every_key_study("external.toml")) == "8feb074f86de8fdb");
}

TEST_CASE("The seed shapes all samples, and the unit of size those of a crack model", "[study][store]") {
  const auto is_changed = [](const std::string& study, const std::string& change) {
    return sample_fingerprint(every_key_study(study, {change})) != sample_fingerprint(every_key_study(study));
  };
  CHECK(is_changed("curve.toml", "seed=2"));
  CHECK_FALSE(is_changed("curve.toml", "seed=1"));
  CHECK(is_changed("nasgro.toml", "units.size=in"));
  CHECK_FALSE(is_changed("curve.toml", "units.size=in"));
  CHECK_FALSE(is_changed("curve.toml", "update.odd=1"));
}

TEST_CASE("A fault in a section stops only those who use it", "[study]") {
  const Study study = every_key_study("curve.toml", {"calibration.curves=lost.csv", "update.chains=1"});
  CHECK(study.evidence.get().empty());
  CHECK(study.prognosis.get().level == 0.9);
  CHECK_THROWS_WITH(study.update.get(), says("update.chains is 1"));
  CHECK_THROWS_WITH(study.calibration.get(), says("calibration.curves must name a file"));
  CHECK_THROWS_WITH(every_key_study("formula.toml", {"observations.0.sd=-1"}).prognosis.get(),
                    says("observations.0.sd"));
}

TEST_CASE("A study knows where it came from", "[study]") {
  const Study study = every_key_study("curve.toml", {"variables.b=2"});
  const StudySource& source = study.source;
  CHECK(source.text == read_bytes(every_key_folder() / "curve.toml"));
  CHECK(source.folder == every_key_folder());
  CHECK(source.keys.contains("model.growth"));
  CHECK_FALSE(source.keys.contains("plan"));
  CHECK(source.input_families == std::map<std::string, std::string>{{"a0", "lognormal"}, {"b", "fixed"}});
  REQUIRE(source.tables.size() == 1);
  CHECK(source.tables[0].key == "model.growth");
  REQUIRE(study.calibration.tables.size() == 1);
  CHECK(study.calibration.tables[0].rows == 4);
  CHECK_THROWS_WITH(study.reject("model.speed", "is odd"),
                    says("curve.toml:11: model.speed is odd\n   11 | speed = 1.5"));
  CHECK_THROWS_WITH(study.reject("plan.step", "is missing"), says("curve.toml: plan.step is missing"));
  CHECK(every_key_study("external.toml").solver_command == Words{"cp", "{study}/growth.csv", "history.csv"});
}

TEST_CASE("A study's checksum covers the files of its evidence", "[study]") {
  const Scratch folder;
  const std::string file = folder.write("s.toml", "variables.x = 1\n[[observations]]\nof = 'x'\nfile = 'e.csv'\n");
  folder.write("e.csv", "value,sd\n1,1\n");
  const Study first = load_study(file);
  folder.write("e.csv", "value,sd\n2,1\n");
  const Study second = load_study(file);
  CHECK(second.evidence.get().observations.at(0).value == 2);
  CHECK(first.source.checksum != second.source.checksum);
  CHECK(sample_fingerprint(first) == sample_fingerprint(second));
}

TEST_CASE("Overrides and sweeps read the study again with all that its caller gave", "[study]") {
  const Study study = every_key_study("function.toml", {"seed=7"});
  const Sweep sweep = read_sweep(study, "model.critical_size", {"5", "12"});
  REQUIRE(sweep.studies.size() == 2);
  CHECK(sweep.studies[1].name == "12");
  const Study& larger = sweep.studies[1].value;
  CHECK(larger.seed == 7);
  CHECK(larger.model->grow(larger.inputs.medians())->life() == near(10, 1e-12));  // From the given median of 2.
  CHECK_THROWS_WITH(read_sweep(study, "model.critical_size", {"5", "-1"}), says("model.critical_size is -1"));
  CHECK_THROWS_WITH(with_overrides(Study(), {"seed=2"}), says("built in code"));
}

TEST_CASE("A given distribution is found by its id, also within a mixture", "[study]") {
  const std::string part = "{distribution='given',id='flaws',weight=0.5}";
  const Study mixed = every_key_study("function.toml", {"variables.a0={distribution='mixture',parts=[" + part +
                                                        ",{distribution='uniform',low=3,high=5,weight=0.5}]}"});
  CHECK(mixed.inputs.inputs()[0].distribution.at({}).mean() == near(3, 1e-6));
  CHECK_THROWS_WITH(every_key_study("function.toml", {"variables.a0=" + part}), says("only for a part"));
  CHECK_THROWS_WITH(every_key_study("function.toml", {"variables.a0.id=flaw"}), says("did you mean 'flaws'"));
  CHECK_THROWS_WITH(every_key_study("function.toml", {"variables.a0.low=2"}), says("low is not a key here"));
  CHECK_THROWS_WITH(load_study(every_key_folder() / "function.toml"), says("from Python or C++"));
}

TEST_CASE("A model of the caller's own serves the evidence too, and must take the study's inputs", "[study]") {
  const auto model = every_key_study("function.toml").model;
  const std::string text = "variables.a0 = 4\n[[observations]]\nof = 'life'\nvalue = 6\nsd = 1\n";
  const Study study = parse_study(text, "s.toml", {.model = model});
  CHECK(study.model == model);
  CHECK(study.model_kind.empty());
  CHECK(study.evidence.get().observations.size() == 1);
  CHECK_THROWS_WITH(parse_study(text, "s.toml", {{"variables.b=1"}, model}), says("inputs of the caller's model"));
  CHECK_THROWS_WITH(parse_study(text, "s.toml", {{"model.kind=formula"}, model}), says("model must be left out"));
}

TEST_CASE("Loading writes nothing, and a solver's runs go where rbmo 0.1.0 kept them", "[study]") {
  const Scratch folder;
  const Study study = load_study(every_key_folder() / "external.toml", {.runs_folder = folder.path() / "runs"});
  CHECK(std::filesystem::is_empty(folder.path()));
  CHECK(study.model->grow(std::vector{0.5, 3.0})->life() == near(10, 1e-12));
  CHECK(std::filesystem::exists(folder.path() / "runs/ef8ace1497a18fcf"));

  const Study unsaved = every_key_study("external.toml");
  CHECK(unsaved.model->grow(std::vector{0.5, 3.0})->life() == near(10, 1e-12));
}

TEST_CASE("A calibrated study can be read from another folder", "[study]") {
  CalibrateResult result;
  result.study = std::make_shared<Study>(
      every_key_study("curve.toml", {"variables.error_1={distribution='normal',mean=1,sd=1,high=inf}"}));
  result.variables = {{"a0", {.distribution = "lognormal", .location = std::log(0.04), .scale = 0.25}}};
  result.model_error = {.sizes = {2}, .bias = {0.1, -0.1}, .sd = {0.2, 0.3}, .correlation = 0.5};
  const Scratch folder;
  const Study calibrated = load_study(folder.write("calibrated.toml", io::calibrated_study(result)));
  CHECK(calibrated.inputs.names() == Words{"a0", "error_1", "error_2", "error_3"});
  CHECK(calibrated.inputs.inputs()[0].distribution.from_normal(1, {}) == near(0.04 * std::exp(0.25), 1e-7));
  CHECK(calibrated.model_error.value().sd == result.model_error.sd);
  CHECK(calibrated.model_error.value().normals == std::vector<std::size_t>{2, 3});
  CHECK_FALSE(calibrated.source.keys.contains("calibration"));

  result.study = std::make_shared<Study>();
  CHECK_THROWS_WITH(io::calibrated_study(result), says("built in code"));
}

TEST_CASE("An outline gives the keys of a study that is not yet valid", "[study]") {
  const Scratch folder;
  const io::StudyOutline outline = io::read_outline(
      folder.write("s.toml", "variables = { Z = 1, a.mean = 2 }\n[[findings]]\ntime = 1\n"), {"seed=2"});
  CHECK(outline == io::StudyOutline{{"", {"variables", "findings", "seed"}},
                                    {"variables", {"Z", "a"}},
                                    {"variables.a", {"mean"}},
                                    {"findings.0", {"time"}}});
}

}  // namespace rbmo::test
