#include "rbmo/inference/fleet_surface.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/inference/fleet_likelihood.hpp"
#include "rbmo/inference/kriged_likelihood.hpp"
#include "rbmo/inference/laplace.hpp"
#include "rbmo/inference/sobol.hpp"
#include "rbmo/inference/tempering.hpp"

namespace rbmo::inference {
namespace {

constexpr std::size_t runs_per_line = 50, most_lines = 4096;
/// How much farther from the peak the twin of a checked point lies.
constexpr double twin_reach = 0.3;
/// The same for the twins of the farthest point. The kriging is exact up to its last node and may drop steeply right
/// after it, so the nodes must reach to where the risk has died out.
constexpr std::array outer_reaches = {0.15, 0.45, 0.6, 0.8};
/// Roughly the share of a risk that lies around the twin of its farthest checked point, two standard deviations of
/// its failures out.
constexpr double share_beyond = 0.05;

Point twin_of(const Point& point, const Point& peak, double reach = twin_reach) {
  return moved(point, reach, moved(point, -1, peak));
}

double sd_of(const std::vector<double>& values) {
  Rows rows;
  for (const double value : values) rows.push_back({value});
  const Draws each = equally_weighted(rows);
  return std::sqrt(moments_of(each.points, each.weights).covariance[0][0]);
}

/// The standard error of the difference of two log likelihoods, from their values without each block of lines.
double jackknife_error(std::vector<double> first, const std::vector<double>& second) {
  add_scaled(first, -1, second);
  first.resize(FleetLikelihood::blocks);
  return sd_of(first) * std::sqrt(FleetLikelihood::blocks - 1.0);
}

/// Works in the space of the parameters that the findings depend on.
class Fitter {
 public:
  Fitter(const UpdatingProblem& problem, RandomStream random)
      : own_problem_(std::make_shared<const UpdatingProblem>(problem)),
        problem_(*own_problem_),
        fleet_(problem_, random.child("lines")),
        random_(random) {
    fleet_.set_lines(FleetLikelihood::blocks);
    const Point origin(problem.inputs.parameter_dimension());
    const std::size_t runs_before = problem.model_runs();
    const double centre = fleet_.log_likelihood(origin);
    // A solver's count is of no use, since it leaves out the runs that were saved earlier.
    if (!problem.model->traits().runs_program) line_cost_ = (problem.model_runs() - runs_before) / fleet_.lines() + 1;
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

  [[nodiscard]] Point chosen(View u) const {
    Point own;
    for (const std::size_t k : active) own.push_back(u[k]);
    return own;
  }

  MapEstimate search() {
    std::vector<Point> starts = spread(4 * active.size() + 4, 1.5, 3.5);
    const std::vector<double> values = evaluate(starts);
    std::size_t best = 0;
    const auto height = [&](std::size_t i) { return values[i] - dot(starts[i], starts[i]) / 2; };
    for (std::size_t i = 0; i < starts.size(); ++i) best = height(i) > height(best) ? i : best;
    fleet_.set_lines(problem_.model->traits().runs_program ? 8 : 32);
    const Target target{.dimension = active.size(), .smooth = [&](View u) { return fleet_.log_likelihood(whole(u)); }};
    return find_map(target, starts[best], {}, {.cheap_step = 0.5, .tolerance = 0.2});
  }

  /// Doubles the lines until they place the peak to the goal, and returns the error that is left. What many lines
  /// change is nearly linear in the parameters, so the surface is then fitted on few lines, with that change added.
  double add_lines(const MapEstimate& peak, double goal) {
    const std::size_t most = line_limit(4 * design_size());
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
  std::pair<KrigedLikelihood, double> fit(const MapEstimate& peak, double goal) const {
    KrigedLikelihood surface(peak, evaluate({peak.normal.mean})[0]);
    std::vector<Point> points = spread(design_size(), 2.2, 4.5);
    for (Point& point : points) point = surface.at(point);
    surface.add(points, evaluate(points));
    double error = 0;
    for (std::size_t round = 0; round < 6; ++round) {
      Target target{.dimension = active.size(), .smooth = [&](View u) { return surface.log_likelihood(u); }};
      const Particles swarm = temper(target, random_.child("checks").child(round));
      points.resize(design_size() / 2);
      for (std::size_t i = 0; i < points.size(); ++i)
        points[i] = swarm.states[i * swarm.states.size() / points.size()].u;
      const std::vector<double> values = evaluate(points);
      std::vector<double> misses = values;
      for (std::size_t i = 0; i < points.size(); ++i) misses[i] -= surface.log_likelihood(points[i]);
      error = sd_of(misses);
      surface.add(points, values);
      if (error <= goal || problem_.runs_left() < 2 * points.size() * fleet_.lines() * runs_per_line) break;
    }
    remove_false_peaks(surface);
    return {surface, error};
  }

  /// Puts a node on each second peak of the surface, until one proves real or none is left. A false peak with a few
  /// per cent of the posterior is seldom drawn as a test point, and it lowers every risk by that share.
  void remove_false_peaks(KrigedLikelihood& surface) const {
    Rows directions = spread(32 * active.size() * active.size(), 1, infinity);
    directions.pop_back();  // The origin.
    for (std::size_t i = 0; i < design_size() && problem_.runs_left() >= 2 * fleet_.lines() * line_cost_; ++i) {
      const std::optional<Point> point = surface.second_peak(directions);
      const std::optional<double> value = point ? try_evaluate(*point) : std::nullopt;
      if (!point || !value) return;
      const bool is_real = surface.log_likelihood(*point) < *value + 1;
      surface.add({*point}, {*value});
      if (is_real) return;
    }
  }

  /// The most lines with which this many evaluations can be afforded.
  [[nodiscard]] std::size_t line_limit(std::size_t evaluations) const {
    return std::min(problem_.model->traits().runs_program ? 32 : most_lines,
                    problem_.runs_left() / (evaluations * runs_per_line));
  }

  [[nodiscard]] bool can_afford(std::size_t evaluations) const {
    // The rest stays for the risk itself, for which even a surrogate takes some hundreds.
    const std::size_t left = problem_.runs_left(), kept = std::max<std::size_t>(left / 4, 500);
    return (evaluations * fleet_.lines() + 2 * lines) * line_cost_ + kept <= left;
  }

  /// What the most lines change in the rise of the log likelihood from the peak to `far`, as `evaluate` has it, and
  /// their own standard error.
  [[nodiscard]] std::pair<double, double> misfit_at(const Point& peak, const Point& far) const {
    const auto [rise, error] = rise_with(lines, peak, far);
    if (lines == fleet_.lines() && dot(correction_, correction_) == 0) return {0, error};
    const std::vector<double> own = evaluate({far, peak});
    return {rise - (own[0] - own[1]), error};
  }

  /// Adds lines until the rise from the peak to each of these places has an error of `goal`. False if nothing changed.
  bool add_lines_for(const Point& peak, const Rows& places, double goal, std::size_t nodes) {
    const std::size_t most = line_limit(4 * nodes), before = lines;
    const auto is_rough = [&](const Point& far) { return rise_with(lines, peak, far).second > goal; };
    while (2 * lines <= most && std::ranges::any_of(places, is_rough)) lines *= 2;
    // A small misfit is taken up by the linear correction. A large one is not linear, so the nodes need all the lines.
    constexpr double small_misfit = 6;  // In units of the goal.
    bool has_changed = lines > before;
    correction_.resize(active.size());
    for (const Point& far : places) {
      const double misfit = misfit_at(peak, far).first;
      const Point way = moved(far, -1, peak);
      if (std::abs(misfit) < goal / 2 || fleet_.lines() == lines) continue;
      has_changed = true;
      if (std::abs(misfit) > small_misfit * goal && lines <= most) {
        fleet_.set_lines(lines);
        correction_.assign(active.size(), 0);
      } else {
        add_scaled(correction_, misfit / dot(way, way), way);
      }
    }
    return has_changed;
  }

  [[nodiscard]] std::vector<double> evaluate(const std::vector<Point>& points) const {
    return sampling::evaluate(
        {active.size(), [&](View u) { return fleet_.log_likelihood(whole(u)) + dot(correction_, u); }}, points);
  }

  /// For a point where no sample has been. None if the model has no answer: a sample that goes there will report it.
  [[nodiscard]] std::optional<double> try_evaluate(const Point& point) const {
    try {
      return evaluate({point})[0];
    } catch (const ModelError&) {
      return {};
    }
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

  [[nodiscard]] Probe probe(const MapEstimate& peak) const {
    Probe result{fleet_.lines()};
    const double centre = fleet_.log_likelihood(whole(peak.normal.mean));
    for (Point step : identity_rows(active.size())) {
      const std::vector<double> up = fleet_.jackknife(whole(peak.at(step)));
      for (double& element : step) element = -element;
      const std::vector<double> down = fleet_.jackknife(whole(peak.at(step)));
      result.slopes.push_back((up.back() - down.back()) / 2);
      result.bends.push_back((up.back() + down.back()) / 2 - centre);
      result.error = std::hypot(result.error, jackknife_error(up, down) / 2);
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

  /// The log likelihood at `far` less that at `peak` on this many lines, and its standard error.
  [[nodiscard]] std::pair<double, double> rise_with(std::size_t count, const Point& peak, const Point& far) const {
    FleetLikelihood fine = fleet_;
    fine.set_lines(count);
    const std::vector<double> up = fine.jackknife(whole(far)), down = fine.jackknife(whole(peak));
    return {up.back() - down.back(), jackknife_error(up, down)};
  }

  std::shared_ptr<const UpdatingProblem> own_problem_;  // The likelihood refers to it, in every copy of the fitter.
  const UpdatingProblem& problem_;
  FleetLikelihood fleet_;
  RandomStream random_;
  std::size_t line_cost_ = runs_per_line;  // In model runs.
  Point correction_;                       // The slope of what more lines would add to the log likelihood.
};

}  // namespace

struct FleetFit {
  Fitter fitter;
  MapEstimate peak;
  KrigedLikelihood surface;
};

namespace {

void attach(FleetSurface& surface, FleetFit fit) {
  surface.fit = std::make_shared<const FleetFit>(std::move(fit));
  surface.lines = surface.fit->fitter.lines;
  surface.nodes = surface.fit->surface.points().size();
  surface.log_likelihood = [fit = surface.fit](View u) { return fit->surface.log_likelihood(fit->fitter.chosen(u)); };
}

}  // namespace

std::optional<FleetCheck> check_fleet_surface(const FleetSurface& surface, const Rows& failures) {
  const auto& [fitter, peak, kriged] = *surface.fit;
  if (failures.empty() || !fitter.can_afford(failures.size() + 3)) return {};
  FleetCheck check;
  for (const Point& u : failures) check.points.push_back(fitter.chosen(u));
  check.values = fitter.evaluate(check.points);
  // The risk is wrong by the mean ratio of the two likelihoods over its failures, which a few points show roughly.
  std::vector<double> ratios;
  double mean = 0;
  const auto count = static_cast<double>(failures.size());
  for (std::size_t i = 0; i < failures.size(); ++i) {
    const double miss = check.values[i] - kriged.log_likelihood(check.points[i]);
    mean += ratios.emplace_back(std::exp(std::clamp(miss, -10.0, 10.0))) / count;
  }
  check.surface_error =
      std::hypot(std::log(mean), sd_of(ratios) / mean / std::sqrt(count), surface.surface_error / std::sqrt(count));
  // Where the surface falls too fast it draws no failures, so it is also tested beyond the farthest of them.
  const Point beyond = twin_of(check.points.back(), peak.normal.mean);
  if (const std::optional<double> value = fitter.try_evaluate(beyond)) {
    const double miss = std::min(*value - kriged.log_likelihood(beyond), 10.0);
    check.surface_error = std::hypot(check.surface_error, std::log1p(share_beyond * std::abs(std::expm1(miss))));
  }
  const auto [misfit, error] = fitter.misfit_at(peak.normal.mean, centroid(check.points));
  check.line_error = std::hypot(misfit, error);
  return check;
}

std::optional<FleetSurface> refine_fleet_surface(const FleetSurface& surface, const std::vector<FleetCheck>& checks,
                                                 double goal) {
  FleetFit fit = *surface.fit;
  const Point& centre = fit.peak.normal.mean;
  Rows points, farther, places;
  std::vector<double> values;
  bool needs_lines = false, needs_nodes = false;
  for (const FleetCheck& check : checks) {
    needs_lines |= check.line_error > 0.7 * goal;
    needs_nodes |= check.surface_error > 0.7 * goal;
    places.push_back(centroid(check.points));
    points.insert(points.end(), check.points.begin(), check.points.end());
    values.insert(values.end(), check.values.begin(), check.values.end());
    // A surface that falls too fast hides the risk that lies farther out, so half the points get a twin there.
    for (std::size_t i = 1; i < check.points.size(); i += 2) {
      farther.push_back(twin_of(check.points[i], centre));
    }
    for (const double reach : outer_reaches) farther.push_back(twin_of(check.points.back(), centre, reach));
  }
  if (!fit.fitter.can_afford(farther.size())) return {};
  if (needs_lines &&
      fit.fitter.add_lines_for(centre, places, 0.7 * goal, surface.nodes + points.size() + farther.size())) {
    points.insert(points.end(), fit.surface.points().begin(), fit.surface.points().end());
    values = fit.fitter.evaluate(points);
    fit.surface = KrigedLikelihood(fit.peak, fit.fitter.evaluate({centre})[0]);
  } else if (!needs_nodes) {
    return {};
  }
  for (const Point& u : farther) {
    if (const std::optional<double> value = fit.fitter.try_evaluate(u)) {
      values.push_back(*value);
      points.push_back(u);
    }
  }
  fit.surface.add(points, values);
  fit.fitter.remove_false_peaks(fit.surface);
  FleetSurface refined = surface;
  attach(refined, std::move(fit));
  return refined;
}

FleetSurface fit_fleet_surface(const UpdatingProblem& problem, double goal, RandomStream random, Context& context) {
  context.progress("fleet likelihood", 0);
  Fitter fitter(problem, random);
  FleetSurface result{.log_likelihood = [](View) { return 0.0; }, .peak = Point(problem.inputs.parameter_dimension())};
  if (fitter.active.empty()) {
    context.warn("the findings do not depend on any of the parameters, so they change nothing");
  } else {
    const MapEstimate peak = fitter.search();
    context.progress("fleet likelihood", 0.2);
    result.line_error = fitter.add_lines(peak, goal);
    context.progress("fleet likelihood", 0.4);
    auto [surface, error] = fitter.fit(peak, goal / 2);
    result.peak = fitter.whole(peak.normal.mean);
    result.surface_error = error;
    result.check_size = 8 + 4 * fitter.active.size();
    attach(result, {fitter, peak, std::move(surface)});
  }
  result.lines = fitter.lines;
  const std::vector<std::string> unexplained = fitter.unexplained(result.peak);
  for (std::size_t i = 0; i < std::min<std::size_t>(unexplained.size(), 10); ++i) {
    context.warn(
        fmt::format("the model cannot explain {}, and may learn nothing from it. Check the finding and the "
                    "model before you trust the risk.",
                    unexplained[i]));
  }
  if (unexplained.size() > 10)
    context.warn(fmt::format("the model cannot explain {} more findings", unexplained.size() - 10));
  context.progress("fleet likelihood", 1);
  return result;
}

}  // namespace rbmo::inference
