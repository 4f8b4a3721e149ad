#pragma once

// A damage model of one's own: derive from DamageModel, and return a Growth for each set of inputs.

#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <rbmo/analyses.hpp>

namespace example {

/// An aluminium cantilever of ten Euler-Bernoulli elements, 1 m by 100 mm by 10 mm. The first element's area is alpha
/// times the design's, and its second moment alpha squared times.
class Beam : public rbmo::damage::Growth {
 public:
  /// The first natural frequency is found by bisection, to the last bit.
  explicit Beam(double alpha) : alpha_(alpha) {
    double above = 1;
    while (std::isfinite(tip_compliance(above))) above *= 2;
    for (double middle = above / 2; middle > frequency_ && middle < above; middle = std::midpoint(frequency_, above)) {
      (std::isfinite(tip_compliance(middle)) ? frequency_ : above) = middle;
    }
  }

  /// A machine that speeds up breaks the beam at its first resonance, in Hz.
  [[nodiscard]] double life() const override { return frequency_; }

  /// The tip's swing, in mm, under a force of 1 N there at this frequency.
  [[nodiscard]] double size(double hertz) const override { return 1000 * tip_compliance(hertz); }

 private:
  using ElementMatrix = std::array<std::array<double, 4>, 4>;
  static constexpr int elements = 10;

  /// K - omega^2 M of one element. Each of its two nodes has a deflection, and a slope times the element's length.
  [[nodiscard]] static ElementMatrix dynamic_stiffness(double section, double hertz) {
    constexpr double l = 1.0 / elements, modulus = 6.96e10, density = 2730, area = 1e-3, inertia = 0.1 * 1e-6 / 12;
    constexpr ElementMatrix stiffness = {{{12, 6, -12, 6}, {6, 4, -6, 2}, {-12, -6, 12, -6}, {6, 2, -6, 4}}};
    constexpr ElementMatrix mass = {{{156, 22, 54, -13}, {22, 4, 13, -3}, {54, 13, 156, -22}, {-13, -3, -22, 4}}};
    const double omega = 2 * std::numbers::pi * hertz;
    ElementMatrix matrix{};
    for (std::size_t i = 0; i < 4; ++i) {
      for (std::size_t j = 0; j < 4; ++j) {
        matrix[i][j] = modulus * inertia * section * section / (l * l * l) * stiffness[i][j] -
                       omega * omega * density * area * section * l / 420 * mass[i][j];
      }
    }
    return matrix;
  }

  /// In m/N, by condensing each node into the next, from the held root to the tip. It is infinite from the first
  /// natural frequency up, where a pivot is no longer positive (the Sturm sequence property).
  [[nodiscard]] double tip_compliance(double hertz) const {
    ElementMatrix front = dynamic_stiffness(alpha_, hertz);  // Its last two rows stand for all the beam so far.
    const ElementMatrix plain = dynamic_stiffness(1, hertz);
    for (int element = 1; element < elements; ++element) {
      ElementMatrix next = plain;
      for (std::size_t i = 0; i < 4; ++i) next[i / 2][i % 2] += front[2 + i / 2][2 + i % 2];
      for (std::size_t k = 0; k < 2; ++k) {
        if (!(next[k][k] > 0)) return rbmo::infinity;
        for (std::size_t i = k + 1; i < 4; ++i) {
          for (std::size_t j = k + 1; j < 4; ++j) next[i][j] -= next[i][k] * next[k][j] / next[k][k];
        }
      }
      front = next;
    }
    const double tip_stiffness = front[2][2] - front[2][3] * front[3][2] / front[3][3];
    return front[3][3] > 0 && tip_stiffness > 0 ? 1 / tip_stiffness : rbmo::infinity;
  }

  double alpha_;
  double frequency_ = 0;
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
