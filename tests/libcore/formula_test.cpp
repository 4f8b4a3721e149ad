#include "libcore/formula.hpp"

#include <cmath>

#include "libcore/parallel.hpp"
#include "libcore/random.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;

namespace {
double value(const std::string& text, double x = 3) { return Formula(text, {"x"})(std::vector{x}); }
}  // namespace

TEST_CASE("Formulas follow the usual precedence, with or without a comparison in them") {
  const std::string tail = GENERATE("", " + (x < 0)");
  CHECK(value("-x^2" + tail) == -9);
  CHECK(value("2^x^2" + tail) == 512);
  CHECK(value("2^-x" + tail) == 0.125);
  CHECK(value("1 - x - 4/2/2*x" + tail) == -5);
  CHECK(value("x*-2 - -x" + tail) == -3);
  CHECK(value("min(5, x, 4) + max(1) + sqrt (x + 1)\n + 1e-1*10" + tail) == 7);
  CHECK(value("gamma(x + 1) * ln(exp(2)) * log10(100) * cos(2*pi)" + tail) == near(24, 1e-14));
}

TEST_CASE("A NaN passes through min, max and comparisons but not from the branch that is not taken") {
  for (const char* text : {"min(1, sqrt(-x))", "min(sqrt(-x), 1)", "max(1, sqrt(-x), 2)", "if(sqrt(-x) > 0, 1, 2)"}) {
    CHECK(std::isnan(value(text)));
  }
  CHECK(value("if(x >= 3, 1, sqrt(-x))") == 1);
  CHECK(value("if(x != 3, 1, 2) + (x == 3) + (x <= 2)") == 3);
}

TEST_CASE("Conditions mean what they do in mathematics") {
  for (const double x : {1.0, 2.0, 2.5, 3.0, 4.0}) {
    CAPTURE(x);
    CHECK(value("2 < x < 3", x) == (2 < x && x < 3));
    CHECK(value("5 > 3 >= x > 1 + 0", x) == (3 >= x && x > 1));
    CHECK(value("(2 < x) < 3", x) == 1);
    CHECK(value("x < 2 or x > 2 and not x == 4", x) == (x < 2 || (x > 2 && x != 4)));
    CHECK(value("if(not (x < 2 or x > 3) and not not x, 7, 8) * 2", x) == (x >= 2 && x <= 3 ? 14 : 16));
  }
  CHECK(value("x < 0 and sqrt(-x) > 1") == 0);
  for (const char* text : {"sqrt(-x) > 1 or x > 0", "x > 0 and sqrt(-x)", "not sqrt(-x)", "0 < x < sqrt(-x)"}) {
    CHECK(std::isnan(value(text)));
  }
  for (const char* text : {"1 < x > 2", "x != 1 != 2", "x < 1 == 0"}) CHECK_THROWS_WITH(value(text), says("join them"));
  for (const char* text : {"x and", "or x", "not", "x <", "1 + not x", "!x", "x)", "2 x"}) CHECK_THROWS(value(text));
  CHECK(Formula("or + 1 > 2 and or", {"or"})(std::vector{2.0}) == 1);
}

TEST_CASE("Arithmetic is not rearranged") { CHECK(value("sqrt((x - 10) / 3)", 10) == 0); }

TEST_CASE("A wrong formula is refused with its cause") {
  CHECK_THROWS_WITH(Formula("aO/2", {"a0"}), says("'aO'") && says("did you mean 'a0'"));
  CHECK_THROWS_WITH(value("log(x)"), says("ln or log10"));
  CHECK_THROWS_WITH(value("1,5*x"), says("comma"));
  CHECK_THROWS_WITH(value(std::string(200, '(') + "x" + std::string(200, ')')), says("limit"));
  for (const char* text : {"x = 4", "", "x +", "(x", "x ? 1 : 2", "2x", "min()"}) CHECK_THROWS(value(text));
}

TEST_CASE("Many threads can evaluate one formula") {
  const Formula square("x*x + 1", {"x"});
  std::vector<double> results(20000);
  with_threads(
      4, [&] { parallel_for(results.size(), [&](std::size_t i) { results[i] = square(std::vector{1.0 * i}); }); });
  std::size_t wrong = 0;
  for (std::size_t i = 0; i < results.size(); ++i) wrong += results[i] != 1.0 * i * i + 1;
  CHECK(wrong == 0);
}

TEST_CASE("Generated formulas have exactly the value that IEEE arithmetic gives their tree") {
  RandomStream random(1);
  const std::vector<double> values = {1.3, -0.7};
  const std::function<std::pair<std::string, double>(int)> tree = [&](int depth) -> std::pair<std::string, double> {
    const std::vector<std::pair<std::string, double>> leaves = {{"x", 1.3}, {"y", -0.7}, {"0", 0},
                                                                {"1", 1},   {"3", 3},    {"0.1", 0.1}};
    if (depth == 0 || random.below(5) == 0) return leaves[random.below(leaves.size())];
    const auto [left, a] = tree(depth - 1);
    const auto [right, b] = tree(depth - 1);
    const std::size_t power = random.below(5);
    const std::vector<std::pair<std::string, double>> forms = {
        {left + "+" + right, a + b},
        {left + "-" + right, a - b},
        {left + "*" + right, a * b},
        {"-" + left, -a},
        {left + "^" + std::to_string(power), std::pow(a, power)}};
    const auto [text, value] =
        std::abs(b) > 0.01 && random.below(6) == 0 ? std::pair(left + "/" + right, a / b) : forms[random.below(5)];
    return {"(" + text + ")", value};
  };
  for (int trial = 0; trial < 1500; ++trial) {
    const auto [text, value] = tree(1 + trial % 3);
    INFO(text);
    CHECK(Formula(text, {"x", "y"})(values) == value);
  }
}
