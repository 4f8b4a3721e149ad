#include "rbmo/inference/fleet_surface.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "libcore/vectors.hpp"
#include "rbmo/inference/fleet_surface_builder.hpp"
#include "rbmo/inference/moments.hpp"

namespace rbmo::inference {

struct FleetFit {
  FleetSurfaceBuilder builder;
  MapEstimate laplace;
  KrigedLikelihood kriged;
};

namespace {

/// A surface that falls too fast hides the risk that lies farther out, so it is also tested beyond the failures that it
/// gives, by this share of their distance from the mode.
constexpr double outward_share = 0.3;

Point farther_out(const Point& point, const Point& mode, double share = outward_share) {
  return moved(point, share, moved(point, -1, mode));
}

void attach(FleetSurface& surface, FleetFit fit) {
  surface.fit = std::make_shared<const FleetFit>(std::move(fit));
  surface.lines = surface.fit->builder.lines();
  surface.nodes = surface.fit->kriged.points().size();
  surface.log_likelihood = [fit = surface.fit](std::span<const double> u) {
    return fit->kriged.log_likelihood(fit->builder.active_of(u));
  };
}

void warn_of_unexplained(const std::vector<std::string>& findings, Context& context) {
  constexpr std::size_t most_named = 10;  // A longer list would say no more.
  for (std::size_t i = 0; i < std::min(findings.size(), most_named); ++i) {
    context.warn(
        fmt::format("the model cannot explain {}, so the posterior may ignore it. Check the finding and the "
                    "model before you trust the risk.",
                    findings[i]));
  }
  if (findings.size() > most_named) {
    context.warn(fmt::format("the model cannot explain {} more findings", findings.size() - most_named));
  }
}

}  // namespace

FleetSurface fit_fleet_surface(const UpdatingProblem& problem, double goal, RandomStream random, Context& context) {
  context.progress("fleet likelihood", 0);
  FleetSurfaceBuilder builder(problem, random);
  FleetSurface result{.log_likelihood = [](std::span<const double>) { return 0.0; },
                      .mode = Point(problem.inputs.parameter_dimension())};
  if (builder.dimension() == 0) {
    context.warn("the findings do not depend on any of the parameters, so they change nothing");
  } else {
    const MapEstimate laplace = builder.find_mode();
    context.progress("fleet likelihood", 0.2);
    result.line_error = builder.add_lines(laplace, goal);
    context.progress("fleet likelihood", 0.4);
    auto [kriged, error] = builder.fit(laplace, goal / 2);
    result.mode = builder.all_parameters(laplace.mode);
    result.surface_error = error;
    result.check_size = builder.check_size();
    attach(result, {builder, laplace, std::move(kriged)});
  }
  result.lines = builder.lines();
  warn_of_unexplained(builder.unexplained(result.mode), context);
  context.progress("fleet likelihood", 1);
  return result;
}

std::optional<FleetCheck> check_fleet_surface(const FleetSurface& surface, const std::vector<Point>& failures) {
  constexpr std::size_t further_evaluations = 3;  // One beyond the failures, and two for the error of the lines.
  // A larger one would call for refinement no more clearly, and could overflow.
  constexpr double largest_log_ratio = 10;
  // Roughly the share of a risk that lies around the point beyond the farthest failure, which is two standard
  // deviations of the failures out.
  constexpr double share_beyond = 0.05;
  const auto& [builder, laplace, kriged] = *surface.fit;
  if (failures.empty() || !builder.can_afford(failures.size() + further_evaluations)) return {};
  FleetCheck check;
  for (const Point& u : failures) check.points.push_back(builder.active_of(u));
  check.values = builder.evaluate(check.points);
  // The risk is wrong by the mean ratio of the two likelihoods over its failures, which a few points show roughly.
  std::vector<double> ratios;
  double mean = 0;
  const auto count = static_cast<double>(failures.size());
  for (std::size_t i = 0; i < failures.size(); ++i) {
    const double log_ratio = check.values[i] - kriged.log_likelihood(check.points[i]);
    mean += ratios.emplace_back(std::exp(std::clamp(log_ratio, -largest_log_ratio, largest_log_ratio))) / count;
  }
  check.surface_error = std::hypot(std::log(mean), standard_deviation(ratios) / mean / std::sqrt(count),
                                   surface.surface_error / std::sqrt(count));
  const Point beyond = farther_out(check.points.back(), laplace.mode);
  if (const std::optional<double> value = builder.try_evaluate(beyond)) {
    const double log_ratio = std::min(*value - kriged.log_likelihood(beyond), largest_log_ratio);
    check.surface_error = std::hypot(check.surface_error, std::log1p(share_beyond * std::abs(std::expm1(log_ratio))));
  }
  const auto [bias, error] = builder.line_error_at(laplace.mode, centroid(check.points));
  check.line_error = std::hypot(bias, error);
  return check;
}

std::optional<FleetSurface> refine_fleet_surface(const FleetSurface& surface, const std::vector<FleetCheck>& checks,
                                                 double goal) {
  constexpr double share_of_goal = 0.7;  // For the lines and for the kriging each, since their errors add in squares.
  // The kriging is exact up to its last node and may drop steeply right after it, so nodes are put these shares beyond
  // the farthest failure, out to where the risk has died out.
  constexpr std::array outermost_shares = {0.15, 0.45, 0.6, 0.8};
  FleetFit fit = *surface.fit;
  const Point& mode = fit.laplace.mode;
  std::vector<Point> points, farther, centroids;
  std::vector<double> values;
  bool needs_lines = false, needs_nodes = false;
  for (const FleetCheck& check : checks) {
    needs_lines |= check.line_error > share_of_goal * goal;
    needs_nodes |= check.surface_error > share_of_goal * goal;
    centroids.push_back(centroid(check.points));
    points.insert(points.end(), check.points.begin(), check.points.end());
    values.insert(values.end(), check.values.begin(), check.values.end());
    for (std::size_t i = 1; i < check.points.size(); i += 2) farther.push_back(farther_out(check.points[i], mode));
    for (const double share : outermost_shares) farther.push_back(farther_out(check.points.back(), mode, share));
  }
  if (!fit.builder.can_afford(farther.size())) return {};
  if (needs_lines && fit.builder.add_lines_for(mode, centroids, share_of_goal * goal,
                                               surface.nodes + points.size() + farther.size())) {
    points.insert(points.end(), fit.kriged.points().begin(), fit.kriged.points().end());
    values = fit.builder.evaluate(points);
    fit.kriged = KrigedLikelihood(fit.laplace, fit.builder.evaluate({mode})[0]);
  } else if (!needs_nodes) {
    return {};
  }
  for (const Point& u : farther) {
    if (const std::optional<double> value = fit.builder.try_evaluate(u)) {
      values.push_back(*value);
      points.push_back(u);
    }
  }
  fit.kriged.add(points, values);
  fit.builder.remove_spurious_modes(fit.kriged);
  FleetSurface refined = surface;
  attach(refined, std::move(fit));
  return refined;
}

}  // namespace rbmo::inference
