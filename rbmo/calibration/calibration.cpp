#include "rbmo/calibration/calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "libcore/points.hpp"
#include "libcore/text.hpp"
#include "rbmo/calibration/mixed_model.hpp"

namespace rbmo::calibration {
namespace {

/// Fits in coordinates in which a step of 1 changes the logarithms of a curve's times by about 1.
class Fitter {
 public:
  Fitter(const inference::UpdatingProblem& problem, const std::vector<std::size_t>& fit)
      : problem_(problem), medians_(problem.inputs.medians()) {
    axes_ = zero_rows(fit.size(), fit.size());
    for (std::size_t k = 0; k < fit.size(); ++k) {
      const Distribution prior = problem.inputs.inputs()[fit[k]].distribution.at(medians_);
      const double low = prior.from_normal(-1), median = medians_[fit[k]], high = prior.from_normal(1);
      const bool logarithmic = prior.is_constant()
                                   ? median > 0 && median < 1e-3
                                   : prior.from_normal(-8) > 0 && high + low - 2 * median > 1e-3 * (high - low);
      variables.push_back({fit[k], logarithmic});
      origin_.push_back(logarithmic ? std::log(median) : median);
      axes_[k][k] = logarithmic            ? 0.1
                    : !prior.is_constant() ? (high - low) / 2
                                           : 0.01 * std::max(std::abs(median), 1e-3);
    }
  }

  /// The variables, or their logarithms.
  [[nodiscard]] inference::Point place(inference::View coordinates) const {
    inference::Point point = origin_;
    for (std::size_t k = 0; k < axes_.size(); ++k) add_scaled(point, coordinates[k], axes_[k]);
    return point;
  }
  [[nodiscard]] inference::Point values(inference::View coordinates) const {
    inference::Point point = place(coordinates);
    for (std::size_t k = 0; k < point.size(); ++k) point[k] = variables[k].logarithmic ? std::exp(point[k]) : point[k];
    return point;
  }
  [[nodiscard]] std::unique_ptr<damage::Growth> grow(inference::View coordinates) const {
    std::vector<double> inputs = medians_;
    const inference::Point fitted = values(coordinates);
    for (std::size_t k = 0; k < fitted.size(); ++k) inputs[variables[k].input] = fitted[k];
    return problem_.grow(inputs);
  }
  [[nodiscard]] Rows covariance(const Rows& of_coordinates) const {
    const Eigenpairs pairs = eigenpairs(of_coordinates);
    Rows sum = zero_rows(axes_.size(), axes_.size());
    for (std::size_t k = 0; k < axes_.size(); ++k) {
      inference::Point axis = place(pairs.vectors[k]);
      add_scaled(axis, -1, origin_);
      add_outer(sum, std::max({pairs.values[k], 1e-4 * pairs.values[0], 1e-8}), axis);  // No correlation is quite 1.
    }
    return sum;
  }

  /// The readings, linearised around these coordinates.
  [[nodiscard]] std::vector<Reading> readings(const Passages& passages, const inference::Point& coordinates) const {
    constexpr double step = 1e-3;
    const std::vector<double> here = misfits(passages, coordinates);
    std::vector<Reading> all(here.size());
    for (std::size_t k = 0; k < coordinates.size(); ++k) {
      inference::Point beside = coordinates;
      beside[k] += step;
      const std::vector<double> there = misfits(passages, beside);
      for (std::size_t i = 0; i < all.size(); ++i) all[i].slopes.push_back((here[i] - there[i]) / step);
    }
    for (std::size_t i = 0; i < all.size(); ++i) {
      all[i].value = here[i] + dot(all[i].slopes, coordinates);
      if (i < passages.bands.size()) all[i].band = passages.bands[i];
    }
    return all;
  }

  /// Goes from `from` towards `to` as far as the model follows the curve at all, and `good` holds.
  [[nodiscard]] static inference::Point step_towards(const inference::Point& from, inference::Point to,
                                                     const std::function<bool(const inference::Point&)>& good) {
    for (int halving = 0; halving < 30; ++halving) {
      try {
        if (good(to)) return to;
      } catch (const ModelError&) {
        // The step was too long.
      }
      for (std::size_t k = 0; k < to.size(); ++k) to[k] = (from[k] + to[k]) / 2;
    }
    return from;
  }

  /// ln(measured / modelled), of the time in each band and of the initial size.
  [[nodiscard]] std::vector<double> misfits(const Passages& passages, inference::View coordinates) const {
    const auto growth = grow(coordinates);
    std::vector<double> all;
    double time = 0, age = 0;
    for (std::size_t i = 0; i < passages.sizes.size(); ++i) {
      const double next = age_at_size(*growth, passages.sizes[i]);
      if (!(next > age) || std::isinf(next)) {
        throw ModelError(
            fmt::format("the model does not grow to the size {:.4g} as the curves do: it starts above it, "
                        "stops or fails before. Check its initial and critical sizes, and the study's "
                        "medians, where the fit starts.",
                        passages.sizes[i]));
      }
      all.push_back(std::log((passages.times[i] - time) / (next - age)));
      time = passages.times[i];
      age = next;
    }
    if (passages.initial_size) all.push_back(std::log(*passages.initial_size / std::max(growth->size(0), 1e-30)));
    return all;
  }

  /// Moves the origin to the one set of variables that fits all curves best, and scales the axes there.
  void centre(const std::vector<Passages>& specimens) {
    const inference::Point zero(origin_.size());
    const auto squares = [&](const inference::Point& shift) {
      double sum = 0;
      for (std::size_t s = 0; s < specimens.size(); ++s) {
        const std::vector<double> all = misfits(specimens[s], shift);
        sum += dot(all, all);
      }
      return sum;
    };
    for (int iteration = 0; iteration < 40; ++iteration) {
      Rows information = zero_rows(zero.size(), zero.size());
      inference::Point right = zero;
      double count = 0, before = 0;
      for (const Passages& passages : specimens) {
        for (const Reading& reading : readings(passages, zero)) {
          add_outer(information, 1, reading.slopes);
          add_scaled(right, reading.value, reading.slopes);
          before += reading.value * reading.value;
          ++count;
        }
      }
      check_identified(information);
      const auto best = solve_positive(information, right);
      if (!best) throw TargetError("the curves give no fit; list fewer variables in calibration.fit");
      const inference::Point step =
          step_towards(zero, *best, [&](const inference::Point& to) { return squares(to) <= before * (1 + 1e-9); });
      const Eigenpairs pairs = eigenpairs(information);
      Rows axes;
      for (std::size_t k = 0; k < zero.size(); ++k) {
        axes.push_back(zero);
        for (std::size_t j = 0; j < zero.size(); ++j)
          add_scaled(axes[k], pairs.vectors[k][j] * std::sqrt(count / pairs.values[k]), axes_[j]);
      }
      origin_ = place(step);
      axes_ = std::move(axes);
      if (iteration > 0 && dot(step, step) < 1e-4) return;
    }
  }

  std::vector<FittedVariable> variables;

 private:
  void check_identified(Rows information) const {
    std::vector<std::string> names;
    std::vector<double> scales;
    for (std::size_t k = 0; k < variables.size(); ++k) {
      names.push_back(problem_.inputs.names()[variables[k].input]);
      scales.push_back(std::sqrt(information[k][k]));
      if (scales[k] < 1e-9) {
        throw InputError(fmt::format("the curves say nothing of '{}'; leave it out of calibration.fit", names[k]));
      }
    }
    for (std::size_t k = 0; k < scales.size(); ++k) {
      for (std::size_t j = 0; j < scales.size(); ++j) information[k][j] /= scales[k] * scales[j];
    }
    if (eigenpairs(information).values.back() < 1e-7) {
      throw InputError(
          fmt::format("the curves cannot tell {} apart, as one can make up for another; list fewer in "
                      "calibration.fit",
                      list_words(names, "and")));
    }
  }

  const inference::UpdatingProblem& problem_;
  std::vector<double> medians_;
  inference::Point origin_;
  Rows axes_;
};

/// Adds the squares of ln(measured size / fitted size) between the passages, and their count.
void add_scatter(inference::Point& sums, const TestCurve& curve, const Passages& passages,
                 const damage::Growth& growth) {
  std::vector<double> times = {0}, ages = {0};
  for (std::size_t i = 0; i < passages.sizes.size(); ++i) {
    times.push_back(passages.times[i]);
    ages.push_back(age_at_size(growth, passages.sizes[i]));
  }
  for (std::size_t i = 0; i < curve.times.size(); ++i) {
    if (curve.times[i] <= 0 || curve.times[i] >= times.back()) continue;
    sums[0] += std::pow(std::log(curve.sizes[i] / growth.size(interpolate(times, ages, curve.times[i]))), 2);
    sums[1] += 1;
  }
}

std::vector<Passages> usable_passages(const std::vector<TestCurve>& curves, const std::vector<double>& edges,
                                      const Fitter& fitter, Context& context) {
  const inference::Point zero(fitter.variables.size());
  const double start = fitter.grow(zero)->size(0);
  const bool start_is_fitted = std::ranges::any_of(identity_rows(zero.size()), [&](inference::Point step) {
    for (double& element : step) element *= 0.01;
    return std::abs(fitter.grow(step)->size(0) / start - 1) > 1e-9;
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
  if (mismatch > 0.05 * static_cast<double>(all.size())) {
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

void describe_scatter(Calibration& result, const Fitter& fitter, const MixedFit& fit) {
  // The next specimen follows Student's t, with the error of the mean added. This normal has its 90% interval.
  const auto n = static_cast<double>(fit.specimens.size());
  const double widening = std::sqrt((n + 1) / (n - 1)) * coverage_factor(0.9, n - 1) / coverage_factor(0.9);
  const inference::Point centre = fitter.place(fit.variables.mean);
  const Rows covariance = fitter.covariance(fit.variables.covariance);
  result.variables = fitter.variables;
  for (std::size_t k = 0; k < centre.size(); ++k) {
    FittedVariable& variable = result.variables[k];
    variable.centre = centre[k];
    variable.spread = widening * std::sqrt(covariance[k][k]);
    for (std::size_t j = 0; j < k; ++j) {
      const double r = covariance[k][j] / std::sqrt(covariance[k][k] * covariance[j][j]);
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
  Fitter fitter(problem, options.fit);
  const inference::Point zero(options.fit.size());
  const std::vector<double> edges = band_edges(curves, *fitter.grow(zero), options.bands);
  const std::vector<Passages> specimens = usable_passages(curves, edges, fitter, context);
  fitter.centre(specimens);

  Calibration result{.specimens = Rows(curves.size()), .least_size = edges.front(), .most_size = edges.back()};
  Rows own(specimens.size(), zero);
  MixedFit fit;
  for (int iteration = 0; iteration < 30 && !result.converged; ++iteration) {
    std::vector<std::vector<Reading>> readings(specimens.size());
    parallel_for(specimens.size(), [&](std::size_t s) { readings[s] = fitter.readings(specimens[s], own[s]); });
    fit = fit_mixed_model(readings, edges.size() - 1, fit.searched);
    double change = 0;
    for (std::size_t s = 0; s < specimens.size(); ++s) {
      for (std::size_t k = 0; k < zero.size(); ++k)
        change = std::max(change, std::abs(fit.specimens[s][k] - own[s][k]));
      own[s] = Fitter::step_towards(own[s], fit.specimens[s], [&](const inference::Point& to) {
        return !fitter.misfits(specimens[s], to).empty();
      });
    }
    result.converged = iteration > 0 && change < 3e-3;
  }
  describe_scatter(result, fitter, fit);
  result.error.sizes.assign(edges.begin() + 1, edges.end() - 1);
  inference::Point scatter(2);
  for (std::size_t s = 0; s < specimens.size(); ++s) {
    result.specimens[specimens[s].curve] = fitter.values(own[s]);
    add_scatter(scatter, curves[specimens[s].curve], specimens[s], *fitter.grow(own[s]));
  }
  result.error.size_scatter = std::max(std::sqrt(scatter[0] / std::max(scatter[1], 1.0)), 1e-4);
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
