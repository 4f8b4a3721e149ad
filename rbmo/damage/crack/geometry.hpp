#pragma once

#include <optional>

#include "libcore/normal.hpp"
#include "libcore/points.hpp"
#include "rbmo/damage/crack/weld_toe.hpp"

namespace rbmo::damage {

enum class Shape { centre_through, edge_through, hole_through, table, compact, surface, corner, hole_corner, embedded };

[[nodiscard]] constexpr bool is_part_through(Shape shape) { return shape >= Shape::surface; }

struct Dimensions {
  double width = infinity;  // The full width.
  double thickness = infinity;
  double radius = 0;  // Of the hole.
  double cracks = 1;  // At the hole: 1 or 2.
  double initial_depth = 0;
  double weld_length = 0;      // Of the attachment at whose toe a surface crack lies.
  double ligament = infinity;  // From an embedded crack to the surface, at age 0. Infinite: the crack is in the middle.
};

/// For a compact specimen, the tension is the force on its pins.
struct Stress {
  double tension = 0, bending = 0;
};

/// A length or a stress intensity at each tip of a crack. A through crack has the same at both. The depth of an
/// embedded crack is its whole height, which stays the depth when it opens to the surface.
struct Tips {
  double depth = 0, surface = 0;
};

/// Stress intensity, in the units of the stress and the dimensions. It stays finite beyond the ligament.
struct Geometry {
  Shape shape = Shape::centre_through;
  Dimensions dimensions;
  const Points* beta = nullptr;  // For `Shape::table`.
  std::optional<WeldToe> toe = {};

  /// K of a through crack, or of a part-through crack that has broken through.
  [[nodiscard]] double through(double size, Stress stress) const;
  /// K by the equations of Newman and Raju.
  [[nodiscard]] Tips part_through(Tips lengths, Stress stress) const {
    return part_through(lengths, stress, lengths.depth);
  }
  /// The same by the formulas that hold at `branch_depth`, so that K is smooth across a kink in the depth.
  [[nodiscard]] Tips part_through(Tips lengths, Stress stress, double branch_depth) const;
  /// The same, given the logarithms of the lengths too, which spare it the costly powers.
  [[nodiscard]] Tips part_through(Tips lengths, Tips logs, Stress stress, double branch_depth) const;

  /// From the centre of an embedded crack to the nearer surface.
  [[nodiscard]] double centre_depth() const;
  /// Whether a crack of this depth has yet to reach a surface.
  [[nodiscard]] bool is_buried(double depth) const { return shape == Shape::embedded && depth < 2 * centre_depth(); }
  /// The ellipse's semi-axis a.
  [[nodiscard]] double semi_axis(double depth) const { return is_buried(depth) ? depth / 2 : depth; }

  /// The size at which no ligament is left.
  [[nodiscard]] double ligament_end() const;
  /// The size up to which the formula for K is valid.
  [[nodiscard]] double largest_valid_size(bool is_through) const;
  [[nodiscard]] double smallest_valid_size() const;
  /// The next size above this one at which K has a kink.
  [[nodiscard]] double next_kink(double size) const;
  /// The next depth above this one at which K under this stress has a kink or a jump.
  [[nodiscard]] double next_depth_kink(double depth, Stress stress) const;

  /// K at a weld's toe, as `part_through` takes it.
  [[nodiscard]] Tips at_toe(Tips lengths, Tips logs, Stress stress, double branch_depth) const;
};

}  // namespace rbmo::damage
