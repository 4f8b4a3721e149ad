#include "libcore/small_matrix.hpp"

#include "libcore/error.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;

TEST_CASE("A factorisation that fails gives no numbers", "[libcore]") {
  CHECK(eigenpairs({{2, 1}, {1, 2}}).values[0] == near(3, 1e-12));
  CHECK_THROWS_AS(eigenpairs({{2, NAN}, {NAN, 2}}), TargetError);
  CHECK_THROWS_AS(eigenpairs({{NAN}}), TargetError);
  CHECK(solve_positive({{2, 1}, {1, 2}}, std::vector{3.0, 3.0})->at(0) == near(1, 1e-12));
  CHECK_FALSE(solve_positive({{1, 2}, {2, 1}}, std::vector{3.0, 3.0}));
  CHECK_FALSE(solve_positive({{2, NAN}, {NAN, 2}}, std::vector{3.0, 3.0}));
}

TEST_CASE("The main axis of some rows has their root mean square as its length", "[libcore]") {
  const std::vector<double> axis = main_axis({{3, 4}, {-3, -4}, {0.4, -0.3}, {-0.4, 0.3}});
  CHECK(axis[0] / axis[1] == near(0.75, 1e-9));
  CHECK(norm(axis) == near(5 / std::sqrt(2), 1e-9));
}
