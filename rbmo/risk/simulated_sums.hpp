#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "rbmo/risk/simulation.hpp"
#include "rbmo/risk/simulator.hpp"

namespace rbmo::risk {

/// The sums that give a weighted mean and its standard error.
struct WeightedSums {
  double weights = 0, squared_weights = 0;
  std::vector<double> first, cross, second;  // Of w x, w^2 x and w^2 x^2.
  explicit WeightedSums(std::size_t width) : first(width), cross(width), second(width) {}

  void add(double weight, const std::vector<double>& record) {
    weights += weight;
    squared_weights += weight * weight;
    for (std::size_t i = 0; i < record.size(); ++i) {
      if (record[i] == 0) continue;
      first[i] += weight * record[i];
      cross[i] += weight * weight * record[i];
      second[i] += weight * weight * record[i] * record[i];
    }
  }
  void add(const WeightedSums& other) {
    weights += other.weights;
    squared_weights += other.squared_weights;
    for (std::size_t i = 0; i < first.size(); ++i) {
      first[i] += other.first[i];
      cross[i] += other.cross[i];
      second[i] += other.second[i];
    }
  }
  [[nodiscard]] double variance(std::size_t i) const {
    const double mean = first[i] / weights;
    return std::max(0.0, second[i] - 2 * mean * cross[i] + mean * mean * squared_weights) / (weights * weights);
  }
  [[nodiscard]] Estimate amount(std::size_t i, double confidence) const {
    return positive_estimate(first[i] / weights, std::sqrt(variance(i)), coverage_factor(confidence));
  }
  /// Clopper and Pearson's interval, for the count of unweighted parts that would have the same variance.
  [[nodiscard]] Estimate chance(std::size_t i, double confidence) const {
    const double p = std::min(1.0, first[i] / weights);
    const double count =
        p > 0 && p < 1 && variance(i) > 0 ? p * (1 - p) / variance(i) : weights * weights / squared_weights;
    return binomial_estimate(p * count, count, confidence);
  }
};

/// Gives the metrics the risk of each year, from the sums of records with these positions.
void add_annual_risks(const samples::PlanningProblem& problem, const Record& at, const WeightedSums& sums,
                      double confidence, RiskMetrics& metrics);

/// What is simulated: a location, or a structure.
struct Trial {
  std::size_t width;  // Of its record.
  double parts = 1;   // That it takes.
  /// Fills in a record, which starts at 0, and returns its weight. Any number of threads may call it.
  std::function<double(RandomStream, std::vector<double>& record)> run;
  std::function<RiskMetrics(const WeightedSums&)> metrics;
};

/// Repeats it until the metrics have the accuracy, or as often as the options say. `Simulation::parts` counts the
/// trials.
[[nodiscard]] Simulation repeat_trial(const Trial& trial, const SimulationOptions& options, RandomStream random,
                                      Context& context);

}  // namespace rbmo::risk
