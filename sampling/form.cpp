#include "sampling/form.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <tuple>
#include <utility>

#include "libcore/error.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/random.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::sampling {
namespace {

/// The inverse of the Lagrangian's Hessian, by BFGS. It starts as the identity, which gives the step of Hasofer, Lind,
/// Rackwitz and Fiessler.
class InverseHessian {
 public:
  void update(Point step, Point change) {
    // Powell's damping, against the identity, keeps it positive definite. These are his constants.
    constexpr double least_curvature = 0.2, damping = 0.8;
    const double plain = dot(step, step), found = dot(step, change);
    if (found < least_curvature * plain) {
      const double kept = damping * plain / (plain - found);
      change = moved(scaled(std::move(change), kept), 1 - kept, step);
    }
    if (dot(step, change) > 0) pairs_.emplace_back(std::move(step), std::move(change));
  }

  /// Its product with a vector, by the two-loop recursion.
  [[nodiscard]] Point solve(Point vector) const {
    std::vector<double> parts(pairs_.size());
    for (std::size_t i = pairs_.size(); i-- > 0;) {
      const auto& [step, change] = pairs_[i];
      parts[i] = dot(step, vector) / dot(step, change);
      vector = moved(std::move(vector), -parts[i], change);
    }
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      const auto& [step, change] = pairs_[i];
      const double part = parts[i] - dot(change, vector) / dot(step, change);
      vector = moved(std::move(vector), part, step);
    }
    return vector;
  }

  /// Goes back to the identity, and returns whether that changed it.
  bool reset() { return !std::exchange(pairs_, {}).empty(); }

 private:
  std::vector<std::pair<Point, Point>> pairs_;
};

class DesignPointSearch {
 public:
  DesignPointSearch(const LimitState& state, const FormOptions& options)
      : state_(state), options_(options), at_origin_(state.g(Point(state.dimension))) {}

  /// A design point that is not among the known ones, if the search from `u` ends at one.
  [[nodiscard]] std::optional<DesignPoint> from(Point u, const std::vector<DesignPoint>& known) const {
    constexpr double same_point = 0.1;  // A search that comes this close to a design point ends at it.
    // `gap` is the distance to g = 0, and `skew` the distance from the normal through the origin. Beta depends on the
    // skew to second order, so these two tolerances leave it about seven digits.
    constexpr double converged_gap = 1e-7, converged_skew = 1e-4;
    constexpr double stalled_gap = 1e-3, stalled_skew = 1e-2;  // The same where the noise of g stops the search.
    constexpr double near_gap = 1;  // Farther out, the multiplier says nothing of the curvature at the design point.
    double g = norm(u) == 0 ? at_origin_ : value(u), penalty = 0;
    if (!std::isfinite(g)) return std::nullopt;
    auto [slope, corner] = gradient(u, g);
    InverseHessian inverse_hessian;
    for (std::size_t iteration = 0; norm(slope) > 0 && std::isfinite(norm(slope)); ++iteration) {
      const auto reached = [&](const DesignPoint& other) {
        return norm(moved(u, -1, other.design_point)) < same_point;
      };
      if (std::ranges::any_of(known, reached)) return std::nullopt;
      const Point normal = unit(slope);
      const double gap = std::abs(g) / norm(slope), skew = norm(moved(u, -dot(u, normal), normal));
      if (gap < converged_gap && skew < converged_skew) return checked(u, normal, !corner);

      const Point to_origin = inverse_hessian.solve(u), to_surface = inverse_hessian.solve(slope);
      const double multiplier = (g - dot(slope, to_origin)) / dot(slope, to_surface);
      const Point step = moved(scaled(to_origin, -1), -multiplier, to_surface);
      // The step descends only if the penalty exceeds the multiplier. It may fall by halves, as in Powell's rule.
      penalty = std::max(2 * std::abs(multiplier), (penalty + 2 * std::abs(multiplier)) / 2);
      const auto next = iteration < options_.max_iterations ? line_search(u, g, step, slope, penalty) : std::nullopt;
      if (!next) {
        penalty = 0;
        if (inverse_hessian.reset()) continue;
        return gap < stalled_gap ? checked(u, normal, skew < stalled_skew && !corner) : std::nullopt;
      }
      const Point taken = moved(next->first, -1, u);
      const auto [next_slope, next_corner] = gradient(next->first, next->second);
      if (gap < near_gap) inverse_hessian.update(taken, moved(taken, multiplier, moved(next_slope, -1, slope)));
      std::tie(u, g) = *next;
      slope = next_slope;
      corner = next_corner;
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] double value(const Point& u) const {
    constexpr double farthest = 37;  // Beyond it a probability is too small for a double.
    try {
      return norm(u) <= farthest ? state_.g(u) : std::nan("");
    } catch (const ModelError&) {
      return std::nan("");
    }
  }

  /// Central differences, or one-sided ones at the edge of where g is finite, and whether g has a corner there.
  [[nodiscard]] std::pair<Point, bool> gradient(const Point& u, double g) const {
    constexpr double corner_bend = 0.1;  // No smooth g changes its slope by this share within one difference step.
    const double step = options_.difference_step;
    std::vector<double> sides(2 * u.size());
    parallel_for(sides.size(), [&](std::size_t i) {
      Point side = u;
      side[i / 2] += i % 2 == 0 ? step : -step;
      sides[i] = value(side);
    });
    Point slope(u.size());
    double bend = 0;
    for (std::size_t k = 0; k < u.size(); ++k) {
      const double up = sides[2 * k], down = sides[2 * k + 1];
      slope[k] = (!std::isfinite(up) ? g - down : !std::isfinite(down) ? up - g : (up - down) / 2) / step;
      if (std::isfinite(up + down)) bend = std::max(bend, std::abs(up + down - 2 * g) / step);
    }
    return {slope, bend > corner_bend * norm(slope)};
  }

  /// Halves the step until the merit function |u|^2 / 2 + penalty |g| meets Armijo's condition.
  [[nodiscard]] std::optional<std::pair<Point, double>> line_search(const Point& u, double g, const Point& step,
                                                                    const Point& slope, double penalty) const {
    constexpr double armijo_share = 1e-4;   // Of the predicted fall; the customary value.
    constexpr double longest_step = 6;      // A nearly flat g would otherwise send the search beyond any design point.
    constexpr double shortest_step = 1e-9;  // Below this, rounding decides whether the merit falls.
    constexpr int most_halvings = 16;       // Each costs a run.
    const auto merit = [&](const Point& at, double its_g) { return dot(at, at) / 2 + penalty * std::abs(its_g); };
    const double fall = dot(u, step) - penalty * std::abs(g);
    double length = std::min(1.0, longest_step / norm(step));
    for (int halving = 0; halving < most_halvings && length * norm(step) > shortest_step; ++halving, length /= 2) {
      const double wanted = merit(u, g) + armijo_share * length * fall;
      Point trial = moved(u, length, step);
      double found = value(trial);
      if (halving == 0 && merit(trial, found) > wanted && std::abs(found) < norm(slope) * norm(step)) {
        // A second-order correction: a good step along a curved limit state leaves it, and is projected back.
        trial = moved(std::move(trial), -found / dot(slope, slope), slope);
        found = value(trial);
      }
      if (merit(trial, found) <= wanted) return std::pair{std::move(trial), found};
    }
    return std::nullopt;
  }

  /// g must change its sign there, and the right way round: the far side of a failure region is no design point.
  [[nodiscard]] std::optional<DesignPoint> checked(const Point& u, const Point& normal, bool smooth) const {
    constexpr double inside = 0.01;  // Ten times the gap of a stalled search, so that this point surely fails.
    const double beta = at_origin_ > 0 ? norm(u) : 0 - norm(u);
    if (beta * dot(u, normal) > 1e-9 || value(moved(u, -inside, normal)) > 0) return std::nullopt;
    return DesignPoint{beta, u, smooth || beta == 0 ? scaled(normal, -1) : scaled(u, 1 / beta), smooth};
  }

  const LimitState& state_;
  const FormOptions& options_;
  double at_origin_;
};

}  // namespace

FormResult form(const LimitState& state, const FormOptions& options) {
  // Further starts lie as far out as the first design point. Without one, they lie at a typical reliability index.
  constexpr double typical_radius = 3, least_radius = 2;
  constexpr double same_edge = 0.9;  // The cosine between the directions of two points on one corner of g.
  RunBudget budget(options.max_runs);
  const LimitState model = metered(state, budget);
  FormResult result;
  std::vector<DesignPoint> points;
  try {
    const DesignPointSearch search(model, options);
    const auto start_at = [&](Point start) {
      if (auto found = search.from(std::move(start), points)) points.push_back(std::move(*found));
    };
    start_at(Point(state.dimension));
    std::ranges::for_each(options.guesses, start_at);
    // The starts come in opposite pairs, the first of them opposite the first design point. Their stream is fixed, so
    // that FORM does not depend on the seed.
    RandomStream random(1);
    const double radius = points.empty() ? typical_radius : std::max(least_radius, std::abs(points[0].beta));
    Point direction = points.empty() ? unit(random.normals(state.dimension)) : unit(points[0].design_point);
    for (std::size_t i = 0; i < options.further_starts; ++i) {
      direction = i % 2 == 0 ? scaled(direction, -1) : unit(random.normals(state.dimension));
      start_at(scaled(direction, radius));
    }
  } catch (const BudgetSpent&) {
    result.out_of_runs = true;
  }
  result.runs = budget.spent();
  result.found = !points.empty();
  if (!result.found) return result;
  // Rounded, so that of equally near points the first found is the one reported.
  std::ranges::stable_sort(points, {}, [](const DesignPoint& point) { return std::round(1e5 * std::abs(point.beta)); });
  static_cast<DesignPoint&>(result) = points[0];
  // Searches stall at various places along one corner, and those are not further design points.
  std::copy_if(points.begin() + 1, points.end(), std::back_inserter(result.others), [&](const DesignPoint& point) {
    return point.smooth || dot(point.direction, result.direction) < same_edge;
  });
  return result;
}

}  // namespace rbmo::sampling
