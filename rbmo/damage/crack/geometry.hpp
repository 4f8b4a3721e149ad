#pragma once

#include "libcore/normal.hpp"
#include "libcore/points.hpp"

namespace rbmo::damage {

enum class Shape { centre_through, edge_through, hole_through, table, surface, corner, hole_corner };

[[nodiscard]] constexpr bool is_part_through(Shape shape) { return shape >= Shape::surface; }

struct Dimensions {
  double width = infinity;  // The full width.
  double thickness = infinity;
  double radius = 0;  // Of the hole.
  double cracks = 1;  // At the hole: 1 or 2.
  double initial_depth = 0;
};

struct Stress {
  double tension = 0, bending = 0;
};

/// A length or a stress intensity at each tip of a crack. A through crack has the same at both.
struct Tips {
  double depth = 0, surface = 0;
};

/// Stress intensity, in the units of the stress and the dimensions. It stays finite beyond the ligament.
struct Geometry {
  Shape shape = Shape::centre_through;
  Dimensions dimensions;
  const Points* beta = nullptr;  // For `Shape::table`.

  /// K of a through crack, or of a part-through crack that has broken through.
  [[nodiscard]] double through(double size, Stress stress) const;
  /// K by the equations of Newman and Raju.
  [[nodiscard]] Tips part_through(Tips lengths, Stress stress) const;

  /// The size at which no ligament is left.
  [[nodiscard]] double ligament_end() const;
  /// The size up to which the formula for K is valid.
  [[nodiscard]] double largest_valid_size(bool is_through) const;
  /// The next size above this one at which K has a kink.
  [[nodiscard]] double next_kink(double size) const;
};

}  // namespace rbmo::damage
