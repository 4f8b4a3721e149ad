#include "sampling/form.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/random.hpp"
#include "libcore/vectors.hpp"

namespace rbmo::sampling {
namespace {

constexpr double farthest = 37;     // Beyond it a probability is too small for a double.
constexpr double same_point = 0.1;  // Searches that come this close end alike.

// The inverse of the Lagrangian's Hessian, by BFGS. It starts as the identity, which gives the HL-RF step.
class Curvature {
 public:
  void learn(Point step, Point change) {
    // Powell's damping, against the identity, keeps it positive definite.
    const double plain = dot(step, step), found = dot(step, change);
    if (found < 0.2 * plain) {
      const double kept = 0.8 * plain / (plain - found);
      change = moved(scaled(std::move(change), kept), 1 - kept, step);
    }
    if (dot(step, change) > 0) pairs_.emplace_back(std::move(step), std::move(change));
  }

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

  /// Whether there was anything to forget.
  bool forget() { return !std::exchange(pairs_, {}).empty(); }

 private:
  std::vector<std::pair<Point, Point>> pairs_;
};

class Search {
 public:
  Search(const LimitState& state, const FormOptions& options)
      : state_(state), options_(options), at_origin_(state.g(Point(state.dimension))) {}

  // A design point that is not among the known ones, if the search from `u` ends at one.
  [[nodiscard]] std::optional<DesignPoint> from(Point u, const std::vector<DesignPoint>& known) const {
    double g = norm(u) == 0 ? at_origin_ : value(u), penalty = 0;
    if (!std::isfinite(g)) return std::nullopt;
    auto [slope, corner] = gradient(u, g);
    Curvature curvature;
    for (std::size_t iteration = 0; norm(slope) > 0 && std::isfinite(norm(slope)); ++iteration) {
      const auto reached = [&](const DesignPoint& other) {
        return norm(moved(u, -1, other.design_point)) < same_point;
      };
      if (std::ranges::any_of(known, reached)) return std::nullopt;
      const Point normal = unit(slope);
      const double gap = std::abs(g) / norm(slope), skew = norm(moved(u, -dot(u, normal), normal));
      if (gap < 1e-7 && skew < 1e-4) return checked(u, normal, !corner);

      const Point to_origin = curvature.solve(u), to_surface = curvature.solve(slope);
      const double multiplier = (g - dot(slope, to_origin)) / dot(slope, to_surface);
      const Point step = moved(scaled(to_origin, -1), -multiplier, to_surface);
      penalty = std::max(2 * std::abs(multiplier), (penalty + 2 * std::abs(multiplier)) / 2);
      const auto next = iteration < options_.max_iterations ? line_search(u, g, step, slope, penalty) : std::nullopt;
      if (!next) {
        penalty = 0;
        if (curvature.forget()) continue;
        return gap < 1e-3 ? checked(u, normal, skew < 1e-2 && !corner) : std::nullopt;
      }
      const Point taken = moved(next->first, -1, u);
      const auto [next_slope, next_corner] = gradient(next->first, next->second);
      // Far from the limit state, the multiplier says nothing of the curvature at the design point.
      if (gap < 1) curvature.learn(taken, moved(taken, multiplier, moved(next_slope, -1, slope)));
      std::tie(u, g) = *next;
      slope = next_slope;
      corner = next_corner;
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] double value(const Point& u) const {
    try {
      return norm(u) <= farthest ? state_.g(u) : std::nan("");
    } catch (const ModelError&) {
      return std::nan("");
    }
  }

  // Central differences, or one-sided ones at the edge of where g is finite. Also whether the two sides disagree.
  [[nodiscard]] std::pair<Point, bool> gradient(const Point& u, double g) const {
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
    return {slope, bend > 0.1 * norm(slope)};
  }

  // Halves the step until |u|^2 / 2 + penalty |g| falls enough.
  [[nodiscard]] std::optional<std::pair<Point, double>> line_search(const Point& u, double g, const Point& step,
                                                                    const Point& slope, double penalty) const {
    const auto merit = [&](const Point& at, double its_g) { return dot(at, at) / 2 + penalty * std::abs(its_g); };
    const double fall = dot(u, step) - penalty * std::abs(g);
    double length = std::min(1.0, 6 / norm(step));
    for (int halving = 0; halving < 16 && length * norm(step) > 1e-9; ++halving, length /= 2) {
      const double wanted = merit(u, g) + 1e-4 * length * fall;
      Point trial = moved(u, length, step);
      double found = value(trial);
      if (halving == 0 && merit(trial, found) > wanted && std::abs(found) < norm(slope) * norm(step)) {
        // A good step along a curved limit state leaves it; going back onto it first saves many short ones.
        trial = moved(std::move(trial), -found / dot(slope, slope), slope);
        found = value(trial);
      }
      if (merit(trial, found) <= wanted) return std::pair{std::move(trial), found};
    }
    return std::nullopt;
  }

  // g must change its sign there, and the right way round: the far side of a failure region is no design point.
  [[nodiscard]] std::optional<DesignPoint> checked(const Point& u, const Point& normal, bool smooth) const {
    const double beta = at_origin_ > 0 ? norm(u) : 0 - norm(u);
    if (beta * dot(u, normal) > 1e-9 || value(moved(u, -0.01, normal)) > 0) return std::nullopt;
    return DesignPoint{beta, u, smooth || beta == 0 ? scaled(normal, -1) : scaled(u, 1 / beta), smooth};
  }

  const LimitState& state_;
  const FormOptions& options_;
  double at_origin_;
};

}  // namespace

FormResult form(const LimitState& state, const FormOptions& options) {
  Budget budget(state, options.max_runs);
  FormResult result;
  std::vector<DesignPoint> points;
  try {
    const Search search(budget.state(), options);
    const auto start_at = [&](Point start) {
      if (auto found = search.from(std::move(start), points)) points.push_back(std::move(*found));
    };
    start_at(Point(state.dimension));
    std::ranges::for_each(options.guesses, start_at);
    // In opposite pairs, the first opposite the first design point. A fixed stream keeps the method free of the seed.
    RandomStream random(1);
    const double radius = points.empty() ? 3 : std::max(2.0, std::abs(points[0].beta));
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
  // Searches come to rest at various places along one edge.
  std::copy_if(points.begin() + 1, points.end(), std::back_inserter(result.others),
               [&](const DesignPoint& point) { return point.smooth || dot(point.direction, result.direction) < 0.9; });
  return result;
}

}  // namespace rbmo::sampling
