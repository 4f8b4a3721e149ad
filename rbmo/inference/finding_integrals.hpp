#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "rbmo/inference/evidence.hpp"

namespace rbmo::inference {

/// A panel of the quadrature along a line through the standard normal space of the variables: the sizes at one time at
/// its two ends and its middle.
struct Panel {
  double middle, half_width;        // Along the line.
  std::array<double, 3> log_sizes;  // Infinite for a part that has failed.
  double weight;                    // Of the line.

  /// Whether a parabola through the three follows the sizes between them closely.
  [[nodiscard]] bool is_smooth() const;
};

/// The findings of one time, one method and one sizing error, whose cracks were all found or all missed.
struct FindingGroup {
  struct Find {
    double size;
    double weight;  // Its power in the likelihood: 1, unless the time is interpolated.
    std::size_t finding;
  };

  /// Sorts the finds and lays out the cells.
  void prepare();
  /// Whether the likelihood depends on how the size runs within the panel, which has been halved so often already.
  [[nodiscard]] bool needs_halving(const Panel& panel, int halvings, const inspection::Pod& pod) const;

  const Finding* representative = nullptr;  // Any one of them, for the method and the sizing error.
  std::size_t time = 0;                     // Its position among the fleet's times.
  double clear = 0, failed = 0;
  std::vector<Find> finds;
  std::vector<double> log_sizes;  // Of the finds.
  std::vector<double> cells;      // With a sizing error: the numbers of the cells of true size near the finds.
  double least_log_size = 0, most_log_size = 0;  // Of the true sizes that the finds may have had.
};

/// The integrals over the variables, summed line by line, that give the probabilities that a group's likelihood needs.
class FindingIntegrals {
 public:
  explicit FindingIntegrals(const FindingGroup& group);

  void add(const Panel& panel, const inspection::Pod& pod);
  /// Adds the other's sums, times the factor.
  void merge(const FindingIntegrals& other, double factor);

  [[nodiscard]] double log_likelihood() const;
  /// The probability that a part shows this find, for each unit of ln size.
  [[nodiscard]] double density(std::size_t find) const;
  [[nodiscard]] double missed() const { return sums_[missed_sum] / sums_[mass_sum]; }
  [[nodiscard]] double failed() const { return sums_[failed_sum] / sums_[mass_sum]; }
  /// The standard deviation of the logarithm of a measured size near this find.
  [[nodiscard]] double log_size_sd(std::size_t find) const;

 private:
  /// ln size = value + slope t + curvature t^2 at middle + half_width t, for t from -1 to 1. It is monotonic.
  struct Parabola {
    double weight, middle, half_width, value, slope, curvature;
    /// The probability for each unit of t.
    [[nodiscard]] double mass(double t) const;
    [[nodiscard]] double at(double t) const { return value + t * (slope + t * curvature); }
  };
  enum Sum : std::size_t { mass_sum, missed_sum, failed_sum, log_size_sum, log_square_sum, first_find_sum };

  void add_parabola(const Parabola& parabola, const inspection::Pod& pod);
  void add_failed(double from, double to, double weight);
  void add_crossings(const Parabola& parabola, const inspection::Pod& pod);
  void add_to_cells(const Parabola& parabola, const inspection::Pod& pod);

  const FindingGroup* group_;
  /// The named sums, and then each find's density, or each cell's mass and first moment.
  std::vector<double> sums_;
};

}  // namespace rbmo::inference
