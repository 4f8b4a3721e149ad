#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "rbmo/inference/fleet_likelihood.hpp"
#include "rbmo/inference/kriged_likelihood.hpp"

namespace rbmo::inference {

/// Chooses the lines of a fleet's likelihood and the nodes of its kriging, within the budget. Its points hold only the
/// active parameters, which are those that the findings depend on.
class FleetSurfaceBuilder {
 public:
  /// Throws `InputError` if too many parameters are active.
  FleetSurfaceBuilder(const UpdatingProblem& problem, RandomStream random);

  [[nodiscard]] std::size_t dimension() const { return active_.size(); }
  /// The most lines that were used.
  [[nodiscard]] std::size_t lines() const { return lines_; }
  /// How many points it takes to test the surface in one region.
  [[nodiscard]] std::size_t check_size() const { return 8 + 4 * dimension(); }
  /// The active parameters, with the others added at their medians.
  [[nodiscard]] Point all_parameters(std::span<const double> active) const;
  [[nodiscard]] Point active_of(std::span<const double> parameters) const;

  /// Laplace's approximation of the posterior, roughly, from few lines.
  [[nodiscard]] MapEstimate find_mode();
  /// Doubles the lines until they locate the mode to the goal, and returns the error that is left. What many lines
  /// change is nearly linear in the parameters, so the surface is then fitted on few lines, with that change added.
  [[nodiscard]] double add_lines(const MapEstimate& laplace, double goal);
  /// Adds lines until the rise of the log likelihood from the mode to each point has an error of `goal`, as far as the
  /// budget allows them for this many nodes. False if nothing changed.
  [[nodiscard]] bool add_lines_for(const Point& mode, const std::vector<Point>& points, double goal, std::size_t nodes);
  /// Returns the kriged likelihood, and its error at fresh points of the posterior.
  [[nodiscard]] std::pair<KrigedLikelihood, double> fit(const MapEstimate& laplace, double goal) const;
  /// Puts a node on each second mode of the kriged posterior, until one proves real or none is left. A spurious mode
  /// with a few per cent of the posterior is seldom drawn as a test point, and it lowers every risk by that share.
  void remove_spurious_modes(KrigedLikelihood& kriged) const;

  /// The log likelihood at each point, by line sampling.
  [[nodiscard]] std::vector<double> evaluate(const std::vector<Point>& points) const;
  /// For a point where no sample has been. None if the model has no answer: a sample that goes there will report it.
  [[nodiscard]] std::optional<double> try_evaluate(const Point& point) const;
  /// What the most lines change in the rise of the log likelihood from the mode to the point, as `evaluate` has it, and
  /// their own standard error.
  [[nodiscard]] std::pair<double, double> line_error_at(const Point& mode, const Point& point) const;
  [[nodiscard]] bool can_afford(std::size_t evaluations) const;
  [[nodiscard]] std::vector<std::string> unexplained(std::span<const double> parameters) const {
    return likelihood_.unexplained(parameters);
  }

 private:
  /// The first and second terms of the log likelihood along each axis of the posterior, from this many lines.
  struct TaylorTerms {
    std::size_t lines;
    Point first, second;
    double error = 0;  // Of the first terms together.
  };

  [[nodiscard]] TaylorTerms expand(const MapEstimate& laplace) const;
  /// The kriging's first nodes: several for each coefficient of a quadratic.
  [[nodiscard]] std::size_t design_size() const { return 8 + 4 * dimension() * (dimension() + 2); }
  /// Quasi-random normal points with this standard deviation, drawn in to a radius, and last the origin.
  [[nodiscard]] std::vector<Point> design(std::size_t count, double sd, double radius) const;
  /// The model runs to allow for a line. Histories take more than findings do, the more so with repairs.
  [[nodiscard]] std::size_t planned_line_cost() const;
  /// The most lines with which this many nodes leave most of the budget unspent.
  [[nodiscard]] std::size_t line_limit(std::size_t nodes) const;
  /// The log likelihood at the point less that at the mode on this many lines, and its standard error.
  [[nodiscard]] std::pair<double, double> rise_with(std::size_t lines, const Point& mode, const Point& point) const;

  std::shared_ptr<const UpdatingProblem> problem_;  // The likelihood refers to it, in every copy of the builder.
  FleetLikelihood likelihood_;
  RandomStream random_;
  std::vector<std::size_t> active_;
  std::size_t lines_ = FleetLikelihood::blocks;
  std::size_t line_cost_;  // In model runs.
  Point correction_;       // The gradient of what more lines would add to the log likelihood.
};

}  // namespace rbmo::inference
