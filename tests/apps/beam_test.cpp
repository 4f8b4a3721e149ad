// data/beam, and the same example as it was released, which compat/ keeps building. The two find the beam's frequency
// by different methods.

#include <sstream>

#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

using namespace rbmo::test;

namespace {

std::string beam_output(const std::string& program, Words overrides) {
  overrides.insert(overrides.begin(), example("beam/beam.toml"));
  const Scratch folder;
  const Run run = Running(folder, overrides, "", program_path().replace_filename(program)).wait();
  INFO(run.err);
  REQUIRE(run.status == 0);
  return run.out;
}

/// The first number of the line that starts with these words.
double number_after(const std::string& text, const std::string& label) {
  const std::size_t at = text.find("  " + label + " ");
  REQUIRE(at != std::string::npos);
  std::istringstream rest(text.substr(at + label.size() + 2));
  for (std::string word; rest >> word;) {
    if (word != "-") return std::stod(word);
  }
  return 0;
}

}  // namespace

TEST_CASE("The beam is updated through a model of the user's own", "[updating]") {
  const std::string program = GENERATE("beam", "released_beam");
  const std::string laplace = beam_output(program, {"update.method=laplace"});
  // The first frequency is 8 Hz at alpha = 0.947613, which is 2.6194 standard deviations below the prior's mean.
  CHECK(number_after(laplace, "before the evidence") == near(0.004405, 1e-3));
  CHECK(number_after(laplace, "after it") == near(0.018455, 0.01));  // Of the normal distribution at the exact peak.
  CHECK(number_after(laplace, "alpha") == near(0.97502, 1e-3));

  // A uniform cantilever has 1.8751^2 sqrt(EI / m L^4) / 2 pi, and under a static force deflects by L^3 / 3EI.
  const std::string uniform =
      beam_output(program, {"update.method=laplace", "observations.0.value=8.1565", "update.times=[0]"});
  CHECK(number_after(uniform, "alpha") == near(1, 2e-4));
  CHECK(number_after(uniform, "size at 0") == near(1000 / (3 * 6.96e10 * 1e-7 / 12), 5e-4));

  CHECK(number_after(beam_output(program, {"update.method=grid"}), "after it") == near(0.01632, 0.1));
}
