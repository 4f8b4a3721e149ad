#pragma once

// A damage model of one's own: derive from DamageModel, and return a Growth for each set of inputs.

#include <cmath>
#include <numbers>

#include "libcore/small_matrix.hpp"
#include "rbmo/damage/model.hpp"

namespace example {

/// An aluminium cantilever of ten Euler-Bernoulli elements, 1 m by 100 mm by 10 mm. The first element's area is alpha
/// times the design's, and its second moment alpha squared times.
class Beam : public rbmo::damage::Growth {
 public:
  explicit Beam(double alpha) {
    constexpr double l = 0.1, modulus = 6.96e10, density = 2730, area = 1e-3, inertia = 0.1 * 1e-6 / 12;
    constexpr double bending[4][4] = {{12, 6, -12, 6}, {6, 4, -6, 2}, {-12, -6, 12, -6}, {6, 2, -6, 4}};
    constexpr double heaviness[4][4] = {{156, 22, 54, -13}, {22, 4, 13, -3}, {54, 13, 156, -22}, {-13, -3, -22, 4}};
    // Each node has a deflection, and a slope times l. The root's two are held.
    for (std::size_t element = 0; element < freedoms / 2; ++element) {
      const double section = element == 0 ? alpha : 1;
      for (std::size_t i = element == 0 ? 2 : 0; i < 4; ++i) {
        for (std::size_t j = element == 0 ? 2 : 0; j < 4; ++j) {
          const std::size_t row = 2 * element + i - 2, column = 2 * element + j - 2;
          stiffness_[row][column] += modulus * inertia * section * section / (l * l * l) * bending[i][j];
          mass_[row][column] += density * area * section * l / 420 * heaviness[i][j];
        }
      }
    }
    find_frequencies();
  }

  /// In Hz, from the lowest up.
  [[nodiscard]] const std::vector<double>& frequencies() const { return frequencies_; }

  /// A machine that speeds up breaks the beam at its first resonance.
  [[nodiscard]] double life() const override { return frequencies_[0]; }

  /// The tip's swing, in mm, under a force of 1 N there at this frequency.
  [[nodiscard]] double size(double hertz) const override {
    rbmo::Rows dynamic = stiffness_;
    for (std::size_t i = 0; i < freedoms; ++i)
      rbmo::add_scaled(dynamic[i], -std::pow(2 * std::numbers::pi * hertz, 2), mass_[i]);
    std::vector<double> force(freedoms);
    force[freedoms - 2] = 1;
    const auto swing = rbmo::solve_positive(dynamic, force);
    return swing ? 1000 * (*swing)[freedoms - 2] : rbmo::infinity;
  }

 private:
  static constexpr std::size_t freedoms = 20;

  /// In coordinates that make the stiffness the identity, the mass has the eigenvalues 1 / omega^2.
  void find_frequencies() {
    const rbmo::Eigenpairs basis = rbmo::eigenpairs(stiffness_);
    rbmo::Rows mass = rbmo::zero_rows(freedoms, freedoms);
    for (std::size_t i = 0; i < freedoms; ++i) {
      std::vector<double> pushed;
      for (const auto& row : mass_) pushed.push_back(rbmo::dot(row, basis.vectors[i]));
      for (std::size_t j = 0; j < freedoms; ++j) {
        mass[i][j] = rbmo::dot(pushed, basis.vectors[j]) / std::sqrt(basis.values[i] * basis.values[j]);
      }
    }
    for (const double value : rbmo::eigenpairs(mass).values)
      frequencies_.push_back(1 / (2 * std::numbers::pi * std::sqrt(value)));
  }

  rbmo::Rows stiffness_ = rbmo::zero_rows(freedoms, freedoms), mass_ = stiffness_;
  std::vector<double> frequencies_;
};

/// Its one input is alpha. Many threads call `run` at once, so it changes nothing.
class BeamModel : public rbmo::damage::DamageModel {
 public:
  BeamModel() : DamageModel({"alpha"}) {}

 private:
  [[nodiscard]] std::unique_ptr<rbmo::damage::Growth> run(std::span<const double> inputs) const override {
    if (inputs[0] <= 0) fail("the beam's root has no section", inputs);
    return std::make_unique<Beam>(inputs[0]);
  }
};

}  // namespace example
