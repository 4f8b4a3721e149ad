#include "rbmo/surrogate/competing_modes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "libcore/matrix.hpp"
#include "libcore/normal.hpp"
#include "libcore/parallel.hpp"
#include "libcore/vectors.hpp"
#include "rbmo/surrogate/curves.hpp"

namespace rbmo::surrogate {
namespace {

using sampling::Point;
using Modes = std::vector<std::size_t>;  // For each run, 0 or 1.

/// A mode needs this many more runs than variables, so that they show their scatter about its trend.
constexpr std::size_t least_extra_mode_runs = 4;
/// Two modes must leave less than this share of the squared error that one does, as planes and again as processes.
constexpr double split_error_share = 0.25;

/// The least-squares plane through the runs of one mode. `rows` are the points with a 1 for the constant.
std::optional<Point> plane_of(const std::vector<Point>& rows, const std::vector<double>& values, const Modes& modes,
                              std::size_t mode) {
  constexpr double ridge = 1e-9;  // For an axis along which the mode's runs do not vary.
  const std::size_t terms = rows[0].size();
  if (static_cast<std::size_t>(std::ranges::count(modes, mode)) + 1 < terms + least_extra_mode_runs) return {};
  Matrix normal = ridge * identity_matrix(terms);
  Point right(terms);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (modes[i] != mode) continue;
    add_outer(normal, 1, rows[i]);
    add_scaled(right, values[i], rows[i]);
  }
  return solve_positive(normal, right);
}

/// Fits the lower of two planes, by giving each run to the lower one and fitting both again (Magnani and Boyd, 2009).
/// Returns the sum of the squared errors, which is infinite if a mode is left with too few runs.
double fit_two_planes(const std::vector<Point>& rows, const std::vector<double>& values, Modes& modes) {
  constexpr int most_passes = 20;
  double squares = infinity;
  Modes before;
  for (int pass = 0; pass < most_passes && modes != before; ++pass) {
    const std::optional<Point> first = plane_of(rows, values, modes, 0), second = plane_of(rows, values, modes, 1);
    if (!first || !second) return infinity;
    before = modes;
    squares = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double a = dot(*first, rows[i]), b = dot(*second, rows[i]);
      modes[i] = b < a ? 1 : 0;
      squares += std::pow(std::min(a, b) - values[i], 2);
    }
  }
  return squares;
}

/// Each run's mode, if two planes fit far better than one. The search starts from each end of each axis.
std::optional<Modes> modes_of_planes(const std::vector<Point>& points, const std::vector<double>& values) {
  const Point centre = centroid(points);
  std::vector<Point> rows;
  for (const Point& point : points) rows.emplace_back(moved(point, -1, centre)).push_back(1);
  const std::optional<Point> plane = plane_of(rows, values, Modes(rows.size()), 0);
  if (!plane) return {};
  double least = 0;
  for (std::size_t i = 0; i < rows.size(); ++i)
    least += split_error_share * std::pow(dot(*plane, rows[i]) - values[i], 2);
  std::optional<Modes> best;
  for (std::size_t axis = 0; axis < centre.size(); ++axis) {
    std::vector<double> sorted;
    for (const Point& row : rows) sorted.push_back(row[axis]);
    std::ranges::sort(sorted);
    for (const double border : {sorted[sorted.size() / 4], sorted[sorted.size() * 3 / 4]}) {
      Modes modes;
      for (const Point& row : rows) modes.push_back(row[axis] > border ? 1 : 0);
      const double squares = fit_two_planes(rows, values, modes);
      if (squares < least) best = std::move(modes);
      least = std::min(least, squares);
    }
  }
  return best;
}

/// A process for each mode, with what each predicts for each run without having seen it.
struct ModeFits {
  std::array<std::optional<kriging::GaussianProcess>, 2> processes;
  std::array<std::vector<double>, 2> predicted;
};

std::optional<ModeFits> fit_modes(const std::vector<Point>& points, const std::vector<double>& values,
                                  const Modes& modes) {
  const auto second = static_cast<std::size_t>(std::ranges::count(modes, 1));
  if (std::min(second, modes.size() - second) < points[0].size() + least_extra_mode_runs) return {};
  ModeFits fits;
  parallel_for(fits.processes.size(), [&](std::size_t mode) {
    std::vector<Point> own_points;
    std::vector<double> own_values;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (modes[i] != mode) continue;
      own_points.push_back(points[i]);
      own_values.push_back(values[i]);
    }
    const kriging::GaussianProcess& process = fits.processes[mode].emplace(own_points, own_values, scalar_fit);
    const std::vector<double> errors = process.leave_one_out_errors();
    for (std::size_t i = 0, own = 0; i < points.size(); ++i)
      fits.predicted[mode].push_back(modes[i] == mode ? values[i] - errors[own++] : process.mean(points[i]));
  });
  return fits;
}

}  // namespace

CompetingModes::CompetingModes(const std::vector<Point>& points, const std::vector<double>& values, double tolerance)
    : modes_{{points, values, scalar_fit}} {
  constexpr int most_passes = 6;  // The planes misplace only runs near the corner, and these settle in a few passes.
  const std::vector<double> errors = modes_[0].leave_one_out_errors();
  double least = split_error_share * dot(errors, errors);
  if (!(least > static_cast<double>(values.size()) * tolerance * tolerance)) return;
  std::optional<Modes> modes = modes_of_planes(points, values);
  for (int pass = 0; modes && pass < most_passes; ++pass) {
    const std::optional<ModeFits> fits = fit_modes(points, values, *modes);
    if (!fits) return;
    const Modes before = *modes;
    double squares = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double first = fits->predicted[0][i] - values[i], second = fits->predicted[1][i] - values[i];
      (*modes)[i] = std::abs(second) < std::abs(first) ? 1 : 0;
      squares += std::pow(std::min(first, second), 2);
    }
    if (squares < least) modes_ = {*fits->processes[0], *fits->processes[1]};
    least = std::min(least, squares);
    if (*modes == before) return;
  }
}

double CompetingModes::mean(const Point& point) const {
  double least = infinity;
  for (const kriging::GaussianProcess& mode : modes_) least = std::min(least, mode.mean(point));
  return least;
}

std::vector<double> CompetingModes::variances(const std::vector<Point>& points) const {
  constexpr double reach = 2;  // A mode that lies within so many of its standard deviations may be the shorter one.
  std::vector<double> largest(points.size());
  for (const kriging::GaussianProcess& mode : modes_) {
    const std::vector<double> own = variances_at(mode, points);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double gap = modes_.size() == 1 ? 0 : mode.mean(points[i]) - mean(points[i]);
      largest[i] = std::max(largest[i], std::pow(std::max(std::sqrt(own[i]) - gap / reach, 0.0), 2));
    }
  }
  return largest;
}

}  // namespace rbmo::surrogate
