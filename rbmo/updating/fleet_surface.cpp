#include "rbmo/updating/fleet_surface.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kriging/gaussian_process.hpp"
#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "rbmo/updating/fleet_likelihood.hpp"
#include "rbmo/updating/laplace.hpp"
#include "rbmo/updating/sobol.hpp"
#include "rbmo/updating/tempering.hpp"

namespace rbmo::updating {
namespace {

constexpr std::size_t runs_per_line = 50, most_lines = 4096;
constexpr double drop_scale = 10, largest_drop = 300;

/// The posterior's drop from its peak, as that of its normal approximation times a kriged factor. Drops are squeezed by
/// a logarithm, so that a steep side far out does not spoil the fit near the peak.
class Surface {
 public:
  Surface(const Peak& peak, double peak_value)
      : centre_(peak.normal.mean),
        axes_(principal_axes(peak.normal.covariance)),
        most_(peak_value),
        top_(peak_value - dot(centre_, centre_) / 2) {}

  [[nodiscard]] Point at(View z) const {
    Point u = centre_;
    for (std::size_t k = 0; k < axes_.size(); ++k) add_scaled(u, z[k], axes_[k]);
    return u;
  }

  void add(const std::vector<Point>& points, const std::vector<double>& values) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Point z = whitened(points[i]);
      const double drop = top_ - values[i] + dot(points[i], points[i]) / 2;
      nodes_.push_back(z);
      factors_.push_back(squeeze(std::clamp(drop, -0.9 * drop_scale, largest_drop)) - squeeze(dot(z, z) / 2));
      most_ = std::max(most_, values[i]);
    }
    process_.emplace(nodes_, factors_, kriging::FitOptions{.linear_trend = false, .max_noise = 1e-4});
  }

  [[nodiscard]] double log_likelihood(View u) const {
    const Point z = whitened(u);
    const double drop = drop_scale * std::expm1(squeeze(dot(z, z) / 2) + process_->mean(z));
    return std::min(top_ - drop + dot(u, u) / 2, most_ + 3);
  }

  [[nodiscard]] std::size_t nodes() const { return nodes_.size(); }

 private:
  static double squeeze(double drop) { return std::log1p(drop / drop_scale); }

  [[nodiscard]] Point whitened(View u) const {
    Point z;
    for (const Point& axis : axes_) z.push_back((dot(u, axis) - dot(centre_, axis)) / dot(axis, axis));
    return z;
  }

  Point centre_;
  Rows axes_;
  double most_, top_;  // The largest log likelihood seen, and the log posterior at the peak.
  std::vector<Point> nodes_;
  std::vector<double> factors_;
  std::optional<kriging::GaussianProcess> process_;
};

/// Works in the space of the parameters that the findings depend on.
class Fitter {
 public:
  Fitter(const Problem& problem, RandomStream random)
      : problem_(problem), fleet_(problem, random.child("lines")), random_(random) {
    fleet_.set_lines(FleetLikelihood::blocks);
    const Point origin(problem.inputs.parameter_dimension());
    const double centre = fleet_.log_likelihood(origin);
    for (std::size_t k = 0; k < origin.size(); ++k) {
      const auto matters = [&](double value) {
        Point u = origin;
        u[k] = value;
        return fleet_.log_likelihood(u) != centre;
      };
      if (matters(2) || matters(-2)) active.push_back(k);
    }
    if (active.size() > most_fleet_parameters) {
      throw InputError(fmt::format("the findings depend on {} parameters, and the limit is {}", active.size(),
                                   most_fleet_parameters));
    }
  }

  [[nodiscard]] Point whole(View u) const {
    Point all(problem_.inputs.parameter_dimension());
    for (std::size_t k = 0; k < active.size(); ++k) all[active[k]] = u[k];
    return all;
  }

  Peak search() {
    std::vector<Point> starts = spread(4 * active.size() + 4, 1.5, 3.5);
    const std::vector<double> values = evaluate(starts);
    std::size_t best = 0;
    const auto height = [&](std::size_t i) { return values[i] - dot(starts[i], starts[i]) / 2; };
    for (std::size_t i = 0; i < starts.size(); ++i) best = height(i) > height(best) ? i : best;
    fleet_.set_lines(problem_.model->traits().runs_program ? 8 : 32);
    const Target target{.dimension = active.size(), .smooth = [&](View u) { return fleet_.log_likelihood(whole(u)); }};
    return find_peak(target, starts[best], {}, {.cheap_step = 0.5, .tolerance = 0.2});
  }

  /// Doubles the lines until they place the peak to the goal, and returns the error that is left. What many lines
  /// change is nearly linear in the parameters, so the surface is then fitted on few lines, with that change added.
  double add_lines(const Peak& peak, double goal) {
    const std::size_t affordable = problem_.runs_left() / (4 * design_size() * runs_per_line);
    const std::size_t most = std::min(problem_.model->traits().runs_program ? 32 : most_lines, affordable);
    if (most < fleet_.lines()) fleet_.set_lines(FleetLikelihood::blocks);
    std::vector<Probe> probes = {probe(peak)};
    while (probes.back().error > goal && 2 * fleet_.lines() <= most) {
      fleet_.set_lines(2 * fleet_.lines());
      probes.push_back(probe(peak));
    }
    const Probe& fine = probes.back();
    const auto misfit = [&](const Probe& other) {
      Point change = fine.bends;
      add_scaled(change, -1, other.bends);
      return norm(change);
    };
    const Probe& coarse = *std::ranges::find_if(
        probes, [&](const Probe& one) { return &one == &fine || misfit(one) <= std::max(goal, fine.error) / 3; });
    Point shift(active.size());
    for (std::size_t k = 0; k < shift.size(); ++k) add_scaled(shift, fine.slopes[k] - coarse.slopes[k], peak.axes[k]);
    correction_ = solve_positive(peak.normal.covariance, shift).value_or(Point());
    lines = fine.lines;
    fleet_.set_lines(correction_.empty() ? fine.lines : coarse.lines);
    return std::hypot(fine.error, misfit(coarse));
  }

  /// Returns the surface with its error.
  std::pair<std::shared_ptr<Surface>, double> fit(const Peak& peak, double goal) {
    auto surface = std::make_shared<Surface>(peak, evaluate({peak.normal.mean})[0]);
    std::vector<Point> points = spread(design_size(), 2.2, 4.5);
    for (Point& point : points) point = surface->at(point);
    surface->add(points, evaluate(points));
    double error = 0;
    for (std::size_t round = 0; round < 6; ++round) {
      Target target{.dimension = active.size(), .smooth = [&](View u) { return surface->log_likelihood(u); }};
      const Swarm swarm = temper(target, random_.child("checks").child(round));
      points.resize(design_size() / 2);
      for (std::size_t i = 0; i < points.size(); ++i)
        points[i] = swarm.states[i * swarm.states.size() / points.size()].u;
      const std::vector<double> values = evaluate(points);
      std::vector<Point> misses;
      for (std::size_t i = 0; i < points.size(); ++i)
        misses.push_back({values[i] - surface->log_likelihood(points[i])});
      const Draws each = equally_weighted(misses);
      error = std::sqrt(moments_of(each.points, each.weights).covariance[0][0]);
      surface->add(points, values);
      if (error <= goal || problem_.runs_left() < 2 * points.size() * fleet_.lines() * runs_per_line) break;
    }
    return {surface, error};
  }

  [[nodiscard]] std::vector<std::string> unexplained(View parameters) const { return fleet_.unexplained(parameters); }

  std::vector<std::size_t> active;
  std::size_t lines = FleetLikelihood::blocks;  // The most that were used.

 private:
  /// The log likelihood's first and second terms along each axis of the posterior, from this many lines.
  struct Probe {
    std::size_t lines;
    Point slopes, bends;
    double error = 0;  // Of the slopes together.
  };

  [[nodiscard]] Probe probe(const Peak& peak) const {
    Probe result{fleet_.lines()};
    const double centre = fleet_.log_likelihood(whole(peak.normal.mean));
    for (Point step : identity_rows(active.size())) {
      const std::vector<double> up = fleet_.jackknife(whole(peak.at(step)));
      for (double& element : step) element = -element;
      const std::vector<double> down = fleet_.jackknife(whole(peak.at(step)));
      result.slopes.push_back((up.back() - down.back()) / 2);
      result.bends.push_back((up.back() + down.back()) / 2 - centre);
      std::vector<Point> slopes;
      for (std::size_t b = 0; b < FleetLikelihood::blocks; ++b) slopes.push_back({(up[b] - down[b]) / 2});
      const Draws each = equally_weighted(slopes);
      result.error = std::hypot(result.error, std::sqrt(moments_of(each.points, each.weights).covariance[0][0] *
                                                        (FleetLikelihood::blocks - 1)));
    }
    return result;
  }

  [[nodiscard]] std::size_t design_size() const { return 8 + 4 * active.size() * (active.size() + 2); }

  /// The origin, and even normal points with this standard deviation, drawn in to a radius.
  [[nodiscard]] std::vector<Point> spread(std::size_t count, double sd, double radius) const {
    std::vector<Point> points = sobol_points(count, active.size(), random_.child("design").child(count));
    radius += std::sqrt(static_cast<double>(active.size())) - 1;
    for (Point& point : points) {
      for (double& element : point) element = sd * normal_quantile(element);
      const double shrink = std::min(1.0, radius / norm(point));
      for (double& element : point) element *= shrink;
    }
    points.emplace_back(active.size());
    return points;
  }

  [[nodiscard]] std::vector<double> evaluate(const std::vector<Point>& points) const {
    return sampling::evaluate(
        {active.size(), [&](View u) { return fleet_.log_likelihood(whole(u)) + dot(correction_, u); }}, points);
  }

  const Problem& problem_;
  FleetLikelihood fleet_;
  RandomStream random_;
  Point correction_;  // The slope of what more lines would add to the log likelihood.
};

}  // namespace

FleetSurface fit_fleet_surface(const Problem& problem, double goal, RandomStream random, Monitor& monitor) {
  monitor.progress("fleet likelihood", 0);
  Fitter fitter(problem, random);
  FleetSurface result{.log_likelihood = [](View) { return 0.0; }, .peak = Point(problem.inputs.parameter_dimension())};
  if (fitter.active.empty()) {
    monitor.warn("the findings do not depend on any of the parameters, so they change nothing");
  } else {
    const Peak peak = fitter.search();
    monitor.progress("fleet likelihood", 0.2);
    result.line_error = fitter.add_lines(peak, goal);
    monitor.progress("fleet likelihood", 0.4);
    const auto fitted = fitter.fit(peak, goal / 2);
    result.peak = fitter.whole(peak.normal.mean);
    result.nodes = fitted.first->nodes();
    result.surface_error = fitted.second;
    result.log_likelihood = [surface = fitted.first, active = fitter.active](View u) {
      Point chosen;
      for (const std::size_t k : active) chosen.push_back(u[k]);
      return surface->log_likelihood(chosen);
    };
  }
  result.lines = fitter.lines;
  const std::vector<std::string> unexplained = fitter.unexplained(result.peak);
  for (std::size_t i = 0; i < std::min<std::size_t>(unexplained.size(), 10); ++i) {
    monitor.warn(
        fmt::format("the model cannot explain {}, and may learn nothing from it. Check the finding and the "
                    "model before you trust the risk.",
                    unexplained[i]));
  }
  if (unexplained.size() > 10)
    monitor.warn(fmt::format("the model cannot explain {} more findings", unexplained.size() - 10));
  monitor.progress("fleet likelihood", 1);
  return result;
}

}  // namespace rbmo::updating
