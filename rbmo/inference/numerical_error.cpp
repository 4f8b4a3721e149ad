#include "rbmo/inference/numerical_error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rbmo::inference {
namespace {

/// A move of the posterior by d of its standard deviations changes ln pof by d times the failures' distance from its
/// centre.
double leverage_of(const Posterior& posterior, const Draws& failures) {
  Point centre(posterior.target.dimension);
  for (std::size_t i = 0; i < failures.points.size(); ++i) add_scaled(centre, failures.weights[i], failures.points[i]);
  return norm(centre);
}

/// The same for the multipliers of the constraints, whose formulas may grow much faster than that distance.
double tilt_leverage(const Posterior& posterior, const Draws& failures) {
  const Target& target = posterior.target;
  if (!target.moments || posterior.draws.points.empty()) return 0;
  Rows typical;
  for (const Point& u : posterior.draws.points) typical.push_back(target.moments(u));
  Point mean(typical[0].size());
  for (std::size_t i = 0; i < failures.points.size(); ++i) {
    Point u = failures.points[i];
    posterior.transport.move(u);
    add_scaled(mean, failures.weights[i], target.moments(u));
  }
  const auto scaled = solve_positive(moments_of(typical, posterior.draws.weights).covariance, mean);
  return scaled ? std::sqrt(dot(mean, *scaled)) : 0;
}

/// Equally weighted failures in the space of the parameters, by systematic resampling in the order of their distance.
Rows typical_failures(const Posterior& posterior, const Draws& failures, std::size_t count, RandomStream random) {
  const std::size_t leading = posterior.target.leading;
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t i = 0; i < failures.points.size(); ++i)
    order.emplace_back(norm(View(failures.points[i]).first(leading)), i);
  std::ranges::sort(order);
  Rows points;
  double passed = random.uniform();
  for (const auto& [distance, i] : order) {
    passed += failures.weights[i] * static_cast<double>(count);
    while (static_cast<double>(points.size()) + 1 <= passed) {
      Point& u = points.emplace_back(failures.points[i]);
      posterior.transport.move(u);
      u.resize(leading);
    }
  }
  return points;
}

/// A few points first, and more only if those leave a doubt.
std::optional<FleetCheck> check_at(const Posterior& posterior, const Draws& failures, RandomStream random) {
  constexpr std::size_t first_size = 4;
  constexpr double negligible_share = 0.06;  // Of accuracy.error: an eighth of the standard error that it allows.
  const FleetSurface& fleet = *posterior.fleet;
  auto first = check_fleet_surface(fleet, typical_failures(posterior, failures, first_size, random.child(0)));
  if (!first || first->surface_error < negligible_share * posterior.problem->accuracy.error) return first;
  auto full = check_fleet_surface(fleet, typical_failures(posterior, failures, fleet.check_size, random.child(1)));
  return full ? full : first;
}

/// The fit is tested on draws of the posterior, which reach about this many standard deviations. Beyond them it has
/// been seen to be wrong by this much in the logarithm for each one more.
constexpr double tested_reach = 2, error_beyond = 0.5;

}  // namespace

NumericalError numerical_error(const Posterior& posterior, const std::vector<Draws>& risks, double allowed,
                               RandomStream random) {
  NumericalError result;
  const std::optional<FleetSurface>& fleet = posterior.fleet;
  std::vector<FleetCheck> checks;
  double fleet_error = 0;
  for (std::size_t i = 0; i < risks.size(); ++i) {
    const double leverage = leverage_of(posterior, risks[i]);
    double own = 0;
    if (fleet && fleet->fit) {
      const auto check = check_at(posterior, risks[i], random.child(i));
      if (check) {
        own = checks.emplace_back(*check).error();
      } else {
        own = leverage * std::hypot(fleet->line_error, fleet->surface_error) +
              error_beyond * std::max(leverage - tested_reach, 0.0);
        result.warning = fmt::format(
            "accuracy.max_model_runs leaves no runs to check the likelihood of the findings where the risk comes from, "
            "{:.0f} of the posterior's standard deviations out; the intervals are widened by a guess at its error "
            "there",
            std::ceil(leverage));
      }
    }
    fleet_error = std::max(fleet_error, own);
    const double of_tilt = posterior.tilt_error * std::max(leverage, tilt_leverage(posterior, risks[i]));
    result.tilt_error = std::max(result.tilt_error, of_tilt);
    result.error = std::max(result.error, std::hypot(own, of_tilt));
  }
  if (fleet_error > allowed && !checks.empty()) result.refined = refine_fleet_surface(*fleet, checks, allowed);
  return result;
}

}  // namespace rbmo::inference
