#include "rbmo/inference/numerical_error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rbmo/inference/entropy.hpp"
#include "rbmo/inference/moments.hpp"

namespace rbmo::inference {
namespace {

/// The sensitivity of a risk: a shift of the posterior by d of its standard deviations changes ln pof by d times the
/// failures' distance from its centre.
double location_sensitivity(const Posterior& posterior, const WeightedDraws& failures) {
  Point centre(posterior.target.dimension);
  for (std::size_t i = 0; i < failures.points.size(); ++i) add_scaled(centre, failures.weights[i], failures.points[i]);
  return norm(centre);
}

/// The same for the multipliers of the constraints, whose formulas may grow much faster than that distance.
double multiplier_sensitivity(const Posterior& posterior, const WeightedDraws& failures) {
  const TargetDensity& target = posterior.target;
  if (!target.constraints || posterior.draws.points.empty()) return 0;
  const std::vector<Point> typical = constraints_at(target, posterior.draws.points);
  Point mean(typical[0].size());
  for (std::size_t i = 0; i < failures.points.size(); ++i) {
    Point u = failures.points[i];
    posterior.transport.apply(u);
    add_scaled(mean, failures.weights[i], target.constraints(u));
  }
  const auto solution = solve_positive(moments_of(typical, posterior.draws.weights).covariance, mean);
  return solution ? std::sqrt(dot(mean, *solution)) : 0;
}

/// Equally weighted failures in the space of the parameters, by systematic resampling in the order of their distance.
std::vector<Point> typical_failures(const Posterior& posterior, const WeightedDraws& failures, std::size_t count,
                                    RandomStream random) {
  const std::size_t parameter_count = posterior.target.parameter_count;
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t i = 0; i < failures.points.size(); ++i)
    order.emplace_back(norm(std::span(failures.points[i]).first(parameter_count)), i);
  std::ranges::sort(order);
  std::vector<double> weights;
  for (const auto& [distance, i] : order) weights.push_back(failures.weights[i]);
  std::vector<Point> points;
  for (const std::size_t rank : systematic_resample(weights, count, random.uniform())) {
    Point& u = points.emplace_back(failures.points[order[rank].second]);
    posterior.transport.apply(u);
    u.resize(parameter_count);
  }
  return points;
}

/// Checks the surface at a few failures, and at more only if the error at those is not negligible.
std::optional<FleetCheck> check_at(const Posterior& posterior, const WeightedDraws& failures, RandomStream random) {
  constexpr std::size_t first_size = 4;      // The fewest whose scatter says anything.
  constexpr double negligible_share = 0.06;  // Of accuracy.error: an eighth of the standard error that it allows.
  const FleetSurface& fleet = *posterior.fleet;
  auto first = check_fleet_surface(fleet, typical_failures(posterior, failures, first_size, random.child(0)));
  if (!first || first->surface_error < negligible_share * posterior.problem->accuracy.error) return first;
  auto full = check_fleet_surface(fleet, typical_failures(posterior, failures, fleet.check_size, random.child(1)));
  return full ? full : first;
}

/// The fit is tested on draws of the posterior, which reach about this many standard deviations. Beyond them it has
/// been seen to be wrong by this much in the logarithm for each one more.
constexpr double tested_radius = 2, error_beyond = 0.5;

}  // namespace

NumericalError numerical_error(const Posterior& posterior, const std::vector<WeightedDraws>& risks, double allowed,
                               RandomStream random) {
  NumericalError result;
  const std::optional<FleetSurface>& fleet = posterior.fleet;
  std::vector<FleetCheck> checks;
  double fleet_error = 0;
  for (std::size_t i = 0; i < risks.size(); ++i) {
    const double sensitivity = location_sensitivity(posterior, risks[i]);
    double of_fleet = 0;
    if (fleet && fleet->fit) {
      const auto check = check_at(posterior, risks[i], random.child(i));
      if (check) {
        of_fleet = checks.emplace_back(*check).error();
      } else {
        of_fleet = sensitivity * std::hypot(fleet->line_error, fleet->surface_error) +
                   error_beyond * std::max(sensitivity - tested_radius, 0.0);
        result.warning = fmt::format(
            "accuracy.max_model_runs leaves no runs to check the likelihood of the findings where the risk comes from, "
            "{:.0f} of the posterior's standard deviations out; the intervals are widened by a guess at its error "
            "there",
            std::ceil(sensitivity));
      }
    }
    fleet_error = std::max(fleet_error, of_fleet);
    const double of_multipliers =
        posterior.multiplier_error * std::max(sensitivity, multiplier_sensitivity(posterior, risks[i]));
    result.multiplier_error = std::max(result.multiplier_error, of_multipliers);
    result.error = std::max(result.error, std::hypot(of_fleet, of_multipliers));
  }
  if (fleet_error > allowed && !checks.empty()) result.refined = refine_fleet_surface(*fleet, checks, allowed);
  return result;
}

}  // namespace rbmo::inference
