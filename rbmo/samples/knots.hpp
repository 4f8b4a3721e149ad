#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "libcore/points.hpp"

namespace rbmo::samples {

/// Points of f from 0 to `end`: `pieces` equal stretches, each halved until its middle is near enough.
/// `too_far(left, middle, right)` says whether the value at the middle is too far from what the ends suggest.
/// The middles are kept, so the error of interpolation is about a quarter of the tolerance.
template <class Function, class TooFar>
[[nodiscard]] Points find_knots(const Function& f, double end, int pieces, const TooFar& too_far) {
  // A discontinuity would be halved for ever. This many halvings place it to 4e-6 of a stretch.
  constexpr std::size_t most_halvings = 18;
  constexpr std::size_t most_knots = 2000;  // This bounds the memory of a history that is noisy everywhere.
  constexpr std::size_t usual_knots = 120;
  Points knots;
  const auto add = [&](double x, double y) {
    knots.x.push_back(x);
    knots.y.push_back(y);
  };
  knots.x.reserve(usual_knots);
  knots.y.reserve(usual_knots);
  add(0, f(0));
  struct End {
    double x, y;
    std::size_t halvings;
  };
  std::array<End, most_halvings + 1> pending{};  // The ends of the stretches to come, the nearest last.
  for (int piece = 1; piece <= pieces; ++piece) {
    const double x = piece == pieces ? end : end * piece / pieces;
    pending[0] = {x, f(x), 0};
    for (std::size_t count = 1; count > 0;) {
      End& next = pending[count - 1];
      const double middle = (knots.x.back() + next.x) / 2, value = f(middle);
      if (next.halvings < most_halvings && knots.x.size() < most_knots && too_far(knots.y.back(), value, next.y)) {
        pending[count++] = {middle, value, ++next.halvings};
        continue;
      }
      add(middle, value);
      add(next.x, next.y);
      --count;
    }
  }
  return knots;
}

/// The nearest number with this many binary digits after its first. The zeros after them take no room in the store.
[[nodiscard]] inline double with_digits(double value, int digits) {
  const std::uint64_t last = std::uint64_t{1} << (52 - digits);
  return std::bit_cast<double>((std::bit_cast<std::uint64_t>(value) + last / 2) & ~(last - 1));
}

}  // namespace rbmo::samples
