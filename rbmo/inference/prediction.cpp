#include "rbmo/inference/prediction.hpp"

#include <cmath>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/inference/inverse_form.hpp"
#include "rbmo/inference/realisation.hpp"

namespace rbmo::inference {

std::vector<SampleSummary> predict(const Posterior& posterior, const std::vector<Quantity>& quantities, double level,
                                   RandomStream random) {
  const UpdatingProblem& problem = *posterior.problem;
  std::vector<SampleSummary> summaries;
  if (posterior.method == Method::laplace) {
    for (const Quantity& quantity : quantities) {
      const auto value = [&](std::span<const double> v) {
        return Realisation(problem, posterior.laplace.at(v)).value(quantity);
      };
      const FirstOrderBounds bounds = inverse_form({problem.dimension(), value}, coverage_factor(level));
      summaries.push_back({.median = bounds.centre, .low = bounds.low, .high = bounds.high});
    }
    return summaries;
  }
  const WeightedDraws draws = draws_of_all_inputs(posterior, random);
  std::vector<Point> values(draws.points.size());
  parallel_for(values.size(), [&](std::size_t i) {
    Realisation part(problem, draws.points[i]);
    for (const Quantity& quantity : quantities) values[i].push_back(part.value(quantity));
  });
  summaries.resize(quantities.size());
  parallel_for(summaries.size(),
               [&](std::size_t k) { summaries[k] = summarise(elements_at(values, k), draws.weights, level); });
  return summaries;
}

double knockdown_factor(std::size_t tests, double cov) {
  constexpr double step = 0.01;  // The trapezoidal rule over ten sds on each side is exact to rounding.
  constexpr int steps = 1000;
  const auto n = static_cast<double>(tests);
  double lowest = 0;
  for (int i = -steps; i <= steps; ++i) {
    const double z = i * step;
    lowest += step * z * n * std::exp(normal_log_pdf(z) + (n - 1) * normal_log_cdf(-z));
  }
  return 1 + cov * lowest;
}

}  // namespace rbmo::inference
