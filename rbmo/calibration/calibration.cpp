#include "rbmo/calibration/calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "libcore/points.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/calibration/growth_regression.hpp"

namespace rbmo::calibration {
namespace {

struct SumOfSquares {
  double sum = 0, count = 0;
};

/// Adds the squares of ln(measured size / fitted size) between the passages.
void add_scatter(SumOfSquares& squares, const TestCurve& curve, const Passages& passages,
                 const damage::Growth& growth) {
  std::vector<double> times = {0}, ages = {0};
  for (std::size_t i = 0; i < passages.sizes.size(); ++i) {
    times.push_back(passages.times[i]);
    ages.push_back(age_at_size(growth, passages.sizes[i]));
  }
  for (std::size_t i = 0; i < curve.times.size(); ++i) {
    if (curve.times[i] <= 0 || curve.times[i] >= times.back()) continue;
    squares.sum += std::pow(std::log(curve.sizes[i] / growth.size(interpolate(times, ages, curve.times[i]))), 2);
    ++squares.count;
  }
}

std::vector<Passages> usable_passages(const std::vector<TestCurve>& curves, const std::vector<double>& edges,
                                      const GrowthRegression& regression, Context& context) {
  // A small step shows whether a variable changes the initial size.
  constexpr double trial_step = 0.01, rounding = 1e-9;
  constexpr double most_mismatch = 0.05;  // Of ln initial size, on average. More is not an error of measurement.
  const Point zero(regression.variables().size());
  const double start = regression.grow(zero)->size(0);
  const bool start_is_fitted = std::ranges::any_of(inference::coordinate_axes(zero.size()), [&](const Point& axis) {
    return std::abs(regression.grow(scaled(axis, trial_step))->size(0) / start - 1) > rounding;
  });
  std::vector<Passages> all;
  double mismatch = 0;
  for (std::size_t c = 0; c < curves.size(); ++c) {
    Passages passages = passages_of(curves[c], edges);
    passages.curve = c;
    if (passages.sizes.empty()) {
      context.warn(fmt::format("the curve '{}' shows no growth between {:.4g} and {:.4g}, and is left out",
                               curves[c].name, edges.front(), edges.back()));
      continue;
    }
    if (curves[c].times[0] == 0 && start_is_fitted) passages.initial_size = curves[c].sizes[0];
    if (curves[c].times[0] == 0 && !start_is_fitted) mismatch += std::abs(std::log(curves[c].sizes[0] / start));
    all.push_back(std::move(passages));
  }
  if (mismatch > most_mismatch * static_cast<double>(all.size())) {
    context.warn(fmt::format(
        "the curves do not start at the model's initial size, {:.4g}. Set it to theirs, or fit it.", start));
  }
  if (all.size() < zero.size() + 2) {
    throw InputError(fmt::format("it takes {} curves that grow to fit the scatter of {} variable{}, and there are {}",
                                 zero.size() + 2, zero.size(), zero.size() == 1 ? "" : "s", all.size()));
  }
  return all;
}

/// Pearson's correlation of two variables from that of their normal scores.
double pearson(const FittedVariable& a, const FittedVariable& b, double r) {
  const auto narrowing = [](const FittedVariable& v) {
    return v.logarithmic ? v.spread / std::sqrt(std::expm1(v.spread * v.spread)) : 1;
  };
  const double product = a.spread * b.spread;
  return (a.logarithmic && b.logarithmic ? std::expm1(r * product) / product : r) * narrowing(a) * narrowing(b);
}

void describe_scatter(Calibration& result, const GrowthRegression& regression, const MixedFit& fit) {
  // The next specimen follows Student's t, with the error of the mean added. The normal that stands for it has the same
  // interval at this level.
  constexpr double level = 0.9;
  const auto n = static_cast<double>(fit.specimens.size());
  const double widening = std::sqrt((n + 1) / (n - 1)) * coverage_factor(level, n - 1) / coverage_factor(level);
  const Point centre = regression.on_normal_scale(fit.variables.mean);
  const Matrix covariance = regression.covariance(fit.variables.covariance);
  result.variables = regression.variables();
  for (std::size_t k = 0; k < centre.size(); ++k) {
    FittedVariable& variable = result.variables[k];
    variable.centre = centre[k];
    variable.spread = widening * std::sqrt(row_of(covariance, k)[k]);
    for (std::size_t j = 0; j < k; ++j) {
      const double r = row_of(covariance, k)[j] / std::sqrt(row_of(covariance, k)[k] * row_of(covariance, j)[j]);
      result.correlations.push_back(
          {result.variables[j].input, variable.input, pearson(result.variables[j], variable, r)});
    }
  }
  result.error.bias = fit.bias;
  for (const double sd : fit.sd) result.error.sd.push_back(widening * sd);
  result.error.correlation = fit.correlation;
}

}  // namespace

Distribution FittedVariable::distribution() const {
  if (logarithmic) return {"lognormal", {{"median", std::exp(centre)}, {"log_sd", spread}}};
  return {"normal", {{"mean", centre}, {"sd", spread}}};
}

Calibration calibrate(const inference::UpdatingProblem& problem, const std::vector<TestCurve>& curves,
                      const CalibrationOptions& options, Context& context) {
  constexpr int most_iterations = 30;  // A few are usual. A fit that needs more is reported as not converged.
  constexpr double tolerance = 3e-3;   // Of a specimen's coordinates: a little above that of the mixed model's search.
  constexpr double least_size_scatter = 1e-4;  // It serves as the sd of an observed size, which must be above 0.
  GrowthRegression regression(problem, options.fit);
  const Point zero(options.fit.size());
  const std::vector<double> edges = band_edges(curves, *regression.grow(zero), options.bands);
  const std::vector<Passages> specimens = usable_passages(curves, edges, regression, context);
  regression.fit_pooled(specimens);

  Calibration result{
      .specimens = std::vector<Point>(curves.size()), .least_size = edges.front(), .most_size = edges.back()};
  std::vector<Point> coordinates(specimens.size(), zero);
  MixedFit fit;
  for (int iteration = 0; iteration < most_iterations && !result.converged; ++iteration) {
    std::vector<std::vector<LinearObservation>> observations(specimens.size());
    parallel_for(specimens.size(),
                 [&](std::size_t s) { observations[s] = regression.linearise(specimens[s], coordinates[s]); });
    fit = fit_mixed_model(observations, edges.size() - 1, fit.variance_parameters);
    double change = 0;
    for (std::size_t s = 0; s < specimens.size(); ++s) {
      for (std::size_t k = 0; k < zero.size(); ++k)
        change = std::max(change, std::abs(fit.specimens[s][k] - coordinates[s][k]));
      coordinates[s] = backtrack(coordinates[s], fit.specimens[s],
                                 [&](const Point& to) { return !regression.residuals(specimens[s], to).empty(); });
    }
    result.converged = iteration > 0 && change < tolerance;
  }
  describe_scatter(result, regression, fit);
  result.error.sizes.assign(edges.begin() + 1, edges.end() - 1);
  SumOfSquares scatter;
  for (std::size_t s = 0; s < specimens.size(); ++s) {
    result.specimens[specimens[s].curve] = regression.values(coordinates[s]);
    add_scatter(scatter, curves[specimens[s].curve], specimens[s], *regression.grow(coordinates[s]));
  }
  result.error.size_scatter = std::max(std::sqrt(scatter.sum / std::max(scatter.count, 1.0)), least_size_scatter);
  return result;
}

inference::UpdatingProblem calibrated_problem(const inference::UpdatingProblem& problem,
                                              const Calibration& calibration) {
  std::vector<Input> inputs;
  const std::vector<double> medians = problem.inputs.medians();
  for (std::size_t i = 0; i < medians.size(); ++i)
    inputs.push_back({problem.inputs.names()[i], Distribution(medians[i])});
  for (const FittedVariable& variable : calibration.variables)
    inputs[variable.input].distribution = variable.distribution();
  damage::GrowthError error = calibration.error;
  for (std::size_t band = 0; band < error.sd.size(); ++band) {
    error.normals.push_back(inputs.size());
    inputs.push_back({fmt::format("the error of band {}", band + 1), Distribution("normal", {{"mean", 0}, {"sd", 1}})});
  }
  const Joint joint(inputs, calibration.correlations);
  return {.inputs = joint,
          .definitions = Definitions(joint.names()),
          .model = with_error(problem.model, error, joint.names()),
          .accuracy = problem.accuracy};
}

}  // namespace rbmo::calibration
