#include "libcore/matrix.hpp"

#include <cmath>

#include "libcore/error.hpp"
#include "libcore/vectors.hpp"
#include "tests/support/catch.hpp"

using namespace rbmo;

TEST_CASE("A matrix keeps its rows, and multiplies by them", "[matrix]") {
  const std::vector<std::vector<double>> rows{{1, 2, 3}, {4, 5, 6}};
  CHECK(rows_of(matrix_of(rows)) == rows);
  CHECK(product(matrix_of(rows), std::vector{1.0, 10.0, 100.0}) == std::vector{321.0, 654.0});
  Matrix sum = identity_matrix(2);
  add_outer(sum, 2, std::vector{1.0, 3.0});
  CHECK(rows_of(sum) == std::vector<std::vector<double>>{{3, 6}, {6, 19}});
}

TEST_CASE("The decompositions of a symmetric matrix read its lower triangle alone", "[matrix]") {
  const Matrix symmetric = matrix_of({{4, 99}, {2, 10}});
  CHECK(rows_of(cholesky(symmetric).value()) == std::vector<std::vector<double>>{{2, 0}, {1, 3}});
  const std::vector<double> x = solve_positive(symmetric, std::vector{8.0, 22.0}).value();
  CHECK(x[0] == near(1, 1e-12));
  CHECK(x[1] == near(2, 1e-12));
  CHECK((36 * inverse_positive(symmetric).value() - matrix_of({{10, -2}, {-2, 4}})).norm() < 1e-12);

  const Eigenpairs pairs = eigenpairs(matrix_of({{5, 99}, {2, 2}}));
  CHECK(pairs.values[0] == near(6, 1e-12));
  CHECK(pairs.values[1] == near(1, 1e-12));
  CHECK(pairs.vectors[0][0] / pairs.vectors[0][1] == near(2, 1e-12));
  CHECK(pairs.vectors[1][0] / pairs.vectors[1][1] == near(-0.5, 1e-12));
  CHECK(norm(pairs.vectors[0]) == near(1, 1e-12));
}

TEST_CASE("A factorisation that fails gives no numbers", "[matrix]") {
  const double off_diagonal = GENERATE(3.0, std::nan(""));
  const Matrix bad = matrix_of({{2, off_diagonal}, {off_diagonal, 2}});
  CHECK_FALSE(cholesky(bad));
  CHECK_FALSE(solve_positive(bad, std::vector{3.0, 3.0}));
  CHECK_FALSE(inverse_positive(bad));
}

TEST_CASE("A matrix with a NaN has no eigenvalues", "[matrix]") {
  CHECK_THROWS_AS(eigenpairs(matrix_of({{2, NAN}, {NAN, 2}})), TargetError);
  CHECK_THROWS_AS(eigenpairs(matrix_of({{NAN}})), TargetError);
}

TEST_CASE("The main axis of some points has their root mean square as its length", "[matrix]") {
  const std::vector<double> axis = main_axis({{3, 4}, {-3, -4}, {0.4, -0.3}, {-0.4, 0.3}});
  CHECK(axis[0] / axis[1] == near(0.75, 1e-9));
  CHECK(norm(axis) == near(5 / std::sqrt(2), 1e-9));
}
