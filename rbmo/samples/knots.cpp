#include "rbmo/samples/knots.hpp"

namespace rbmo::samples {
namespace {

/// A discontinuity would be halved for ever. This many halvings place it to 4e-6 of a stretch.
constexpr int most_halvings = 18;
/// This bounds the memory of a history that is noisy everywhere.
constexpr std::size_t most_knots = 2000;

/// Extends the knots to (x, y).
void extend(Points& knots, double x, double y, int depth, const std::function<double(double)>& f,
            const TooFar& too_far) {
  const double middle = (knots.x.back() + x) / 2, value = f(middle);
  if (depth < most_halvings && knots.x.size() < most_knots && too_far(knots.y.back(), value, y)) {
    extend(knots, middle, value, depth + 1, f, too_far);
    extend(knots, x, y, depth + 1, f, too_far);
  } else {
    knots.x.insert(knots.x.end(), {middle, x});
    knots.y.insert(knots.y.end(), {value, y});
  }
}

}  // namespace

Points find_knots(const std::function<double(double)>& f, double end, int pieces, const TooFar& too_far) {
  Points knots{{0}, {f(0)}};
  for (int piece = 1; piece <= pieces; ++piece) {
    const double x = piece == pieces ? end : end * piece / pieces;
    extend(knots, x, f(x), 0, f, too_far);
  }
  return knots;
}

}  // namespace rbmo::samples
