#include <fmt/format.h>

#include <clocale>
#include <cstdlib>
#include <locale>

#include "rbmo/analysis/plan.hpp"
#include "rbmo/damage/external/text_template.hpp"
#include "rbmo/io/load_study.hpp"
#include "rbmo/io/schema.hpp"
#include "rbmo/report/report.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/program.hpp"

namespace rbmo::test {
namespace {

/// In place of std::locale("de_DE"), for which glibc leaks its copy of LOCPATH.
struct GermanMarks : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\3"; }
};

/// While it lives, C and C++ both write 1.234,5, as they do in a host program that has taken a German user's locale.
class GermanLocale {
 public:
  GermanLocale() {
    const std::string command = fmt::format("localedef -i de_DE -f ISO-8859-1 '{}/de_DE'", folder_.path().string());
    REQUIRE(std::system(command.c_str()) == 0);
    ::setenv("LOCPATH", folder_.path().c_str(), 1);
    REQUIRE(std::setlocale(LC_ALL, "de_DE") != nullptr);
    std::locale::global(std::locale(std::locale::classic(), new GermanMarks));
    ::unsetenv("LOCPATH");
  }
  ~GermanLocale() { std::locale::global(std::locale::classic()); }
  GermanLocale(const GermanLocale&) = delete;
  GermanLocale& operator=(const GermanLocale&) = delete;

 private:
  Scratch folder_;
};

/// The text that a plan gives, from numbers in a study, an override, a formula and a table.
std::string plan_text(const Scratch& folder) {
  folder.write("growth.csv", "time,size\n0,0.015\n1500.5,1.250\n3000.25,10.5\n");
  const std::string file = folder.write("s.toml", R"(
variables.a0 = { distribution = "lognormal", median = 0.125, log_sd = 0.9 }
model = { kind = "curve", growth = "growth.csv", initial_size = "1.125 * a0", critical_size = 9.5 }
service.life = 1500.5
methods.eddy.pod = { curve = "lognormal", a50 = 1.5, a90 = 2.5 }
)");
  const Study study = load_study(file, {.overrides = {"accuracy.error=0.25"}});
  Context context;
  const Report report = describe(evaluate(study, {.at = {1000.5}}, context));
  return report.text() + report.json() + report.files().at("risk.csv") + key_reference();
}

}  // namespace

TEST_CASE("A locale with a decimal comma changes no number that is read or written", "[study]") {
  const Scratch folder;
  const std::string classic = plan_text(folder);
  const GermanLocale german;
  REQUIRE(std::to_string(0.5) == "0,500000");
  REQUIRE(fmt::format("{:L}", 1234) == "1.234");
  CHECK(plan_text(folder) == classic);
  CHECK(damage::TextTemplate("{{x}} {{1.5 * x:.2f}}", {"x"}).fill(std::vector{1000.5}) == "1000.5 1500.75");
}

}  // namespace rbmo::test
