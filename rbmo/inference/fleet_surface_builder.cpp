#include "rbmo/inference/fleet_surface_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "rbmo/inference/fleet_surface.hpp"
#include "rbmo/inference/moments.hpp"
#include "rbmo/inference/repairs.hpp"
#include "rbmo/inference/sobol.hpp"
#include "rbmo/inference/tempering.hpp"

namespace rbmo::inference {
namespace {

constexpr std::size_t runs_per_line = 50;  // A little above the usual count, for planning within a budget.

/// The standard error of the difference of two log likelihoods, from their values without each block of lines.
double jackknife_error(std::vector<double> first, const std::vector<double>& second) {
  add_scaled(first, -1, second);
  first.resize(FleetLikelihood::blocks);
  return standard_deviation(first) * std::sqrt(FleetLikelihood::blocks - 1.0);
}

}  // namespace

FleetSurfaceBuilder::FleetSurfaceBuilder(const UpdatingProblem& problem, RandomStream random)
    : problem_(std::make_shared<const UpdatingProblem>(of_new_part(problem))),
      likelihood_(*problem_, random.child("lines")),
      random_(random),
      line_cost_(runs_per_line * likelihood_.line_sets()) {
  constexpr double trial_shift = 2;  // In prior sds: far enough to show an effect that begins only at some threshold.
  likelihood_.set_lines(FleetLikelihood::blocks);
  const Point origin(problem.inputs.parameter_dimension());
  const std::size_t runs_before = problem.model_runs();
  const double centre = likelihood_.log_likelihood(origin);
  // A solver's count is of no use, since it leaves out the runs that were saved earlier.
  if (!problem.runs_program()) line_cost_ = (problem.model_runs() - runs_before) / likelihood_.lines() + 1;
  for (std::size_t k = 0; k < origin.size(); ++k) {
    const auto matters = [&](double value) {
      Point u = origin;
      u[k] = value;
      return likelihood_.log_likelihood(u) != centre;
    };
    if (matters(trial_shift) || matters(-trial_shift)) active_.push_back(k);
  }
  if (dimension() > most_fleet_parameters) {
    throw InputError(
        fmt::format("the findings depend on {} parameters, and the limit is {}", dimension(), most_fleet_parameters));
  }
}

Point FleetSurfaceBuilder::all_parameters(std::span<const double> active) const {
  Point all(problem_->inputs.parameter_dimension());
  for (std::size_t k = 0; k < dimension(); ++k) all[active_[k]] = active[k];
  return all;
}

Point FleetSurfaceBuilder::active_of(std::span<const double> parameters) const {
  Point active;
  for (const std::size_t k : active_) active.push_back(parameters[k]);
  return active;
}

MapEstimate FleetSurfaceBuilder::find_mode() {
  // In prior sds. Strong findings put the mode in the prior's tail.
  constexpr double start_sd = 1.5, start_radius = 3.5;
  // The mode only centres the nodes, so few lines do. A solver gets the fewest, and so do histories on a tight budget.
  constexpr std::size_t search_lines = 32;
  constexpr MapOptions rough{.difference_step = 0.5, .tolerance = 0.2};  // Wide steps pass over the lines' ripples.
  const std::vector<Point> starts = design(4 * dimension() + 4, start_sd, start_radius);
  const std::vector<double> values = evaluate(starts);
  std::size_t best = 0;
  const auto log_density = [&](std::size_t i) { return values[i] - dot(starts[i], starts[i]) / 2; };
  for (std::size_t i = 0; i < starts.size(); ++i) best = log_density(i) > log_density(best) ? i : best;
  constexpr std::size_t search_evaluations = 10;  // Roughly, for each parameter.
  const bool is_costly = problem_->runs_program() || (!problem_->evidence.histories.empty() &&
                                                      line_limit(search_evaluations * dimension()) < search_lines);
  likelihood_.set_lines(is_costly ? FleetLikelihood::blocks : search_lines);
  const TargetDensity target{.dimension = dimension(), .fleet_log_likelihood = [&](std::span<const double> u) {
                               return likelihood_.log_likelihood(all_parameters(u));
                             }};
  return find_map(target, starts[best], {}, rough);
}

double FleetSurfaceBuilder::add_lines(const MapEstimate& laplace, double goal) {
  constexpr double negligible_ratio = 3;  // An error that is a third of another adds 5% to it.
  const std::size_t most = line_limit(design_size());
  if (most < likelihood_.lines()) likelihood_.set_lines(FleetLikelihood::blocks);
  std::vector<TaylorTerms> levels = {expand(laplace)};
  while (levels.back().error > goal && 2 * likelihood_.lines() <= most) {
    likelihood_.set_lines(2 * likelihood_.lines());
    levels.push_back(expand(laplace));
  }
  const TaylorTerms& fine = levels.back();
  const auto nonlinear_change = [&](const TaylorTerms& other) { return norm(moved(fine.second, -1, other.second)); };
  // A crack that was measured precisely more than once lies on few lines. Where it hangs on a single one the likelihood
  // has ripples, which can give the right second terms by chance, and which the jackknife shows as a large error.
  constexpr double most_smooth_error = 0.4;
  const auto has_ripples = [&](const TaylorTerms& one) {
    return !problem_->evidence.histories.empty() && one.error > most_smooth_error;
  };
  const TaylorTerms& coarse = *std::ranges::find_if(levels, [&](const TaylorTerms& one) {
    return &one == &fine ||
           (nonlinear_change(one) <= std::max(goal, fine.error) / negligible_ratio && !has_ripples(one));
  });
  Point shift(dimension());
  for (std::size_t k = 0; k < shift.size(); ++k) add_scaled(shift, fine.first[k] - coarse.first[k], laplace.axes[k]);
  correction_ = solve_positive(moments_of_normal(laplace.mode, laplace.axes).covariance, shift).value_or(Point());
  lines_ = fine.lines;
  likelihood_.set_lines(correction_.empty() ? fine.lines : coarse.lines);
  return std::hypot(fine.error, nonlinear_change(coarse));
}

bool FleetSurfaceBuilder::add_lines_for(const Point& mode, const std::vector<Point>& points, double goal,
                                        std::size_t nodes) {
  // A small bias is taken up by the linear correction. A large one is not linear, so the nodes need all the lines.
  constexpr double small_bias = 6;  // In units of the goal.
  const std::size_t most = line_limit(nodes), before = lines_;
  const auto is_noisy = [&](const Point& point) { return rise_with(lines_, mode, point).second > goal; };
  while (2 * lines_ <= most && std::ranges::any_of(points, is_noisy)) lines_ *= 2;
  bool has_changed = lines_ > before;
  correction_.resize(dimension());
  for (const Point& point : points) {
    const double bias = line_error_at(mode, point).first;
    const Point offset = moved(point, -1, mode);
    if (std::abs(bias) < goal / 2 || likelihood_.lines() == lines_) continue;
    has_changed = true;
    if (std::abs(bias) > small_bias * goal && lines_ <= most) {
      likelihood_.set_lines(lines_);
      correction_.assign(dimension(), 0);
    } else {
      add_scaled(correction_, bias / dot(offset, offset), offset);
    }
  }
  return has_changed;
}

std::pair<KrigedLikelihood, double> FleetSurfaceBuilder::fit(const MapEstimate& laplace, double goal) const {
  constexpr double design_sd = 2.2, design_radius = 4.5;  // In posterior sds. Risks come from the posterior's tails.
  constexpr std::size_t most_rounds = 6;  // They quadruple the nodes; an error that is left is reported.
  KrigedLikelihood kriged(laplace, evaluate({laplace.mode})[0]);
  std::vector<Point> points = design(design_size(), design_sd, design_radius);
  for (Point& point : points) point = kriged.at(point);
  kriged.add(points, evaluate(points));
  double error = 0;
  for (std::size_t round = 0; round < most_rounds; ++round) {
    TargetDensity target{.dimension = dimension(),
                         .fleet_log_likelihood = [&](std::span<const double> u) { return kriged.log_likelihood(u); }};
    const std::vector<Particle> particles = temper(target, random_.child("checks").child(round)).particles;
    points.resize(design_size() / 2);
    for (std::size_t i = 0; i < points.size(); ++i) points[i] = particles[i * particles.size() / points.size()].u;
    const std::vector<double> values = evaluate(points);
    std::vector<double> residuals = values;
    for (std::size_t i = 0; i < points.size(); ++i) residuals[i] -= kriged.log_likelihood(points[i]);
    error = standard_deviation(residuals);
    kriged.add(points, values);
    if (error <= goal || problem_->runs_left() < 2 * points.size() * likelihood_.lines() * planned_line_cost()) break;
  }
  remove_spurious_modes(kriged);
  return {kriged, error};
}

void FleetSurfaceBuilder::remove_spurious_modes(KrigedLikelihood& kriged) const {
  constexpr std::size_t rays = 32;      // Times the square of the dimension. They run no model, so they can be many.
  constexpr double most_overshoot = 1;  // Of the log likelihood. A mode that the kriging has this closely is real.
  std::vector<Point> directions = design(rays * dimension() * dimension(), 1, infinity);
  directions.pop_back();  // The origin.
  for (std::size_t i = 0; i < design_size() && problem_->runs_left() >= 2 * likelihood_.lines() * line_cost_; ++i) {
    const std::optional<Point> point = kriged.second_mode(directions);
    const std::optional<double> value = point ? try_evaluate(*point) : std::nullopt;
    if (!point || !value) return;
    const bool is_real = kriged.log_likelihood(*point) < *value + most_overshoot;
    kriged.add({*point}, {*value});
    if (is_real) return;
  }
}

std::vector<double> FleetSurfaceBuilder::evaluate(const std::vector<Point>& points) const {
  return sampling::evaluate(
      {dimension(),
       [&](std::span<const double> u) { return likelihood_.log_likelihood(all_parameters(u)) + dot(correction_, u); }},
      points);
}

std::optional<double> FleetSurfaceBuilder::try_evaluate(const Point& point) const {
  try {
    return evaluate({point})[0];
  } catch (const ModelError&) {
    return {};
  }
}

std::pair<double, double> FleetSurfaceBuilder::line_error_at(const Point& mode, const Point& point) const {
  const auto [rise, error] = rise_with(lines_, mode, point);
  if (lines_ == likelihood_.lines() && dot(correction_, correction_) == 0) return {0, error};
  const std::vector<double> own = evaluate({point, mode});
  return {rise - (own[0] - own[1]), error};
}

bool FleetSurfaceBuilder::can_afford(std::size_t evaluations) const {
  // For the risk itself, for which even a surrogate takes some hundreds of runs.
  constexpr std::size_t least_reserve = 500;
  const std::size_t reserve = std::max(problem_->runs_for_a_stage(), least_reserve);
  return (evaluations * likelihood_.lines() + 2 * lines_) * line_cost_ + reserve <= problem_->runs_left();
}

FleetSurfaceBuilder::TaylorTerms FleetSurfaceBuilder::expand(const MapEstimate& laplace) const {
  TaylorTerms terms{likelihood_.lines()};
  const double centre = likelihood_.log_likelihood(all_parameters(laplace.mode));
  for (const Point& step : coordinate_axes(dimension())) {
    const std::vector<double> up = likelihood_.jackknife(all_parameters(laplace.at(step)));
    const std::vector<double> down = likelihood_.jackknife(all_parameters(laplace.at(scaled(step, -1))));
    terms.first.push_back((up.back() - down.back()) / 2);
    terms.second.push_back((up.back() + down.back()) / 2 - centre);
    terms.error = std::hypot(terms.error, jackknife_error(up, down) / 2);
  }
  return terms;
}

std::vector<Point> FleetSurfaceBuilder::design(std::size_t count, double sd, double radius) const {
  std::vector<Point> points = sobol_points(count, dimension(), random_.child("design").child(count));
  radius += std::sqrt(static_cast<double>(dimension())) - 1;
  for (Point& point : points) {
    for (double& element : point) element = sd * normal_quantile(element);
    point = scaled(point, std::min(1.0, radius / norm(point)));
  }
  points.emplace_back(dimension());
  return points;
}

std::size_t FleetSurfaceBuilder::planned_line_cost() const {
  return problem_->evidence.histories.empty() ? runs_per_line : std::max(runs_per_line, line_cost_);
}

std::size_t FleetSurfaceBuilder::line_limit(std::size_t nodes) const {
  // These bound the time where there is no budget: an evaluation then takes up to 200,000 runs, or 1,600 of a solver.
  constexpr std::size_t most_lines = 4096, most_lines_of_a_solver = 32;
  return std::min(problem_->runs_program() ? most_lines_of_a_solver : most_lines,
                  problem_->runs_for_a_stage() / (nodes * planned_line_cost()));
}

std::pair<double, double> FleetSurfaceBuilder::rise_with(std::size_t lines, const Point& mode,
                                                         const Point& point) const {
  FleetLikelihood fine = likelihood_;
  fine.set_lines(lines);
  const std::vector<double> up = fine.jackknife(all_parameters(point)), down = fine.jackknife(all_parameters(mode));
  return {up.back() - down.back(), jackknife_error(up, down)};
}

}  // namespace rbmo::inference
